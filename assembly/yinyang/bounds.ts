// Bounds that let a pass skip most distances (simplified Yinyang). All are float32, in the filter's units.
//
// THE INVARIANT. Between passes, for a row with label a and for each group g:
//
//   stored upper + drift(a)  ≥  the distance to centre a
//   stored lower(g) − drift(g)  ≤  the distance to every centre of g other than a
//
// drift(a) is how far centre a has moved in all, and drift(g) adds up the largest move in g of each iteration. So the
// triangle inequality keeps both true as centres move, and a pass only reads the bounds that it does not renew. A group
// is *reached* when its lower bound is not above the upper bound; no other group can hold a centre as near as a. An
// upper bound may be ∞. A lower bound is never +∞, and may be negative. A block of `count` rows stores `count` upper
// bounds, then `count` lower bounds for each group.
//
// During a pass, each row's search has this state, with no drift in it:
//
//   work.upper       An upper bound on the distance to the nearest centre. NaN marks a row that is known to keep its
//                    label: every comparison with it is false, so it reaches no group.
//   work.best        The position of the best centre so far, which its group's lower bound leaves out. The sign bit is
//                    set while another centre may be as near: a *near-tie*.
//   work.bestLower   A lower bound on the distance to the best centre, and to any that may be as near.
//
// When a row is listed in `work.nearTies`, `work.upper` holds, and its lower bounds leave out no centre at all.
// Elkan's bounds (elkan/bounds.ts) keep the same invariant, with each centre as its own group.

import { listRowsThatReach } from '../elkan/bounds';
import { DRIFT_SLACK } from '../filter/error-bounds';
import { centerHeaderAt, driftAt, Workspace } from '../filter/workspace';
import { listSetBits } from '../simd/bitset';
import { get, put } from '../simd/values';

function storeDrifts(from: usize, count: i32, scale: f64, to: usize): void {
  for (let index = 0; index < count; index++) {
    const drift = get<f64>(from, index) * scale;
    driftAt(to, index).toWrite = f32(drift * (1 - DRIFT_SLACK));
    driftAt(to, index).toRead = f32(drift * (1 + DRIFT_SLACK));
  }
}

export function loadDrift(work: Workspace, centerDrift: usize, groupDrift: usize): void {
  storeDrifts(centerDrift, work.k, work.scale, work.centerDrift);
  storeDrifts(groupDrift, work.groups, work.scale, work.groupDrift);
  for (let center = 0; center < work.k; center++)
    centerHeaderAt(work, center).drift = driftAt(work.centerDrift, center).toWrite;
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

/** Lists the rows whose lower bound is not above `work.upper`. Reads up to 15 bounds past the end. */
function listReached(work: Workspace, lower: usize, drift: f32, count: i32, list: usize): i32 {
  const drifts = f32x4.splat(drift);
  let upper = work.upper;
  const end = upper + usize(count) * 4;
  let bitset = work.bitset;
  do {
    store<u16>(bitset, inline.always(reachedBits(lower, drifts, upper)));
    lower += 64;
    upper += 64;
    bitset += 2;
  } while (upper < end);
  return listSetBits(work.bitset, count, work.bitPlaces, list);
}

/** Lists in `work.reachedRows` the rows that reach a group. */
export function listReachedRows(work: Workspace, bounds: usize, count: i32, group: i32): i32 {
  const lower = lowerBoundsOf(bounds, count, group);
  return listReached(work, lower, driftAt(work.groupDrift, group).toRead, count, work.reachedRows);
}

/** The drift to read and the safe radius of two centres. */
function driftsOf(drifts: usize, left: i32, right: i32): v128 {
  return v128.load64_lane(drifts + usize(right) * 16, v128.load64_zero(drifts + usize(left) * 16, 4), 1, 4);
}

/** Brings the upper bounds up to date in `work.upper`. A row within its centre's safe radius gets NaN. */
function readUpperBounds(work: Workspace, bounds: usize, labels: usize, count: i32): void {
  const drifts = work.centerDrift;
  const upper = work.upper;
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

/** Each row's least lower bound, into `work.leastLower`. A sweep takes four groups, and repeats the last to make four. */
function findLeastLower(work: Workspace, bounds: usize, count: i32): void {
  const out = work.leastLower;
  const last = work.groups - 1;
  for (let group = 0; group <= last; group += 4) {
    const a = lowerBoundsOf(bounds, count, group);
    const b = lowerBoundsOf(bounds, count, min(group + 1, last));
    const c = lowerBoundsOf(bounds, count, min(group + 2, last));
    const d = lowerBoundsOf(bounds, count, min(group + 3, last));
    const driftA = f32x4.splat(driftAt(work.groupDrift, group).toRead);
    const driftB = f32x4.splat(driftAt(work.groupDrift, min(group + 1, last)).toRead);
    const driftC = f32x4.splat(driftAt(work.groupDrift, min(group + 2, last)).toRead);
    const driftD = f32x4.splat(driftAt(work.groupDrift, min(group + 3, last)).toRead);
    let at: usize = 0;
    do {
      const least = f32x4.pmin(lesser(a + at, driftA, b + at, driftB), lesser(c + at, driftC, d + at, driftD));
      v128.store(out + at, group > 0 ? f32x4.pmin(least, v128.load(out + at)) : least);
      at += 16;
    } while (at < usize(count) * 4);
  }
}

/** Lists in `work.activeRows` the rows that may change label. */
export function listActiveRows(work: Workspace, bounds: usize, labels: usize, count: i32): i32 {
  readUpperBounds(work, bounds, labels, count);
  if (work.byCenter) return listRowsThatReach(work, bounds, count);
  if (work.groups === 1) {
    return listReached(
      work,
      lowerBoundsOf(bounds, count, 0),
      driftAt(work.groupDrift, 0).toRead,
      count,
      work.activeRows,
    );
  }
  findLeastLower(work, bounds, count);
  return listReached(work, work.leastLower, 0, count, work.activeRows);
}
