// The pruned pass for a single group, in the centres' own order. Most rows that it must look at keep their label, and
// seeing that takes half the work of ranking their centres.

import { headersOf, lowerBound, marginOf, noiseOf, upperBound } from '../filter/error-bounds';
import { scoreRows } from '../filter/scores';
import { leastOfOthers } from '../filter/top-two';
import { BATCH, driftAt, Search } from '../filter/workspace';
import { listMarked } from '../simd/bitset';
import { evenLanes, gather, oddLanes, scatter } from '../simd/lanes';
import { closeList } from '../simd/lists';
import { get, put } from '../simd/values';
import { lowerBoundsOf } from './bounds';

/** Renews both bounds of the active rows. Leaves active, and counts, those with another centre as near as their own. */
export function confirmLabels(
  search: Search,
  quantized: usize,
  labels: usize,
  bounds: usize,
  blockRows: i32,
  active: i32,
): i32 {
  const stride = search.rowBytes;
  const width = search.positions;
  const line = usize(width) * 4;
  const lowers = lowerBoundsOf(bounds, blockRows, 0);
  const groupDrift = f32x4.splat(driftAt(search.groupDrift, 0).toWrite);
  const drifts = search.centerDrift;
  const blind = search.blind;
  let list = search.active;
  for (let first = 0; first < active; first += BATCH) {
    const count = min(active - first, BATCH);
    scoreRows(search, quantized, list, count, 0, width);
    let scores = search.scores;
    let reached: u64 = 0;
    let place = 0;
    do {
      const a = get<i32>(list, 0);
      const b = get<i32>(list, 1);
      const c = get<i32>(list, 2);
      const d = get<i32>(list, 3);
      const ownA = get<i32>(labels, a);
      const ownB = get<i32>(labels, b);
      const ownC = get<i32>(labels, c);
      const ownD = get<i32>(labels, d);
      const others = inline.always(leastOfOthers(scores, line, blind, ownA, ownB, ownC, ownD));
      const own = inline.always(gather(scores, ownA, ownB + width, ownC + 2 * width, ownD + 3 * width));
      const drift = inline.always(gather(drifts, ownA << 2, ownB << 2, ownC << 2, ownD << 2));
      const ab = headersOf(quantized, stride, a, b);
      const cd = headersOf(quantized, stride, c, d);
      const noise = noiseOf(search, oddLanes(ab, cd));
      const margin = marginOf(search, evenLanes(ab, cd));
      const upper = inline.always(upperBound(search, own, noise, margin));
      const lower = inline.always(lowerBound(search, others, noise, margin));
      inline.always(scatter(bounds, a, b, c, d, f32x4.sub(upper, drift)));
      inline.always(scatter(lowers, a, b, c, d, f32x4.add(lower, groupDrift)));
      reached |= u64(u32(i32x4.bitmask(f32x4.le(lower, upper)))) << place;
      scores += 4 * line;
      list += 16;
      place += 4;
    } while (place < count);
    put<u64>(search.marks, first >> 6, reached);
  }
  const left = listMarked(search.marks, active, search.bitPlaces, search.list);
  // The marks count places in the active list, not rows.
  for (let index = 0; index < left; index++)
    put<i32>(search.active, index, get<i32>(search.active, get<i32>(search.list, index)));
  return closeList(search.active, search.active + usize(left) * 4);
}
