// Passes over rows of one column. Rows of no weight are left out.
import { addInto } from '../../base/lists.js';
import { arrayType, type FloatArray } from '../../base/types.js';
import { countBelow } from '../../engine/passes/gather.js';
import { type Slice, type Task, VALUES, WEIGHTS } from '../../engine/task.js';
import type { Line } from './segments.js';

function* columnOf({ buffer, blocks, shape }: Slice): Generator<{ values: FloatArray; weights?: Float64Array }> {
  for (const { address, rows } of blocks) {
    yield {
      values: new (arrayType(shape.precision))(buffer, address(VALUES), rows),
      weights: shape.weighted ? new Float64Array(buffer, address(WEIGHTS), rows) : undefined,
    };
  }
}

/** Values are sorted this many at a time, so that a pass over very many distinct ones can stop early. */
const CHUNK_VALUES = 2 ** 19;

/** Merges two ascending lists, either of which may repeat a value, and adds up the weights of equal values. */
function union(left: Line, right: { values: Float64Array; weights?: Float64Array }): Line {
  const length = left.values.length + right.values.length;
  const [values, weights] = [new Float64Array(length), new Float64Array(length)];
  let count = 0;
  for (let inLeft = 0, inRight = 0; inLeft + inRight < length; ) {
    const isLeft =
      inRight === right.values.length || (inLeft < left.values.length && left.values[inLeft] <= right.values[inRight]);
    const value = isLeft ? left.values[inLeft] : right.values[inRight];
    if (count === 0 || values[count - 1] !== value) values[count++] = value;
    weights[count - 1] += isLeft ? left.weights[inLeft] : right.weights ? right.weights[inRight] : 1;
    if (isLeft) inLeft++;
    else inRight++;
  }
  return { values: values.slice(0, count), weights: weights.slice(0, count) };
}

/** The distinct values, each weighted by its number of rows, or null if there are more than `limit`. */
export const distinctTask: Task<{ limit: number }, Line | null> = {
  name: 'distinct',
  plan: () => ({ nanosPerRow: 100 }),
  run(slice, { limit }) {
    let seen: Line = { values: new Float64Array(), weights: new Float64Array() };
    const chunk = new Float64Array(Math.min(slice.shape.rows, CHUNK_VALUES, 2 * limit));
    let count = 0;
    const flush = (): boolean => {
      seen = union(seen, { values: chunk.subarray(0, count).sort() });
      count = 0;
      return seen.values.length <= limit;
    };
    for (const { values, weights } of columnOf(slice)) {
      for (let row = 0; row < values.length; row++) {
        // Adding 0 turns −0 into 0.
        if (!weights || weights[row] > 0) chunk[count++] = values[row] + 0;
        if (count === chunk.length && !flush()) return null;
      }
    }
    return flush() ? seen : null;
  },
  merge(left, right, { limit }) {
    const line = left && right && union(left, right);
    return line && line.values.length <= limit ? line : null;
  },
};

export interface Bins {
  /** The least and the greatest value in each bin. An empty bin has Infinity and −Infinity. */
  lows: Float64Array;
  highs: Float64Array;
  /** For each bin, its weight in `magic.length + 1` folds, each an exact sum. */
  folds: Float64Array;
}

/** Bin b holds the values above edge b − 1, up to and including edge b. The last edge must cover them all. */
export const binTask: Task<{ edges: Float64Array; magic: number[] }, Bins> = {
  name: 'bin',
  plan: () => ({ nanosPerRow: 80 }),
  run(slice, { edges, magic }) {
    const lows = new Float64Array(edges.length).fill(Infinity);
    const highs = new Float64Array(edges.length).fill(-Infinity);
    const folds = new Float64Array(edges.length * (magic.length + 1));
    for (const { values, weights } of columnOf(slice)) {
      for (let row = 0; row < values.length; row++) {
        let weight = weights ? weights[row] : 1;
        if (weight === 0) continue;
        const bin = countBelow(edges, values[row]);
        lows[bin] = Math.min(lows[bin], values[row]);
        highs[bin] = Math.max(highs[bin], values[row]);
        let fold = bin * (magic.length + 1);
        for (const grid of magic) {
          const rounded = weight + grid - grid;
          folds[fold++] += rounded;
          weight -= rounded;
        }
        folds[fold] += weight;
      }
    }
    return { lows, highs, folds };
  },
  merge(left, right) {
    for (let bin = 0; bin < left.lows.length; bin++) {
      left.lows[bin] = Math.min(left.lows[bin], right.lows[bin]);
      left.highs[bin] = Math.max(left.highs[bin], right.highs[bin]);
    }
    addInto(left.folds, right.folds);
    return left;
  },
};
