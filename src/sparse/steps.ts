// A column that many rows have, such as the count of a common word, comes in steps, and the space between two steps is
// no gap between groups. This does for sparse rows what describe/gaps/steps.ts does for dense ones.
import { largest, range } from '../base/lists.js';
import { randomKey, uniformAt } from '../base/random.js';
import type { Sample } from '../describe/sample.js';
import type { Csr } from './store.js';

/** A rarer column varies less by itself than spreading it would, so that would hide real gaps. */
const MIN_SHARE = 0.3;
/** Among more columns than this, the steps of each are lost in the others. */
const MAX_COLUMNS = 32;
/** A column's step is the value that this share of its stored values lie below. */
const STEP_QUANTILE = 0.05;
const KEY = randomKey(0, 'steps');

/** The columns that the greatest share of some cluster's rows have. */
function commonColumns({ indices, offsets, dimensions }: Csr, starts: number[]): number[] {
  const shares = new Map<number, number>();
  const counts = new Int32Array(dimensions);
  for (const cluster of range(starts.length - 1)) {
    const own = indices.subarray(offsets[starts[cluster]], offsets[starts[cluster + 1]]);
    for (const column of own) counts[column]++;
    for (const column of own) {
      const share = counts[column] / (starts[cluster + 1] - starts[cluster]);
      if (share >= MIN_SHARE) shares.set(column, Math.max(share, shares.get(column) ?? 0));
      counts[column] = 0;
    }
  }
  const columns = [...shares.keys()].sort((left, right) => left - right);
  const ranks = columns.map((column) => shares.get(column) as number);
  return largest(ranks, MAX_COLUMNS).map((place) => columns[place]);
}

/**
 * Changes `squares`, from each row to each of the `means`, as if the row were moved by up to half a step in each common
 * column. Moving by u adds −2·u·mean, and the same amount for every mean, which is left out.
 */
export function spreadSteps(
  rows: Csr,
  { starts }: Pick<Sample, 'starts'>,
  means: Float64Array,
  squares: Float64Array,
): void {
  const { values, indices, dimensions } = rows;
  const k = starts.length - 1;
  const stored = new Map(commonColumns(rows, starts).map((column): [number, number[]] => [column, []]));
  for (let at = 0; at < indices.length; at++) stored.get(indices[at])?.push(Math.abs(values[at]));
  for (const [column, sizes] of stored) {
    const step = Float64Array.from(sizes).sort()[Math.floor(STEP_QUANTILE * sizes.length)];
    for (let row = 0; row < starts[k]; row++) {
      const move = step * (uniformAt(KEY, row * dimensions + column) - 0.5);
      for (let cluster = 0; cluster < k; cluster++)
        squares[row * k + cluster] -= 2 * move * means[cluster * dimensions + column];
    }
  }
}
