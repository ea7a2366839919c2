import { addInto } from '../base/lists.js';
import type { Task } from '../engine/task.js';
import type { Column, ColumnScan } from './ranges.js';
import { forEachColumn, type Selection } from './tiles.js';

export interface ColumnMoments {
  mean: number;
  /** The population standard deviation. */
  deviation: number;
  /** NaN for a constant column. */
  skew: number;
}

interface PowersRequest extends Selection {
  /** In the whole data set, of which a table may be one part. */
  rows: number;
  pivots: number[];
  /** For each column, a power of two that brings its distances from the pivot within ±1. */
  units: number[];
}

/** Two folds each of the first, second and third powers. */
const SUMS = 6;

/**
 * Adding and subtracting 1.5·2^e rounds a number to a multiple of 2^(e − 52). With 2^e above twice the number of rows,
 * every sum of such multiples within ±1 is exact. What the rounding left over is summed likewise on a finer grid.
 */
function addPowers(
  sums: Float64Array,
  index: number,
  column: Float64Array,
  rows: number,
  { pivots, units }: PowersRequest,
  coarse: number,
): void {
  const fine = (coarse * coarse) / (1.5 * 2 ** 53);
  const pivot = pivots[index];
  const unit = units[index];
  let firstHigh = 0;
  let firstLow = 0;
  let secondHigh = 0;
  let secondLow = 0;
  let thirdHigh = 0;
  let thirdLow = 0;
  for (let row = 0; row < rows; row++) {
    const first = (column[row] - pivot) * unit;
    if (Number.isNaN(first)) continue;
    const second = first * first;
    const third = second * first;
    const firstRounded = first + coarse - coarse;
    const secondRounded = second + coarse - coarse;
    const thirdRounded = third + coarse - coarse;
    firstHigh += firstRounded;
    secondHigh += secondRounded;
    thirdHigh += thirdRounded;
    firstLow += first - firstRounded + fine - fine;
    secondLow += second - secondRounded + fine - fine;
    thirdLow += third - thirdRounded + fine - fine;
  }
  const at = index * SUMS;
  sums[at] += firstHigh;
  sums[at + 1] += firstLow;
  sums[at + 2] += secondHigh;
  sums[at + 3] += secondLow;
  sums[at + 4] += thirdHigh;
  sums[at + 5] += thirdLow;
}

export const powersTask: Task<PowersRequest, Float64Array> = {
  name: 'features.powers',
  plan: ({ sources }) => ({ nanosPerRow: 4 * sources.length }),
  run(slice, request) {
    const sums = new Float64Array(request.sources.length * SUMS);
    const coarse = 1.5 * 2 ** Math.ceil(Math.log2(request.rows) + 1);
    forEachColumn(slice, request, (column, index, tile) => addPowers(sums, index, column, tile.rows, request, coarse));
    return sums;
  },
  merge: addInto,
};

function unitOf({ min, max, pivot }: Column): number {
  return 2 ** -Math.max(-1000, Math.ceil(Math.log2(Math.max(max - pivot, pivot - min))));
}

/** The same bits however the rows are divided, and as accurate far from the origin as near it. */
export async function measureMoments(
  { engine, precision, run }: ColumnScan,
  columns: Column[],
): Promise<ColumnMoments[]> {
  if (columns.length === 0) return [];
  const pivots = columns.map((column) => column.pivot);
  const units = columns.map(unitOf);
  const sums = await engine.run(
    powersTask,
    { sources: columns, precision, pivots, units, rows: engine.shape.rows },
    run,
  );
  return columns.map(({ count }, index) => {
    const [first, second, third] = [0, 2, 4].map(
      (at) => (sums[index * SUMS + at] + sums[index * SUMS + at + 1]) / count,
    );
    const spread = Math.sqrt(Math.max(0, second - first * first));
    return {
      mean: pivots[index] + first / units[index],
      deviation: spread / units[index],
      skew: (third - 3 * first * second + 2 * first ** 3) / spread ** 3,
    };
  });
}
