// The passes that a description takes.
import { pairsTask } from '../cluster/scores/pair-pass.js';
import { defineTask, rowNanos } from '../engine/passes/define.js';
import type { AnyTask, Slot, Task } from '../engine/task.js';
import { writeFloats } from '../kernel/layout.js';
import { totalsTask } from './totals-pass.js';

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
export const extremesTask: Task<ExtremesRequest, Ranked[][]> = /* @__PURE__ */ defineTask({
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
