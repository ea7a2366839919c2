// Searches that want a distance rather than a label. The filter leaves a few candidates, which are measured directly.
// They need a Workspace with one group, in the centres' own order.

import { trusted } from '../filter/error-bounds';
import { scoreRows, squareOf } from '../filter/scores';
import { BATCH, valueBytesOf, Workspace } from '../filter/workspace';
import { squaredDistance } from '../rows/distance';
import { leastLane } from '../simd/lanes';
import { listAllRows } from '../simd/lists';
import { get, put } from '../simd/values';

/** A bit for each of four scores that is not above the limit. A NaN counts as within it. */
export function withinLimit(scores: usize, limit: v128): i32 {
  return i32x4.bitmask(f32x4.gt(v128.load(scores), limit)) ^ 15;
}

export function distanceTo(work: Workspace, rows: usize, row: i32, center: i32): f64 {
  const d = work.d;
  const values = rows + usize(row) * valueBytesOf(work);
  const other = work.centers + usize(center * d) * 8;
  return work.isFloat32 ? squaredDistance<f32>(values, other, d) : squaredDistance<f64>(values, other, d);
}

/** Adds the offsets to a row's scores and returns the least, in every lane. */
function leastWithOffsets(scores: usize, offsets: usize, bytes: usize, own: i32): v128 {
  const infinite = f32x4.splat(Infinity);
  let least = infinite;
  let toOwn = i32x4.sub(i32x4(0, 1, 2, 3), i32x4.splat(own));
  let at: usize = 0;
  do {
    const isOwn = v128.and(i32x4.eq(toOwn, i32x4.splat(0)), infinite);
    const sum = f32x4.add(f32x4.add(v128.load(scores + at), v128.load(offsets + at)), isOwn);
    v128.store(scores + at, sum);
    least = f32x4.pmin(least, sum);
    toOwn = i32x4.add(toOwn, i32x4.splat(4));
    at += 16;
  } while (at < bytes);
  return leastLane(least);
}

/** For each row, the least of squared distance + offset over the centres other than its own; ∞ if there is none. */
export function measureSecondNearest(
  work: Workspace,
  rows: usize,
  quantized: usize,
  labels: usize,
  count: i32,
  offsets: usize,
  out: usize,
): void {
  const width = work.positions;
  const k = work.k;
  const stride = work.rowBytes;
  const scaledOffsets = work.scaledOffsets;
  for (let center = 0; center < width; center++) {
    put<f32>(scaledOffsets, center, center < k ? f32(get<f64>(offsets, center) * work.scale * work.scale) : Infinity);
  }
  // The bound applies twice: from the least score to its distance, and from there to the score of the nearest.
  const stretch = work.squareStretch;
  const stretchTwice = f32x4.splat(stretch * stretch);
  const spread = work.squareSpread * (1 + stretch);
  const floor = work.minNoise * (1 + stretch);
  listAllRows(work.activeRows, count);
  for (let first = 0; first < count; first += BATCH) {
    const end = min(first + BATCH, count);
    scoreRows(work, quantized, work.activeRows + usize(first) * 4, end - first, 0, width);
    let scores = work.scores;
    let row = first;
    do {
      const own = get<i32>(labels, row);
      const least = f32x4.pmax(f32x4.splat(0), leastWithOffsets(scores, scaledOffsets, usize(width) * 4, own));
      const noise = f32x4.splat(squareOf(quantized, stride, row) * spread + floor);
      const limit = f32x4.add(f32x4.mul(trusted(work, least), stretchTwice), noise);
      let nearest: f64 = Infinity;
      for (let base = 0; base < width; base += 32) {
        let bits: u32 = 0;
        for (let lane = 0, lanes = min(32, width - base); lane < lanes; lane += 4, scores += 16) {
          bits |= withinLimit(scores, limit) << lane;
        }
        for (; bits; bits &= bits - 1) {
          const center = base + i32(ctz(bits));
          if (center === own || center >= k) continue;
          const sum = distanceTo(work, rows, row, center) + get<f64>(offsets, center);
          if (sum < nearest) nearest = sum;
        }
      }
      put<f64>(out, row, nearest);
    } while (++row < end);
  }
}
