// A lower bound for each row and centre (Elkan). Where dot products are long, it pays to rule centres out one by one,
// which leaves a quarter to a sixth as many as groups do. They keep the invariant of yinyang/bounds.ts, with each centre
// as its own group, and the centres are in their own order.
//
// To keep them small, these bounds are int16, in fixed units. Every rounding and every saturation is towards a lower
// bound. A block of `count` rows stores `count` upper bounds as float32, then `count` lower bounds for each centre. That
// of a row's own centre is the largest there is, so the row does not reach it unless it is very far out.

import { marginOf, noiseOf, splatOf } from '../filter/error-bounds';
import { LINE, PANEL_SQUARES, PANEL_STEPS } from '../filter/panel';
import { scoreOf } from '../filter/scores';
import { BLOCKS_TO_SKIP, centerHeaderAt, driftAt, Workspace } from '../filter/workspace';
import { listSetBits } from '../simd/bitset';
import { listAllRows } from '../simd/lists';
import { get, put } from '../simd/values';

export const MAX_UNITS: i16 = 32767;
/** Units in one of the filter's, which is about a typical row's distance from the origin. */
const UNITS: f32 = 2730;
/** Bounds and margins stop here, so that their difference fits an int16. */
const CEILING: f32 = 32000;
/** Adding this to a float32 leaves the nearest integer in its low bits. */
const ROUNDER: f32 = 12582912;

export function centerBoundsOf(bounds: usize, count: i32, center: i32): usize {
  return bounds + usize((center + 2) * count) * 2;
}

/** Four distances in the filter's units, rounded up to int32 units. */
export function unitsAbove(distances: v128): v128 {
  const units = f32x4.add(f32x4.mul(distances, f32x4.splat(UNITS)), f32x4.splat(0.51));
  const rounder = f32x4.splat(ROUNDER);
  return i32x4.sub(f32x4.add(f32x4.pmin(f32x4.splat(f32(MAX_UNITS)), units), rounder), rounder);
}

/** Turns these bounds on, once the drift is loaded. */
export function useCenterBounds(work: Workspace): void {
  work.byCenter = true;
  work.unitsPerMargin = 2.5 * UNITS;
  work.unitsCeiling = CEILING;
  work.rounder = ROUNDER;
  work.rounderLessOne = ROUNDER - 1;
  for (let center = 0; center < work.k; center++) {
    const units = i32x4.extract_lane(unitsAbove(f32x4.splat(driftAt(work.centerDrift, center).toRead)), 0);
    put<i16>(work.unitsToRead, center, i16(units));
    put<i16>(work.unitsToWrite, center, i16(units - 2));
  }
}

/** Stores a lower bound that is in the filter's units. */
export function storeLower(work: Workspace, lower: usize, center: i32, distance: f32): void {
  const units = i32(min(max(distance * UNITS - 1, 0), CEILING)) - 1;
  store<i16>(lower, i16(min(units + get<i16>(work.unitsToWrite, center), MAX_UNITS)));
}

function belowCeiling(work: Workspace, units: v128): v128 {
  return f32x4.pmin(units, splatOf(work, offsetof<Workspace>('unitsCeiling')));
}

/** With the centre's share of the margin at its widest (error-bounds.ts), a bound in units is root × gain + a row's offset. */
export function unitsGain(work: Workspace): v128 {
  return f32x4.splat((work.shrink - work.marginPerDistance) * UNITS);
}

export function unitsOffset(work: Workspace, margin: v128): v128 {
  const units = f32x4.mul(margin, splatOf(work, offsetof<Workspace>('unitsPerMargin')));
  // This rounding and the next are each by half a unit at most.
  return f32x4.sub(splatOf(work, offsetof<Workspace>('rounderLessOne')), belowCeiling(work, units));
}

/** From four scores to lower bounds in int32 units. */
export function unitsBelow(work: Workspace, scores: v128, noise: v128, gain: v128, offset: v128): v128 {
  const root = f32x4.sqrt(f32x4.pmax(i32x4.splat(0), f32x4.sub(scores, noise)));
  return i32x4.sub(
    f32x4.add(belowCeiling(work, f32x4.mul(root, gain)), offset),
    splatOf(work, offsetof<Workspace>('rounder')),
  );
}

/** Rounds `work.upper` up into `work.upperUnits`. */
export function roundUpperBounds(work: Workspace, count: i32): void {
  let upper = work.upper;
  let out = work.upperUnits;
  const end = out + usize(count) * 2;
  do {
    const low = inline.always(unitsAbove(v128.load(upper)));
    v128.store(out, i16x8.narrow_i32x4_s(low, inline.always(unitsAbove(v128.load(upper, 16)))));
    upper += 32;
    out += 16;
  } while (out < end);
}

function lessDrift(lower: usize, drift: v128): v128 {
  return i16x8.sub_sat_s(v128.load(lower), drift);
}

