// The pass of a Lloyd iteration: label the rows, and report how the clusters' sums changed.
import { addInto } from '../../base/lists.js';
import { ACCUMULATOR_BYTES, type ExactSums, mergeSums, openAccumulators } from '../../kernel/accumulators.js';
import { type FoldGrid, openSums, sumsBytes } from '../../kernel/folds.js';
import { writeFloats } from '../../kernel/layout.js';
import { boundsBytes, centerCount, groupCount, openSearch, type SearchSpec, searchBytes } from '../../kernel/search.js';
import { type Shape, type Slot, type Task, WEIGHTS } from '../task.js';
import { defineTask, filterNanos, rowNanos } from './define.js';

export interface AssignRequest {
  values: Slot;
  quantized: Slot;
  search: SearchSpec;
  labels: Slot;
  /** Where bounds last from pass to pass. They are tied to the search's grouping and block size. */
  bounds?: Slot;
  /** How far each centre, and the farthest of each group, has moved. Without it, the pass prunes nothing. */
  drift?: { centers: Float64Array; groups: Float64Array };
  /** With it, the pass sums every row; or, with `relabel`, only those whose label changes. */
  grid?: FoldGrid;
  relabel?: boolean;
}

export interface AssignResult {
  /** Under `relabel`: how many rows changed label, and the cost that they saved. */
  moved: number;
  gain: ExactSums;
  /** What to add to the clusters' records. Absent if nothing was summed. */
  records?: Float64Array;
}

/** Each thread measures the gaps between centres for itself, and in many dimensions they prune little. */
function gapsPay(search: SearchSpec, { rows, dimensions }: Shape): boolean {
  return !search.byCenter && rows >= centerCount(search) * (16 + 2 * dimensions);
}

export const assignTask: Task<AssignRequest, AssignResult> = defineTask({
  name: 'assign',
  plan: ({ search, drift, grid, relabel }, shape) => ({
    nanosPerRow: filterNanos(shape, centerCount(search)) * (drift ? 0.3 : 1) + (grid && !relabel ? rowNanos(shape) : 0),
    blockRows: search.blockRows,
  }),
  scratch: ({ search, grid, bounds }, shape, kernel) => ({
    search: searchBytes(kernel, search),
    bounds: bounds === undefined ? boundsBytes(search) * search.blockRows : 0,
    centerDrift: centerCount(search) * 8,
    groupDrift: groupCount(search) * 8,
    gaps: gapsPay(search, shape) ? groupCount(search) * (centerCount(search) + 3) * 4 : 0,
    sums: grid ? sumsBytes(grid, centerCount(search)) : 0,
    gain: ACCUMULATOR_BYTES,
  }),
  run({ kernel, buffer, blocks, shape }, request, at, isFloat32): AssignResult {
    const { search, drift, grid, relabel } = request;
    openSearch(kernel, buffer, at.search, search);
    if (drift) {
      writeFloats(buffer, at.centerDrift, drift.centers);
      writeFloats(buffer, at.groupDrift, drift.groups);
      kernel.loadDrift(at.search, at.centerDrift, at.groupDrift);
      if (gapsPay(search, shape)) kernel.measureGaps(at.search, at.gaps);
    }
    if (search.byCenter) kernel.useCenterBounds(at.search);
    const records = grid && openSums(kernel, buffer, at.sums, grid, centerCount(search));
    const readGain = openAccumulators(kernel, buffer, at.gain, 1);
    let moved = 0;
    for (const { address, rows: count } of blocks) {
      const [rows, labels, weights] = [address(request.values), address(request.labels), address(WEIGHTS)];
      const bounds = request.bounds === undefined ? at.bounds : address(request.bounds);
      const changed = kernel.assign(
        isFloat32,
        at.search,
        rows,
        address(request.quantized),
        count,
        labels,
        bounds,
        !!drift,
      );
      if (relabel) {
        kernel.move(isFloat32, at.sums, at.search, rows, weights, labels, changed, at.gain);
        moved += changed;
      } else if (grid) {
        kernel.add(isFloat32, at.sums, rows, weights, labels, count);
      }
    }
    const gain = readGain();
    return { moved, gain, records: relabel && moved === 0 ? undefined : records?.slice() };
  },
  merge: (left, right) => ({
    moved: left.moved + right.moved,
    gain: mergeSums(left.gain, right.gain),
    records: left.records && right.records ? addInto(left.records, right.records) : (left.records ?? right.records),
  }),
});

/** The record of all the rows as one cluster, with weights only if the grid has them. */
export const sumTask: Task<{ values: Slot; grid: FoldGrid }, Float64Array> = defineTask({
  name: 'sum',
  plan: (_, shape) => ({ nanosPerRow: rowNanos(shape) }),
  scratch: ({ grid }) => ({ sums: sumsBytes(grid, 1) }),
  run({ kernel, buffer, blocks }, { values, grid }, at, isFloat32): Float64Array {
    const record = openSums(kernel, buffer, at.sums, grid, 1);
    for (const { address, rows } of blocks) {
      kernel.add(isFloat32, at.sums, address(values), grid.weighted ? address(WEIGHTS) : 0, 0, rows);
    }
    return record.slice();
  },
  merge: addInto,
});

/** How many rows have each of k labels. */
export const countTask: Task<{ labels: Slot; k: number }, Float64Array> = {
  name: 'count',
  plan: () => ({ nanosPerRow: 2 }),
  run({ buffer, blocks }, { labels, k }) {
    const counts = new Float64Array(k);
    for (const { address, rows } of blocks) {
      const own = new Int32Array(buffer, address(labels), rows);
      for (let row = 0; row < rows; row++) counts[own[row]]++;
    }
    return counts;
  },
  merge: addInto,
};
