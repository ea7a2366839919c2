// Bounds that let a pass skip most distances (simplified Yinyang). Each row keeps an upper bound on the distance to
// its own centre and, for each group, a lower bound on the distance to the group's other centres. When centres move,
// the triangle inequality loosens each bound by the move. A group whose lower bound is still above the upper bound
// cannot hold the nearest centre.
//
// Bounds are stored relative to the total drift so far, so a pass only reads those that it does not renew. A drift is
// kept as two float32, a little under for writing and a little over for reading, which covers the rounding.
//
// A block's bounds are float32 in the filter's units: `count` upper bounds, then `count` lower bounds for each group.

import { cardAt, driftAt, Search } from '../filter/workspace';
import { listMarked } from '../simd/bitset';
import { closeList } from '../simd/lists';
import { get, put } from '../simd/values';
import { gapsTo } from './center-distances';

function storeDrifts(from: usize, count: i32, scale: f64, to: usize): void {
  for (let index = 0; index < count; index++) {
    const drift = get<f64>(from, index) * scale;
    driftAt(to, index).toWrite = f32(drift * (1 - 5e-7));
    driftAt(to, index).toRead = f32(drift * (1 + 5e-7));
  }
}

export function loadDrift(search: Search, centerDrift: usize, groupDrift: usize): void {
  storeDrifts(centerDrift, search.k, search.scale, search.centerDrift);
  storeDrifts(groupDrift, search.groups, search.scale, search.groupDrift);
  for (let center = 0; center < search.k; center++)
    cardAt(search, center).drift = reinterpret<i32>(driftAt(search.centerDrift, center).toWrite);
}

export function lowerBoundsOf(bounds: usize, count: i32, group: i32): usize {
  return bounds + usize((group + 1) * count) * 4;
}

/** A bit for each of 16 rows whose lower bound is not above its upper bound. */
function reachedBits(lower: usize, drift: v128, upper: usize): u32 {
  const a = f32x4.le(f32x4.sub(v128.load(lower), drift), v128.load(upper));
  const b = f32x4.le(f32x4.sub(v128.load(lower, 16), drift), v128.load(upper, 16));
  const c = f32x4.le(f32x4.sub(v128.load(lower, 32), drift), v128.load(upper, 32));
  const d = f32x4.le(f32x4.sub(v128.load(lower, 48), drift), v128.load(upper, 48));
  return i8x16.bitmask(i8x16.narrow_i16x8_s(i16x8.narrow_i32x4_s(a, b), i16x8.narrow_i32x4_s(c, d)));
}

/** Lists the rows whose lower bound is not above `search.upper`. Reads up to 15 bounds past the end. */
function listReached(search: Search, lower: usize, drift: f32, count: i32, list: usize): i32 {
  const drifts = f32x4.splat(drift);
  let upper = search.upper;
  const end = upper + usize(count) * 4;
  let marks = search.marks;
  do {
    store<u16>(marks, inline.always(reachedBits(lower, drifts, upper)));
    lower += 64;
    upper += 64;
    marks += 2;
  } while (upper < end);
  return listMarked(search.marks, count, search.bitPlaces, list);
}

/** Renews the listed rows' lower bounds from their leaders' gaps, and keeps in the list those that are still reached. */
function dropBeyondGaps(search: Search, lower: usize, group: i32, listed: i32): i32 {
  const gaps = gapsTo(search, group);
  const drift = driftAt(search.groupDrift, group).toWrite;
  const uppers = search.upper;
  const leaders = search.leaders;
  const list = search.list;
  const end = list + usize(listed) * 4;
  let out = list;
  let at = list;
  do {
    const row = load<i32>(at);
    const upper = get<f32>(uppers, row);
    const bound = get<f32>(gaps, get<i32>(leaders, row) & i32.MAX_VALUE) - upper;
    put<f32>(lower, row, bound + drift);
    store<i32>(out, row);
    out += usize(bound <= upper) << 2;
    at += 4;
  } while (at < end);
  return closeList(list, out);
}

