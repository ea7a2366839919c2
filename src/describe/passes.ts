// The two passes over all the rows that a description takes.
import { addInto } from '../base/lists.js';
import { pairsTask } from '../cluster/scores/pair-pass.js';
import { defineTask, rowNanos } from '../engine/passes/define.js';
import { type AnyTask, type Slot, type Task, VALUES, WEIGHTS } from '../engine/task.js';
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

/** A row of the table, and its squared distance to its centre or the negative of that. */
export type Ranked = [key: number, row: number];

interface ExtremesRequest {
  values: Slot;
  labels: Slot;
  centers: Float64Array;
  /** The rows to keep in each list. */
  count: number;
}

const BLOCK_ROWS = 4096;

function lowest(list: Ranked[], count: number): Ranked[] {
  return list.sort((left, right) => left[0] - right[0] || left[1] - right[1]).slice(0, count);
}

/** Lists with the lowest keys first: the rows nearest to each centre, and last the rows farthest from their own. */
export const extremesTask: Task<ExtremesRequest, Ranked[][]> = defineTask({
  name: 'extremes',
  plan: (_, shape) => ({ nanosPerRow: 3 + rowNanos(shape), blockRows: BLOCK_ROWS }),
  scratch: ({ centers }) => ({ centers: centers.byteLength, squares: BLOCK_ROWS * 8 }),
  run({ kernel, buffer, blocks, shape: { dimensions } }, request, at, isFloat32): Ranked[][] {
    const { centers, count } = request;
    const k = centers.length / dimensions;
    const lists = Array.from({ length: k + 1 }, (): Ranked[] => []);
    const limits = new Float64Array(k + 1).fill(Infinity);
    const squares = new Float64Array(buffer, at.squares, BLOCK_ROWS);
    const offer = (list: number, key: number, row: number): void => {
      if (key === limits[list] && row > lists[list][count - 1][1]) return;
      lists[list] = lowest([...lists[list], [key, row]], count);
      limits[list] = lists[list][count - 1]?.[0] ?? Infinity;
    };
    writeFloats(buffer, at.centers, centers);
    for (const { address, rows, firstRow } of blocks) {
      const labels = new Int32Array(buffer, address(request.labels), rows);
      kernel.measure(isFloat32, address(request.values), rows, dimensions, at.centers, labels.byteOffset, at.squares);
      for (let row = 0; row < rows; row++) {
        if (squares[row] <= limits[labels[row]]) offer(labels[row], squares[row], firstRow + row);
        if (-squares[row] <= limits[k]) offer(k, -squares[row], firstRow + row);
      }
    }
    return lists;
  },
  merge: (left, right, { count }) => left.map((list, index) => lowest(list.concat(right[index]), count)),
});

export const describeTasks: AnyTask[] = [totalsTask, extremesTask, pairsTask];
