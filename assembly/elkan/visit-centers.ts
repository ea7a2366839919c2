// The pruned pass with a bound for each centre. Each centre in turn is scored against the rows that reach it, four at a
// time, and may replace their best. yinyang/bounds.ts describes the state that a row's search keeps.

import { multiplyListed } from '../filter/dots';
import { headersOf, lowerBound, marginOf, noiseOf, upperBound } from '../filter/error-bounds';
import { scoreOf } from '../filter/scores';
import { NEAREST_LOWER, NEAREST_POSITION, NEAREST_UPPER } from '../filter/top-two';
import { centerHeaderAt, driftAt, Workspace } from '../filter/workspace';
import { rerank } from '../nearest/rerank';
import { listSetBits } from '../simd/bitset';
import { evenLanes, oddLanes } from '../simd/lanes';
import { closeList, relabel } from '../simd/lists';
import { get, put } from '../simd/values';
import {
  centerBoundsOf,
  listReached,
  MAX_UNITS,
  roundUpperBounds,
  storeLower,
  unitsAbove,
  unitsBelow,
  unitsGain,
  unitsOffset,
} from './bounds';

/** This pass ranks no positions, so that line of `work.topTwo` holds the upper bounds in units. */
const UPPER_UNITS = NEAREST_POSITION;

/** For up to four listed rows, makes a centre their best if it is surely nearer, or marks a near-tie (−1) if it may be. */
function challenge(
  work: Workspace,
  list: usize,
  count: i32,
  center: i32,
  scores: v128,
  noise: v128,
  margin: v128,
): void {
  const upper = upperBound(work, scores, noise, margin);
  v128.store(work.topTwo, lowerBound(work, scores, noise, margin), NEAREST_LOWER);
  v128.store(work.topTwo, upper, NEAREST_UPPER);
  v128.store(work.topTwo, unitsAbove(upper), UPPER_UNITS);
  for (let lane = 0; lane < count; lane++) {
    const row = get<i32>(list, lane);
    const ranks = work.topTwo + usize(lane) * 4;
    const lower = load<f32>(ranks, NEAREST_LOWER);
    if (lower > get<f32>(work.upper, row)) continue;
    put<u32>(work.challenged, row >> 5, get<u32>(work.challenged, row >> 5) | (1 << row));
    const bestLower = get<f32>(work.bestLower, row);
    const wins = load<f32>(ranks, NEAREST_UPPER) < bestLower;
    put<i32>(work.best, row, wins ? center : -1);
    if (lower < bestLower) put<f32>(work.bestLower, row, lower);
    if (!wins) continue;
    put<f32>(work.upper, row, load<f32>(ranks, NEAREST_UPPER));
    put<i16>(work.upperUnits, row, load<i16>(ranks, UPPER_UNITS));
  }
}

/** Scores a centre against `work.reachedRows`, and renews their bounds for it, which lie at `lower`. */
function visitCenter(work: Workspace, quantized: usize, listed: i32, center: i32, lower: usize): void {
  const stride = work.rowBytes;
  const uppers = work.upperUnits;
  let list = work.reachedRows;
  let dots = work.candidateDots;
  const end = list + usize(listed) * 4;
  multiplyListed(work, work.alignedCenters + usize(center) * work.alignedBytes, quantized, list, listed);
  const factor = f32x4.splat(centerHeaderAt(work, center).factor);
  const square = f32x4.splat(centerHeaderAt(work, center).square);
  const drift = i16x8.splat(get<i16>(work.unitsToWrite, center));
  const gain = unitsGain(work);
  let kept = work.keptPlaces;
  do {
    const a = load<i32>(list);
    const b = load<i32>(list, 4);
    const c = load<i32>(list, 8);
    const d = load<i32>(list, 12);
    const ab = headersOf(quantized, stride, a, b);
    const cd = headersOf(quantized, stride, c, d);
    const steps = evenLanes(ab, cd);
    const squares = oddLanes(ab, cd);
    const scores = scoreOf(v128.load(dots), steps, squares, factor, square);
    const noise = noiseOf(work, squares);
    const offset = inline.always(unitsOffset(work, marginOf(work, steps)));
    const units32 = inline.always(unitsBelow(work, scores, noise, gain, offset));
    const units = i16x8.narrow_i32x4_s(units32, units32);
    let upper = v128.load16_lane(uppers + usize(a) * 2, drift, 0);
    upper = v128.load16_lane(uppers + usize(b) * 2, upper, 1);
    upper = v128.load16_lane(uppers + usize(c) * 2, upper, 2);
    upper = v128.load16_lane(uppers + usize(d) * 2, upper, 3);
    const stored = i16x8.add_sat_s(units, drift);
    v128.store16_lane(lower + usize(a) * 2, stored, 0);
    v128.store16_lane(lower + usize(b) * 2, stored, 1);
    v128.store16_lane(lower + usize(c) * 2, stored, 2);
    v128.store16_lane(lower + usize(d) * 2, stored, 3);
    // The scores replace the dot products. A list of four is kept, by its address, if any of them may change its label.
    v128.store(dots, scores);
    store<usize>(kept, list);
    kept += usize(i64x2.extract_lane(i16x8.gt_s(units, upper), 0) !== -1) << 2;
    list += 16;
    dots += 16;
  } while (list < end);
  for (let at = work.keptPlaces; at < kept; at += 4) {
    const four = load<usize>(at);
    const ab = headersOf(quantized, stride, load<i32>(four), load<i32>(four, 4));
    const cd = headersOf(quantized, stride, load<i32>(four, 8), load<i32>(four, 12));
    const scores = v128.load(work.candidateDots + four - work.reachedRows);
    const count = min(i32((end - four) >> 2), 4);
    challenge(work, four, count, center, scores, noiseOf(work, oddLanes(ab, cd)), marginOf(work, evenLanes(ab, cd)));
  }
}

