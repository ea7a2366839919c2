import type { Kernel } from '../../kernel/exports.js';
import { bytesOf, type Layout, layOut } from '../../kernel/layout.js';
import type { Frame } from '../../kernel/search.js';
import type { Plan, Shape, Slice, Slot, Task } from '../task.js';

/** Which slots hold the rows as they are clustered. */
export interface View {
  /** The rows, or their unit-length copy. */
  values: Slot;
  quantized: Slot;
  frame: Frame;
}

interface KernelTask<Request, Result, Name extends string> extends Pick<Task<Request, Result>, 'name' | 'merge'> {
  plan(request: Request, shape: Shape): Omit<Plan, 'scratchBytes'>;
  /** The bytes of each array that a thread needs. */
  scratch(request: Request, shape: Shape, kernel: Kernel): Record<Name, number>;
  run(slice: Slice, request: Request, at: Layout<Name>, isFloat32: boolean): Result;
}

/** A task whose scratch arrays are named once, for both their size and their addresses. */
export function defineTask<Request, Result, Name extends string>(
  task: KernelTask<Request, Result, Name>,
): Task<Request, Result> {
  return {
    name: task.name,
    merge: task.merge,
    plan(request, shape, kernel) {
      const { nanosPerRow, blockRows } = task.plan(request, shape);
      return { nanosPerRow, blockRows, scratchBytes: bytesOf(task.scratch(request, shape, kernel)) };
    },
    run(slice, request) {
      const at = layOut(slice.scratch, task.scratch(request, slice.shape, slice.kernel));
      return task.run(slice, request, at, slice.shape.precision === 'f32');
    },
  };
}

/** For tasks that only write slots. */
export function mergeNothing(): undefined {
  return undefined;
}

/** About what the filter takes to score one row against k centres. */
export function filterNanos({ dimensions }: Shape, k: number): number {
  return 10 + k * (0.4 + dimensions / 40);
}

/** About what one reading of a row's full values takes. */
export function rowNanos({ dimensions }: Shape): number {
  return 3 + dimensions / 2;
}
