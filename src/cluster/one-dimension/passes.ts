// Passes over rows of one column. Rows of no weight are left out.

import { addInto } from '../../base/lists.js';
import { arrayType, type FloatArray } from '../../base/types.js';
import { countBelow } from '../../engine/passes/gather.js';
import { type Slice, type Task, VALUES, WEIGHTS } from '../../engine/task.js';

function* columnOf({ buffer, blocks, shape }: Slice): Generator<{ values: FloatArray; weights?: Float64Array }> {
  for (const { address, rows } of blocks) {
    yield {
      values: new (arrayType(shape.precision))(buffer, address(VALUES), rows),
      weights: shape.weighted ? new Float64Array(buffer, address(WEIGHTS), rows) : undefined,
    };
  }
}

/** A set of float64 that, unlike `Set`, boxes none of them. An empty place holds NaN. */
class FloatSet {
  size = 0;
  private places = new Float64Array(1024).fill(Number.NaN);
  private readonly probe = new Float64Array(1);
  private readonly halves = new Int32Array(this.probe.buffer);

  add(value: number): void {
    const { places, halves } = this;
    const mask = places.length - 1;
    this.probe[0] = value;
    const mixed = Math.imul(halves[1], 0x9e3779b1) ^ halves[0];
    let place = Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> Math.clz32(mask);
    for (; !Number.isNaN(places[place]); place = (place + 1) & mask) if (places[place] === value) return;
    places[place] = value;
    if (++this.size > mask / 2) this.grow();
  }

  ascending(): Float64Array {
    const values = new Float64Array(this.size);
    for (let place = 0, count = 0; count < this.size; place++) {
      if (!Number.isNaN(this.places[place])) values[count++] = this.places[place];
    }
    return values.sort();
  }

  private grow(): void {
    const old = this.places;
    this.places = new Float64Array(4 * old.length).fill(Number.NaN);
    this.size = 0;
    for (let place = 0; place < old.length; place++) if (!Number.isNaN(old[place])) this.add(old[place]);
  }
}

function union(left: Float64Array, right: Float64Array): Float64Array {
  const values = new Float64Array(left.length + right.length);
  let count = 0;
  for (let inLeft = 0, inRight = 0; inLeft < left.length || inRight < right.length; count++) {
    const fromLeft = inLeft < left.length ? left[inLeft] : Infinity;
    const fromRight = inRight < right.length ? right[inRight] : Infinity;
    values[count] = Math.min(fromLeft, fromRight);
    if (fromLeft <= fromRight) inLeft++;
    if (fromRight <= fromLeft) inRight++;
  }
  return values.slice(0, count);
}

/** The different values in ascending order, or null if there are more than `limit`. */
export const distinctTask: Task<{ limit: number }, Float64Array | null> = {
  name: 'distinct',
  plan: () => ({ nanosPerRow: 60 }),
  run(slice, { limit }) {
    const seen = new FloatSet();
    for (const { values, weights } of columnOf(slice)) {
      // Adding 0 turns −0 into 0.
      for (let row = 0; row < values.length; row++) if (!weights || weights[row] > 0) seen.add(values[row] + 0);
      if (seen.size > limit) return null;
    }
    return seen.ascending();
  },
  merge(left, right, { limit }) {
    const values = left && right && union(left, right);
    return values && values.length <= limit ? values : null;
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