/** Gives each challenged row its best centre as a label, or lists it as a near-tie. */
function writeLabels(work: Workspace, labels: usize, bounds: usize, blockRows: i32): void {
  const count = listSetBits(work.challenged, blockRows, work.bitPlaces, work.activeRows);
  for (let index = 0; index < count; index++) {
    const row = get<i32>(work.activeRows, index);
    const own = get<i32>(labels, row);
    const best = get<i32>(work.best, row);
    storeLower(work, centerBoundsOf(bounds, blockRows, own) + usize(row) * 2, own, get<f32>(work.bestLower, row));
    if (best >= 0) {
      put<f32>(bounds, row, get<f32>(work.upper, row) - driftAt(work.centerDrift, best).toWrite);
      put<i16>(centerBoundsOf(bounds, blockRows, best), row, MAX_UNITS);
      work.movesEnd = relabel(labels, row, best, work.movesEnd);
    } else {
      store<i32>(work.nearTiesEnd, row);
      work.nearTiesEnd += 4;
    }
  }
}

/**
 * Labels the rows whose upper bounds have just been renewed, but for those that it adds to `work.nearTies`. Returns how
 * many dot products that took.
 */
export function visitCenters(work: Workspace, quantized: usize, labels: usize, bounds: usize, blockRows: i32): i32 {
  roundUpperBounds(work, blockRows);
  memory.fill(work.challenged, 0, (blockRows >> 3) + 1);
  let visits = 0;
  for (let center = 0; center < work.k; center++) {
    const lower = centerBoundsOf(bounds, blockRows, center);
    const listed = listReached(work, lower, get<i16>(work.unitsToRead, center), blockRows, work.reachedRows);
    if (listed > 0) visitCenter(work, quantized, listed, center, lower);
    visits += listed;
  }
  writeLabels(work, labels, bounds, blockRows);
  return visits;
}

/** Decides a near-tie among the centres that the row reaches. Returns the label. */
export function rerankCenters(
  work: Workspace,
  values: usize,
  quantized: usize,
  row: i32,
  bounds: usize,
  blockRows: i32,
): i32 {
  const upper = i32x4.extract_lane(unitsAbove(f32x4.splat(get<f32>(work.upper, row))), 0);
  const drifts = work.unitsToRead;
  const k = work.k;
  let lower = centerBoundsOf(bounds, blockRows, 0) + usize(row) * 2;
  let end = work.candidates;
  let center = 0;
  do {
    store<i32>(end, center);
    end += usize(i32(load<i16>(lower)) - i32(get<i16>(drifts, center)) <= upper) << 2;
    lower += usize(blockRows) * 2;
  } while (++center < k);
  const nearest = rerank(work, values, quantized + usize(row) * work.rowBytes, closeList(work.candidates, end));
  const label = get<i32>(work.candidates, nearest);
  put<i16>(centerBoundsOf(bounds, blockRows, label), row, MAX_UNITS);
  return label;
}
