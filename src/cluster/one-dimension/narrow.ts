/**
 * Rules out most places for a cut before the dynamic programme runs.
 *
 * On a line, a Lloyd step puts each cut midway between the means of the runs either side, and moving any cut right can
 * only move the others right. The optimum is a fixed point, so steps from the leftmost cuts never pass it, and nor do
 * steps from the rightmost. Each of its cuts lies between those two bounds, which on smooth data end close together.
 */
import { range } from '../../base/lists.js';
import { checkpoint } from '../../engine/host.js';
import { countBelow } from '../../engine/passes/gather.js';
import type { Line, Segments } from './segments.js';

/** A bound stays this many values short of where a step puts it, in case of rounding. */
const MARGIN = 2;
/** Each bound may take one step of one cut for this many values, which is a small part of the programme's time. */
const VALUES_PER_STEP = 16;
/** The share of a midpoint's terms by which rounding could have moved it. */
const ROUNDING = 1e-12;

/** Bounds on the k + 1 cuts: from below if `direction` is 1, and from above if it is −1. */
function boundCuts(values: Float64Array, segments: Segments, k: number, direction: number): number[] {
  const { length } = values;
  const cuts = range(k + 1).map((cut) => (direction > 0 ? cut : length - k + cut));
  [cuts[0], cuts[k]] = [0, length];
  const order = direction > 0 ? range(k).slice(1).reverse() : range(k).slice(1);
  for (let steps = 0, hasMoved = true; hasMoved && steps < length / VALUES_PER_STEP; steps += k) {
    hasMoved = false;
    for (const cut of order) {
      const [before, after] = [cut - 1, cut].map((run) => {
        segments.measure(cuts[run], cuts[run + 1], false);
        return { first: values[cuts[run]], offset: segments.offset };
      });
      const middle = (before.first + before.offset + (after.first + after.offset)) / 2;
      const size = Math.abs(before.first) + before.offset + Math.abs(after.first) + after.offset;
      const place = countBelow(values, middle - direction * ROUNDING * size) - direction * MARGIN;
      if ((place - cuts[cut]) * direction <= 0 || place <= cuts[cut - 1] || place >= cuts[cut + 1]) continue;
      cuts[cut] = place;
      hasMoved = true;
    }
  }
  return cuts;
}

/** Ascending places, from 0 to the line's length, that include every cut of the best k runs. Needs k ≤ that length. */
export async function possibleCuts(
  { values }: Line,
  segments: Segments,
  k: number,
  signal?: AbortSignal,
): Promise<Int32Array> {
  const lows = boundCuts(values, segments, k, 1);
  await checkpoint(signal);
  const highs = boundCuts(values, segments, k, -1);
  const places = new Int32Array(values.length + 1);
  let count = 0;
  for (let cut = 0, next = 0; cut <= k; cut++) {
    for (next = Math.max(next, lows[cut]); next <= highs[cut]; next++) places[count++] = next;
  }
  return places.subarray(0, count);
}
