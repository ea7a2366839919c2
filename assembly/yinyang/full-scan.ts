// Scores every row against every group. With nothing to list, gather or scatter, that takes about 0.6 as long for each
// distance, so it also serves when bounds would leave more than that share of them.

import { headersOf, lowerBound, marginOf, noiseOf } from '../filter/error-bounds';
import { scoreRows } from '../filter/scores';
import {
  leastOfFour,
  NEAREST_LOWER,
  NEAREST_POSITION,
  NEAREST_UPPER,
  rankTwoNearest,
  SECOND_LOWER,
} from '../filter/top-two';
import { DENSE_BATCH, driftAt, Search } from '../filter/workspace';
import { evenLanes, oddLanes } from '../simd/lanes';
import { get } from '../simd/values';
import { lowerBoundsOf } from './bounds';

/**
 * Renews all the lower bounds of four rows from `row`, whose scores are at `place`. Notes in `search.picks` the group of
 * each one's least score, and DENSE_BATCH entries on, a lower bound for its other groups.
 */
function boundGroups(search: Search, quantized: usize, row: i32, place: i32, bounds: usize, count: i32): void {
  const line = usize(search.positions) * 4;
  const groupBytes = usize(search.width) * 4;
  const list = search.active + usize(row) * 4;
  const ab = headersOf(quantized, search.rowBytes, get<i32>(list, 0), get<i32>(list, 1));
  const cd = headersOf(quantized, search.rowBytes, get<i32>(list, 2), get<i32>(list, 3));
  const noise = noiseOf(search, oddLanes(ab, cd));
  const margin = marginOf(search, evenLanes(ab, cd));
  let scores = search.scores + usize(place) * line;
  const end = scores + line;
  let lower = lowerBoundsOf(bounds, count, 0) + usize(row) * 4;
  let drift = search.groupDrift;
  let best = i32x4.splat(i32.MAX_VALUE);
  let second = best;
  let group = i32x4.splat(0);
  let bestGroup = group;
  do {
    const least = inline.always(leastOfFour(scores, line, min(groupBytes, end - scores)));
    bestGroup = i32x4.max_s(bestGroup, v128.and(group, i32x4.lt_s(least, best)));
    second = i32x4.min_s(second, i32x4.max_s(best, least));
    best = i32x4.min_s(best, least);
    v128.store(lower, f32x4.add(inline.always(lowerBound(search, least, noise, margin)), v128.load32_splat(drift)));
    group = i32x4.sub(group, i32x4.splat(-1));
    scores += groupBytes;
    lower += usize(count) * 4;
    drift += 16;
  } while (scores < end);
  v128.store(search.picks + usize(place) * 4, bestGroup);
  v128.store(search.picks + usize(place + DENSE_BATCH) * 4, lowerBound(search, second, noise, margin));
}

/** Holds the contests (contest.ts) of all the rows, which `search.active` must list. `count` is a multiple of 4. */
export function contestDensely(search: Search, quantized: usize, bounds: usize, count: i32): void {
  const width = search.width;
  const positions = search.positions;
  const groups = search.picks;
  const windows = search.list;
  for (let first = 0; first < count; first += DENSE_BATCH) {
    const listed = min(DENSE_BATCH, count - first);
    const list = search.active + usize(first) * 4;
    scoreRows(search, quantized, list, listed, 0, positions);
    for (let place = 0; place < listed; place += 4) {
      boundGroups(search, quantized, first + place, place, bounds, count);
      // A short last group is ranked with some centres before it, which can only lower its bound.
      const starts = i32x4.mul(v128.load(groups + usize(place) * 4), i32x4.splat(width));
      v128.store(windows + usize(place) * 4, i32x4.min_s(starts, i32x4.splat(positions - width)));
    }
    rankTwoNearest(search, quantized, list, search.everyPlace, listed, windows, 0, width, positions);
    let ranks = search.ranks;
    let place = 0;
    do {
      const group = get<i32>(groups, place);
      const isMatched = get<f32>(groups, place + DENSE_BATCH) <= load<f32>(ranks, NEAREST_UPPER);
      const at = usize(first + place) * 4;
      store<f32>(search.upper + at, load<f32>(ranks, NEAREST_UPPER));
      store<i32>(search.leaders + at, load<i32>(ranks, NEAREST_POSITION) | (i32(isMatched) << 31));
      store<f32>(search.leaderLower + at, load<f32>(ranks, NEAREST_LOWER));
      store<f32>(
        lowerBoundsOf(bounds, count, group) + at,
        load<f32>(ranks, SECOND_LOWER) + driftAt(search.groupDrift, group).toWrite,
      );
      ranks += 4;
    } while (++place < listed);
  }
}
