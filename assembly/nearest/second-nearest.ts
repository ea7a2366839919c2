// Searches that want a distance rather than a label. The filter leaves a few candidates, which are measured directly.
// They need a Search with one group, in the centres' own order.
//
// As (p + m)² ≤ (1 + η)·p² + (1 + 1/η)·m², the bounds of filter.ts give, with η = 16ε and no square root, that each of
// a score and its true squared distance is at most  stretch × the other + spread × r² + floor.

import { scoreRows, squareOf } from '../filter/scores';
import { BATCH, Search, valueBytesOf } from '../filter/workspace';
import { squaredDistance } from '../rows/distance';
import { leastLane } from '../simd/lanes';
import { listAllRows } from '../simd/lists';
import { get, put } from '../simd/values';

export function stretchOf(search: Search): f32 {
  return (1 + 16 * search.error) * (1 + 3 * search.error) * (1 + 4e-6);
}

export function spreadOf(search: Search): f32 {
  return 0.75 * search.error + 4e-6;
}

/** A bit for each of four scores that is not above the limit. A NaN counts as within it. */
export function withinLimit(scores: usize, limit: v128): i32 {
  return i32x4.bitmask(f32x4.gt(v128.load(scores), limit)) ^ 15;
}

export function distanceTo(search: Search, rows: usize, row: i32, center: i32): f64 {
  const d = search.d;
  const values = rows + usize(row) * valueBytesOf(search);
  const other = search.centers + usize(center * d) * 8;
  return search.isSingle ? squaredDistance<f32>(values, other, d) : squaredDistance<f64>(values, other, d);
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
export function measureRunnersUp(
  search: Search,
  rows: usize,
  quantized: usize,
  labels: usize,
  count: i32,
  offsets: usize,
  out: usize,
): void {
  const width = search.positions;
  const k = search.k;
  const stride = search.rowBytes;
  const scaledOffsets = search.distances;
  for (let center = 0; center < width; center++) {
    put<f32>(
      scaledOffsets,
      center,
      center < k ? f32(get<f64>(offsets, center) * search.scale * search.scale) : Infinity,
    );
  }
  // The bound applies twice: from the least score to its distance, and from there to the winner's score.
  const stretch = stretchOf(search);
  const stretchTwice = f32x4.splat(stretch * stretch);
  const spread = spreadOf(search) * (1 + stretch);
  const floor = f32x4.extract_lane(search.floor, 0) * (1 + stretch);
  listAllRows(search.list, count);
  for (let first = 0; first < count; first += BATCH) {
    const end = min(first + BATCH, count);
    scoreRows(search, quantized, search.list + usize(first) * 4, end - first, 0, width);
    let scores = search.scores;
    let row = first;
    do {
      const own = get<i32>(labels, row);
      const least = f32x4.pmax(f32x4.splat(0), leastWithOffsets(scores, scaledOffsets, usize(width) * 4, own));
      const noise = f32x4.splat(squareOf(quantized, stride, row) * spread + floor);
      const limit = f32x4.add(f32x4.mul(least, stretchTwice), noise);
      let nearest: f64 = Infinity;
      for (let base = 0; base < width; base += 32) {
        let bits: u32 = 0;
        for (let lane = 0, lanes = min(32, width - base); lane < lanes; lane += 4, scores += 16) {
          bits |= withinLimit(scores, limit) << lane;
        }
        for (; bits; bits &= bits - 1) {
          const center = base + i32(ctz(bits));
          if (center === own || center >= k) continue;
          const sum = distanceTo(search, rows, row, center) + get<f64>(offsets, center);
          if (sum < nearest) nearest = sum;
        }
      }
      put<f64>(out, row, nearest);
    } while (++row < end);
  }
}
