// Apart from the other passes, since a fit that sorts its clusters needs only this one.
import { addInto } from '../base/lists.js';
import { defineTask, rowNanos } from '../engine/passes/define.js';
import { type Slot, type Task, VALUES, WEIGHTS } from '../engine/task.js';
import { type FoldGrid, openSums, sumsBytes } from '../kernel/folds.js';
import { writeFloats } from '../kernel/layout.js';

interface TotalsRequest {
  labels: Slot;
  k: number;
  grid: FoldGrid;
  /** A column, its scale and its offset, for each column whose logarithm is to be undone. With none, rows are summed as stored. */
  logs: number[];
}

interface Totals {
  records: Float64Array;
  /** The largest magnitude of a logarithm that was undone. */
  largest: number;
}

/** Few enough values to stay in cache while their columns are read one after another. */
const TILE_VALUES = 4096;

/** Each cluster's exact sums. */
export const totalsTask: Task<TotalsRequest, Totals> = defineTask({
  name: 'totals',
  plan: ({ logs }, shape) => ({ nanosPerRow: rowNanos(shape) + logs.length }),
  scratch: ({ grid, k, logs }) => ({
    sums: sumsBytes(grid, k),
    logs: logs.length * 8,
    undone: (TILE_VALUES + logs.length) * 8,
  }),
  run({ kernel, buffer, blocks, shape: { dimensions } }, { labels, k, grid, logs }, at, isFloat32): Totals {
    const records = openSums(kernel, buffer, at.sums, grid, k);
    const step = Math.ceil(TILE_VALUES / dimensions);
    let largest = 0;
    writeFloats(buffer, at.logs, logs);
    for (const { address, rows } of blocks) {
      for (let row = 0; row < rows; row += step) {
        const count = Math.min(step, rows - row);
        const values = address(VALUES) + row * dimensions * (isFloat32 ? 4 : 8);
        const [weights, owners] = [address(WEIGHTS) && address(WEIGHTS) + row * 8, address(labels) + row * 4];
        if (logs.length > 0) {
          const most = kernel.undoLogs(isFloat32, values, count, dimensions, at.logs, grid.dimensions, at.undone);
          largest = Math.max(largest, most);
          kernel.add(false, at.sums, at.undone, weights, owners, count);
        } else kernel.add(isFloat32, at.sums, values, weights, owners, count);
      }
    }
    return { records: records.slice(), largest };
  },
  merge: (left, right) => ({
    records: addInto(left.records, right.records),
    largest: Math.max(left.largest, right.largest),
  }),
});