/** Lists the rows whose lower bound is not above `work.upperUnits`. Reads up to 31 bounds past the end. */
export function listReached(work: Workspace, lower: usize, drift: i16, count: i32, list: usize): i32 {
  const drifts = i16x8.splat(drift);
  let upper = work.upperUnits;
  const end = upper + usize(count) * 2;
  let bitset = work.bitset;
  do {
    const a = i16x8.gt_s(i16x8.sub_sat_s(v128.load(lower), drifts), v128.load(upper));
    const b = i16x8.gt_s(i16x8.sub_sat_s(v128.load(lower, 16), drifts), v128.load(upper, 16));
    const c = i16x8.gt_s(i16x8.sub_sat_s(v128.load(lower, 32), drifts), v128.load(upper, 32));
    const d = i16x8.gt_s(i16x8.sub_sat_s(v128.load(lower, 48), drifts), v128.load(upper, 48));
    store<u32>(
      bitset,
      ~(i8x16.bitmask(i8x16.narrow_i16x8_s(a, b)) | (i8x16.bitmask(i8x16.narrow_i16x8_s(c, d)) << 16)),
    );
    lower += 64;
    upper += 64;
    bitset += 4;
  } while (upper < end);
  return listSetBits(work.bitset, count, work.bitPlaces, list);
}

/** Lists in `work.activeRows` the rows that reach any centre, or all. A sweep takes four, and repeats the last to make four. */
export function listRowsThatReach(work: Workspace, bounds: usize, count: i32): i32 {
  const out = work.leastLower;
  const last = work.k - 1;
  const drifts = work.unitsToRead;
  const bytes = usize(count) * 2;
  if (work.blocksWithoutListing-- > 0) {
    listAllRows(work.activeRows, count);
    return count;
  }
  roundUpperBounds(work, count);
  // Each least bound starts at 0x7f7f, which is above the ceiling.
  memory.fill(out, 0x7f, bytes);
  for (let center = 0; center <= last; center += 4) {
    const a = centerBoundsOf(bounds, count, center);
    const b = centerBoundsOf(bounds, count, min(center + 1, last));
    const c = centerBoundsOf(bounds, count, min(center + 2, last));
    const d = centerBoundsOf(bounds, count, min(center + 3, last));
    const driftA = i16x8.splat(get<i16>(drifts, center));
    const driftB = i16x8.splat(get<i16>(drifts, min(center + 1, last)));
    const driftC = i16x8.splat(get<i16>(drifts, min(center + 2, last)));
    const driftD = i16x8.splat(get<i16>(drifts, min(center + 3, last)));
    let at: usize = 0;
    do {
      const ab = i16x8.min_s(lessDrift(a + at, driftA), lessDrift(b + at, driftB));
      const cd = i16x8.min_s(lessDrift(c + at, driftC), lessDrift(d + at, driftD));
      v128.store(out + at, i16x8.min_s(i16x8.min_s(ab, cd), v128.load(out + at)));
      at += 16;
    } while (at < bytes);
  }
  const active = listReached(work, out, 0, count, work.activeRows);
  // A row that is left out spares one dot product, which costs as much as d + 50 columns. The sweep has cost each row
  // about one column for every centre.
  if (f32(count - active) * f32(work.d + 50) < f32(count) * f32(work.k)) work.blocksWithoutListing = BLOCKS_TO_SKIP;
  return active;
}

/**
 * Writes the bounds of eight rows, which lie `at` bytes into each line of a panel, from their dot products with `centers`
 * centres from `first`. They are rows `row` onward of the block. Those past its end are written back as they were.
 */
export function writePanelBounds(
  work: Workspace,
  at: usize,
  first: i32,
  centers: i32,
  bounds: usize,
  blockRows: i32,
  row: i32,
): void {
  const panel = work.panel + at;
  const stepsLow = v128.load(panel, PANEL_STEPS);
  const stepsHigh = v128.load(panel, PANEL_STEPS + 16);
  const squaresLow = v128.load(panel, PANEL_SQUARES);
  const squaresHigh = v128.load(panel, PANEL_SQUARES + 16);
  const noiseLow = noiseOf(work, squaresLow);
  const noiseHigh = noiseOf(work, squaresHigh);
  const offsetLow = unitsOffset(work, marginOf(work, stepsLow));
  const offsetHigh = unitsOffset(work, marginOf(work, stepsHigh));
  const gain = unitsGain(work);
  const inBlock = i16x8.lt_s(i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.splat(i16(min(blockRows - row, 8))));
  let header = changetype<usize>(centerHeaderAt(work, first));
  const end = header + usize(centers) * 16;
  let dots = work.panelDots + at;
  let drifts = work.unitsToWrite + usize(first) * 2;
  let out = centerBoundsOf(bounds, blockRows, first) + usize(row) * 2;
  do {
    const factor = v128.load32_splat(header);
    const square = v128.load32_splat(header, 4);
    const low = scoreOf(v128.load(dots), stepsLow, squaresLow, factor, square);
    const high = scoreOf(v128.load(dots, 16), stepsHigh, squaresHigh, factor, square);
    const units = i16x8.narrow_i32x4_s(
      inline.always(unitsBelow(work, low, noiseLow, gain, offsetLow)),
      inline.always(unitsBelow(work, high, noiseHigh, gain, offsetHigh)),
    );
    let stored = i16x8.add_sat_s(units, v128.load16_splat(drifts));
    // Reading a fresh page before writing it costs a second fault, and an interrupt for every other thread.
    if (row + 8 > blockRows) stored = v128.bitselect(stored, v128.load(out), inBlock);
    v128.store(out, stored);
    header += 16;
    dots += LINE;
    drifts += 2;
    out += usize(blockRows) * 2;
  } while (header !== end);
}
