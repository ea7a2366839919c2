// Each row that may move has a contest: its leading centre so far (`leaders`, a position), an upper bound on the distance
// to it (`upper`), and a lower bound for it and every rival as near (`leaderLower`). The sign bit of the leader is set
// while there is such a rival. The leader's group keeps the lower bound of its other centres.

import { scoreRows } from '../filter/scores';
import {
  boundOthers,
  NEAREST_LOWER,
  NEAREST_POSITION,
  NEAREST_UPPER,
  rankTwoNearest,
  SECOND_LOWER,
} from '../filter/top-two';
import { BATCH, driftAt, groupWidth, Search } from '../filter/workspace';
import { listMarked } from '../simd/bitset';
import { gather, scatter } from '../simd/lanes';
import { get, put } from '../simd/values';
import { lowerBoundsOf } from './bounds';

/** Starts the active rows' contests with the nearest centre of the first group. */
export function openContests(search: Search, quantized: usize, listed: i32, bounds: usize, blockRows: i32): void {
  const width = groupWidth(search, 0);
  const lower = lowerBoundsOf(bounds, blockRows, 0);
  const drift = driftAt(search.groupDrift, 0).toWrite;
  for (let list = search.active; listed > 0; listed -= BATCH) {
    const count = min(listed, BATCH);
    scoreRows(search, quantized, list, count, 0, width);
    rankTwoNearest(search, quantized, list, search.everyPlace, count, search.zeros, 0, width, width);
    const upper = search.upper;
    const leaders = search.leaders;
    const leaderLower = search.leaderLower;
    const end = list + usize(count) * 4;
    let ranks = search.ranks;
    do {
      const at = load<usize>(list) << 2;
      store<f32>(upper + at, load<f32>(ranks, NEAREST_UPPER));
      store<i32>(leaders + at, load<i32>(ranks, NEAREST_POSITION));
      store<f32>(leaderLower + at, load<f32>(ranks, NEAREST_LOWER));
      store<f32>(lower + at, load<f32>(ranks, SECOND_LOWER) + drift);
      ranks += 4;
      list += 4;
    } while (list < end);
  }
}

/** Gives the leader's group a lower bound that holds for the leader too. */
export function includeLeader(search: Search, row: i32, bounds: usize, blockRows: i32): void {
  const group = (get<i32>(search.leaders, row) & i32.MAX_VALUE) / search.width;
  const bound = get<f32>(search.leaderLower, row) + driftAt(search.groupDrift, group).toWrite;
  const lower = lowerBoundsOf(bounds, blockRows, group);
  if (bound < get<f32>(lower, row)) put<f32>(lower, row, bound);
}

/** Renews a group's lower bounds from `boundOthers`, and picks the rows for which it may beat the leader. */
function pickChallengers(search: Search, list: usize, count: i32, lower: usize, drift: f32): i32 {
  const upper = search.upper;
  const drifts = f32x4.splat(drift);
  let ranks = search.ranks;
  let reached: u64 = 0;
  let place = 0;
  do {
    const a = get<i32>(list, 0);
    const b = get<i32>(list, 1);
    const c = get<i32>(list, 2);
    const d = get<i32>(list, 3);
    const bound = v128.load(ranks);
    reached |= u64(u32(i32x4.bitmask(f32x4.le(bound, inline.always(gather(upper, a, b, c, d)))))) << place;
    inline.always(scatter(lower, a, b, c, d, f32x4.add(bound, drifts)));
    list += 16;
    ranks += 16;
    place += 4;
  } while (place < count);
  if (reached === 0) return 0;
  store<u64>(search.marks, reached);
  return listMarked(search.marks, count, search.bitPlaces, search.picks);
}

/** Enters a group's centres in the listed rows' contests. Mostly they all lose, and only their bound is kept. */
export function challengeLeaders(
  search: Search,
  quantized: usize,
  list: usize,
  listed: i32,
  group: i32,
  bounds: usize,
  blockRows: i32,
): void {
  const first = group * search.width;
  const width = groupWidth(search, group);
  const lower = lowerBoundsOf(bounds, blockRows, group);
  const drift = driftAt(search.groupDrift, group).toWrite;
  for (; listed > 0; listed -= BATCH, list += BATCH * 4) {
    const count = min(listed, BATCH);
    scoreRows(search, quantized, list, count, first, width);
    boundOthers(search, quantized, list, count, first, width, search.leaders);
    const challengers = pickChallengers(search, list, count, lower, drift);
    if (challengers === 0) continue;
    rankTwoNearest(search, quantized, list, search.picks, challengers, search.zeros, first, width, width);
    for (let index = 0; index < challengers; index++) {
      const row = get<i32>(list, get<i32>(search.picks, index));
      put<u32>(search.contested, row >> 5, get<u32>(search.contested, row >> 5) | (1 << row));
      const ranks = search.ranks + usize(index) * 4;
      const standing = get<f32>(search.leaderLower, row);
      const nearest = load<f32>(ranks, NEAREST_LOWER);
      if (load<f32>(ranks, NEAREST_UPPER) < standing) {
        includeLeader(search, row, bounds, blockRows);
        put<f32>(lower, row, load<f32>(ranks, SECOND_LOWER) + drift);
        put<f32>(search.upper, row, load<f32>(ranks, NEAREST_UPPER));
        put<i32>(search.leaders, row, load<i32>(ranks, NEAREST_POSITION));
      } else {
        put<i32>(search.leaders, row, get<i32>(search.leaders, row) | i32.MIN_VALUE);
      }
      if (nearest < standing) put<f32>(search.leaderLower, row, nearest);
    }
  }
}