/** Lists in `search.list` the rows whose nearest centre may be in a group. */
export function listCandidates(search: Search, bounds: usize, count: i32, group: i32): i32 {
  const lower = lowerBoundsOf(bounds, count, group);
  const listed = listReached(search, lower, driftAt(search.groupDrift, group).toRead, count, search.list);
  if (listed === 0 || search.gapCredit <= 0) return listed;
  const left = dropBeyondGaps(search, lower, group, listed);
  // Where clusters overlap, gaps rule out too few rows to pay for the look, and the rest of the pass does without.
  search.gapCredit = min(search.gapCredit + 15 * (listed - left) - left, 1 << 20);
  return left;
}

/** The drift to read and the safe radius of two centres. */
function driftsOf(drifts: usize, left: i32, right: i32): v128 {
  return v128.load64_lane(drifts + usize(right) * 16, v128.load64_zero(drifts + usize(left) * 16, 4), 1, 4);
}

/** Brings the upper bounds up to date in `search.upper`. A row within its centre's safe radius gets NaN. */
function readUpperBounds(search: Search, bounds: usize, labels: usize, count: i32): void {
  const drifts = search.centerDrift;
  const upper = search.upper;
  let row = 0;
  if (count >= 4) {
    do {
      const at = usize(row) * 4;
      const ab = driftsOf(drifts, load<i32>(labels + at), load<i32>(labels + at, 4));
      const cd = driftsOf(drifts, load<i32>(labels + at, 8), load<i32>(labels + at, 12));
      const bound = f32x4.add(v128.load(bounds + at), v128.shuffle<f32>(ab, cd, 0, 2, 4, 6));
      v128.store(upper + at, v128.or(bound, f32x4.lt(bound, v128.shuffle<f32>(ab, cd, 1, 3, 5, 7))));
      row += 4;
    } while (row <= count - 4);
  }
  for (; row < count; row++)
    put<f32>(upper, row, get<f32>(bounds, row) + driftAt(drifts, get<i32>(labels, row)).toRead);
}

function lesser(lower: usize, drift: v128, other: usize, otherDrift: v128): v128 {
  return f32x4.pmin(f32x4.sub(v128.load(lower), drift), f32x4.sub(v128.load(other), otherDrift));
}

/** Each row's least lower bound, into `search.list`. It takes four groups a sweep, the last of them again if need be. */
function findLeastLower(search: Search, bounds: usize, count: i32): void {
  const out = search.list;
  const last = search.groups - 1;
  for (let group = 0; group <= last; group += 4) {
    const a = lowerBoundsOf(bounds, count, group);
    const b = lowerBoundsOf(bounds, count, min(group + 1, last));
    const c = lowerBoundsOf(bounds, count, min(group + 2, last));
    const d = lowerBoundsOf(bounds, count, min(group + 3, last));
    const driftA = f32x4.splat(driftAt(search.groupDrift, group).toRead);
    const driftB = f32x4.splat(driftAt(search.groupDrift, min(group + 1, last)).toRead);
    const driftC = f32x4.splat(driftAt(search.groupDrift, min(group + 2, last)).toRead);
    const driftD = f32x4.splat(driftAt(search.groupDrift, min(group + 3, last)).toRead);
    let at: usize = 0;
    do {
      const least = f32x4.pmin(lesser(a + at, driftA, b + at, driftB), lesser(c + at, driftC, d + at, driftD));
      v128.store(out + at, group > 0 ? f32x4.pmin(least, v128.load(out + at)) : least);
      at += 16;
    } while (at < usize(count) * 4);
  }
}

/** Lists in `search.active` the rows that may change label. */
export function listActive(search: Search, bounds: usize, labels: usize, count: i32): i32 {
  readUpperBounds(search, bounds, labels, count);
  if (search.groups === 1) {
    return listReached(
      search,
      lowerBoundsOf(bounds, count, 0),
      driftAt(search.groupDrift, 0).toRead,
      count,
      search.active,
    );
  }
  findLeastLower(search, bounds, count);
  return listReached(search, search.list, 0, count, search.active);
}
