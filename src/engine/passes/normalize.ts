import { type Slot, type Task, VALUES } from '../task.js';
import { defineTask, rowNanos } from './define.js';

/** Writes the rows at unit length into a slot. The result is the first row that is all zeros, or Infinity. */
export const normalizeTask: Task<{ into: Slot }, number> = defineTask({
  name: 'normalize',
  plan: (_, shape) => ({ nanosPerRow: 4 * rowNanos(shape) }),
  scratch: () => ({}),
  run({ kernel, blocks, shape }, { into }, _, isFloat32): number {
    let firstZero = Infinity;
    for (const block of blocks) {
      const zero = kernel.normalize(
        isFloat32,
        block.address(VALUES),
        block.rows,
        shape.dimensions,
        block.address(into),
      );
      if (zero >= 0) firstZero = Math.min(firstZero, block.firstRow + zero);
    }
    return firstZero;
  },
  merge: (left, right) => Math.min(left, right),
});
