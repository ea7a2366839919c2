// A lower bound for each row and centre (Elkan). In many dimensions a dot product costs so much that it pays to rule
// centres out one by one, which leaves a quarter to a sixth as many as the groups of bounds.ts do.
//
// To keep them small, these bounds are int16, in fixed units, and as in bounds.ts relative to the drift so far. Every
// rounding and every saturation is towards a lower bound. A row's record is its upper bound as float32, 12 spare bytes,
// and then its lower bounds; that of its own centre is the largest there is, which keeps that centre off the list of
// candidates unless the row is very far out.

import { marginOf, noiseOf } from '../filter/error-bounds';
import { scoreRows } from '../filter/scores';
import { centerHeaderAt, driftAt, groupWidth, Workspace } from '../filter/workspace';
import { listSetBits } from '../simd/bitset';
import { get, put, roundUp } from '../simd/values';

export const LOWER_BOUNDS: usize = 16;
export const MAX_UNITS = 32767;
/** Units in one of the filter's, which is about a typical row's distance from the origin. */
const UNITS: f32 = 2730;

export function centerBoundsBytes(k: i32): usize {
  return LOWER_BOUNDS + usize(roundUp(k, 8)) * 2;
}

/** A distance in the filter's units, rounded up. */
function unitsAbove(distance: f32): i32 {
  const units = distance * UNITS + 1.01;
  return units < f32(MAX_UNITS) ? i32(units) : MAX_UNITS;
}

export function loadUnits(work: Workspace): void {
  for (let center = 0; center < work.k; center++) {
    const units = unitsAbove(driftAt(work.centerDrift, center).toRead);
    put<i16>(work.unitsToRead, center, i16(units));
    put<i16>(work.unitsToWrite, center, i16(units - 2));
    centerHeaderAt(work, center).drift = units - 2;
  }
}

/** Bounds and margins stop here, so that their difference fits an int16. */
const CEILING: f32 = 32000;
/** Adding this to a float32 leaves the nearest integer in its low bits. */
const ROUNDER: f32 = 12582912;

/** With the centre's share of the margin at its widest (error-bounds.ts), a bound in units is root × gain + a row's offset. */
export function unitsGain(work: Workspace): v128 {
  return f32x4.splat((work.shrink - work.marginPerDistance) * UNITS);
}

export function unitsOffset(margin: v128): v128 {
  const units = f32x4.pmin(f32x4.splat(CEILING), f32x4.mul(margin, f32x4.splat(2.5 * UNITS)));
  // This rounding and the next are each by half a unit at most.
  return f32x4.sub(f32x4.splat(ROUNDER - 1), units);
}

/** From four scores to lower bounds in int32 units. */
export function unitsBelow(scores: v128, noise: v128, gain: v128, offset: v128): v128 {
  const root = f32x4.sqrt(f32x4.pmax(i32x4.splat(0), f32x4.sub(scores, noise)));
  return i32x4.sub(f32x4.add(f32x4.pmin(f32x4.mul(root, gain), f32x4.splat(CEILING)), offset), f32x4.splat(ROUNDER));
}

/** A bit for each of 16 centres whose lower bound is not above the limit. */
function reachedCenters(lower: usize, drifts: usize, limit: v128): u32 {
  const low = i16x8.gt_s(i16x8.sub_sat_s(v128.load(lower), v128.load(drifts)), limit);
  const high = i16x8.gt_s(i16x8.sub_sat_s(v128.load(lower, 16), v128.load(drifts, 16)), limit);
  return i8x16.bitmask(i8x16.narrow_i16x8_s(low, high)) ^ 0xffff;
}

/** The first centre that may lie within `upper` of a row, or k and more if there is none. */
export function firstReachedCenter(work: Workspace, record: usize, upper: f32): i32 {
  const limit = i16x8.splat(i16(unitsAbove(upper)));
  const drifts = work.unitsToRead;
  const end = usize(work.k) * 2;
  let at: usize = 0;
  do {
    const bits = inline.always(reachedCenters(record + LOWER_BOUNDS + at, drifts + at, limit));
    if (bits) return i32(at >> 1) + ctz(bits);
    at += 32;
  } while (at < end);
  return work.k;
}

/** Lists all such centres in `work.candidates`. */
export function listReachedCenters(work: Workspace, record: usize, upper: f32): i32 {
  const limit = i16x8.splat(i16(unitsAbove(upper)));
  const end = work.unitsToRead + usize(work.k) * 2;
  let lower = record + LOWER_BOUNDS;
  let drifts = work.unitsToRead;
  let bitset = work.bitset;
  do {
    store<u16>(bitset, inline.always(reachedCenters(lower, drifts, limit)));
    lower += 32;
    drifts += 32;
    bitset += 2;
  } while (drifts < end);
  return listSetBits(work.bitset, work.k, work.bitPlaces, work.candidates);
}

/** Renews every lower bound of up to BATCH listed rows, by scoring them against every centre. */
export function renewAllBounds(work: Workspace, quantized: usize, list: usize, count: i32, bounds: usize): void {
  const recordBytes = centerBoundsBytes(work.k);
  const gain = unitsGain(work);
  for (let group = 0; group < work.groups; group++) {
    const first = usize(group * work.width);
    const width = groupWidth(work, group);
    const lastDrift = work.unitsToWrite + (first + usize(width)) * 2;
    scoreRows(work, quantized, list, count, i32(first), width);
    let scores = work.scores;
    let index = 0;
    do {
      const row = get<usize>(list, index);
      const header = quantized + row * work.rowBytes;
      const noise = noiseOf(work, v128.load32_splat(header, 4));
      const offset = unitsOffset(marginOf(work, v128.load32_splat(header)));
      let out = bounds + row * recordBytes + first * 2;
      let drifts = work.unitsToWrite + first * 2;
      do {
        const units = inline.always(unitsBelow(v128.load(scores), noise, gain, offset));
        const stored = i16x8.add_sat_s(i16x8.narrow_i32x4_s(units, units), v128.load64_zero(drifts));
        v128.store64_lane(out, stored, 0, LOWER_BOUNDS);
        scores += 16;
        out += 8;
        drifts += 8;
      } while (drifts < lastDrift);
    } while (++index < count);
  }
}

/** The centre with a row's least lower bound, which just after `renewAllBounds` is the nearest or close to it. */
export function likeliestCenter(work: Workspace, record: usize): i32 {
  let least = i16x8.splat(i16(MAX_UNITS));
  for (let at: usize = 0; at < usize(work.k & ~7) * 2; at += 16) {
    least = i16x8.min_s(least, i16x8.sub_sat_s(v128.load(record + at, LOWER_BOUNDS), v128.load(work.unitsToRead + at)));
  }
  least = i16x8.min_s(least, v128.shuffle<i32>(least, least, 2, 3, 0, 1));
  least = i16x8.min_s(least, v128.shuffle<i32>(least, least, 1, 0, 3, 2));
  const units = min<i32>(i16x8.extract_lane_s(least, 0), i16x8.extract_lane_s(least, 1));
  return firstReachedCenter(work, record, f32(max(units, 0)) / UNITS);
}
