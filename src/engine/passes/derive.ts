// Passes that write the other forms of the rows.
import { writeFloats } from '../../kernel/layout.js';
import { type Slot, type Task, VALUES } from '../task.js';
import { defineTask, mergeNothing, rowNanos, type View } from './define.js';

/** Writes the rows at unit length into a slot. The result is the first row that is all zeros, or Infinity. */
export const normalizeTask: Task<{ into: Slot }, number> = defineTask({
  name: 'normalize',
  plan: (_, shape) => ({ nanosPerRow: 4 * rowNanos(shape) }),
  scratch: () => ({}),
  run({ kernel, blocks, shape }, { into }, _, single): number {
    let firstZero = Infinity;
    for (const block of blocks) {
      const zero = kernel.normalize(single, block.address(VALUES), block.rows, shape.dimensions, block.address(into));
      if (zero >= 0) firstZero = Math.min(firstZero, block.firstRow + zero);
    }
    return firstZero;
  },
  merge: (left, right) => Math.min(left, right),
});

export const quantizeTask: Task<View, undefined> = defineTask({
  name: 'quantize',
  plan: (_, shape) => ({ nanosPerRow: 8 + rowNanos(shape) }),
  scratch: (_, { dimensions }, kernel) => ({ origin: dimensions * 8, work: kernel.quantizeWorkBytes(dimensions) }),
  run({ kernel, buffer, blocks, shape }, { values, quantized, frame }, at, single): undefined {
    writeFloats(buffer, at.origin, frame.origin);
    for (const { address, rows } of blocks) {
      kernel.quantize(
        single,
        address(values),
        rows,
        shape.dimensions,
        at.origin,
        frame.scale,
        address(quantized),
        at.work,
      );
    }
  },
  merge: mergeNothing,
});
