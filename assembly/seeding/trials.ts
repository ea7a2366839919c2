// The trials of greedy k-means++. `closest` holds each row's squared distance to the centres chosen so far, and is exact.
// What a trial would save only decides which trial is kept, so it may come from the filter's scores.

import { headersOf, OUT_OF_RANGE_SCORE } from '../filter/error-bounds';
import { scoreRows, squareOf } from '../filter/scores';
import { leastOfFour } from '../filter/top-two';
import { BATCH, Workspace } from '../filter/workspace';
import { distanceTo, withinLimit } from '../nearest/second-nearest';
import { squaredDistance } from '../rows/distance';
import { appendBits, listSetBits } from '../simd/bitset';
import { narrowFour, oddLanes } from '../simd/lanes';
import { listAllRows, prefetchRows } from '../simd/lists';
import { get, put, weightOf } from '../simd/values';
import { ACCUMULATOR_BYTES, addExactly } from '../sums/accumulator';

/** Keeps the places of the rows just scored that a trial may take, and writes `work.scoreLimits`. */
function keepWinnable(work: Workspace, quantized: usize, list: usize, count: i32, closest: usize): i32 {
  const line = usize(work.positions) * 4;
  const stride = work.rowBytes;
  const toScore = f64x2.splat(work.scale * work.scale * f64(work.squareStretch));
  const spread = f32x4.splat(work.squareSpread);
  let scores = work.scores;
  let limits = work.scoreLimits;
  let lost: u64 = 0;
  let place = 0;
  do {
    const ab = headersOf(quantized, stride, get<i32>(list, 0), get<i32>(list, 1));
    const cd = headersOf(quantized, stride, get<i32>(list, 2), get<i32>(list, 3));
    const current = narrowFour(f64x2.mul(v128.load(closest), toScore), f64x2.mul(v128.load(closest, 16), toScore));
    const limit = f32x4.add(current, f32x4.add(f32x4.mul(oddLanes(ab, cd), spread), f32x4.splat(work.minNoise)));
    v128.store(limits, limit);
    lost |= u64(u32(i32x4.bitmask(f32x4.gt(inline.always(leastOfFour(scores, line, line)), limit)))) << place;
    scores += 4 * line;
    closest += 32;
    limits += 16;
    list += 16;
    place += 4;
  } while (place < count);
  store<u64>(work.bitset, ~lost);
  return listSetBits(work.bitset, count, work.bitPlaces, work.keptPlaces);
}

/** For up to 32 trial centres: adds to each one's accumulator the cost it would save, and sets its bit in `wins`. */
export function tryCenters(
  work: Workspace,
  rows: usize,
  quantized: usize,
  weights: usize,
  count: i32,
  closest: usize,
  wins: usize,
  gains: usize,
): void {
  const width = work.positions;
  const fromScore = 1 / (work.scale * work.scale);
  const spread = work.squareSpread;
  const floor = work.minNoise;
  const real = u32.MAX_VALUE >>> (32 - work.k);
  listAllRows(work.activeRows, count);
  memory.fill(wins, 0, usize(count) * 4);
  for (let first = 0; first < count; first += BATCH) {
    const list = work.activeRows + usize(first) * 4;
    const listed = min(BATCH, count - first);
    scoreRows(work, quantized, list, listed, 0, width);
    const winnable = keepWinnable(work, quantized, list, listed, closest + usize(first) * 8);
    for (let pick = 0; pick < winnable; pick++) {
      const place = get<i32>(work.keptPlaces, pick);
      const row = first + place;
      const current = get<f64>(closest, row);
      if (current === 0) continue;
      const scores = work.scores + usize(place * width) * 4;
      const limit = get<f32>(work.scoreLimits, place);
      // Scores are too rough for a row close to a centre and far from the origin, or for a trial that is out of range.
      const isSharp =
        limit < OUT_OF_RANGE_SCORE / 2 && (squareOf(quantized, work.rowBytes, row) * spread + floor) * 16 < limit;
      let bits: u32 = 0;
      for (let center = 0; center < width; center += 4)
        bits |= withinLimit(scores + usize(center) * 4, f32x4.splat(limit)) << center;
      bits &= real;
      let mayWin = bits;
      for (; bits; bits &= bits - 1) {
        const center = i32(ctz(bits));
        const saved =
          current - (isSharp ? f64(get<f32>(scores, center)) * fromScore : distanceTo(work, rows, row, center));
        if (saved > 0)
          inline.always(addExactly(gains + usize(center) * ACCUMULATOR_BYTES, saved * weightOf(weights, row)));
        else if (!isSharp) mayWin ^= 1 << center;
      }
      put<u32>(wins, row, mayWin);
    }
  }
}

/** Lowers `closest` for the rows that trial number `trial`, at `center`, may win. `list` has room for all the rows. */
export function acceptCenter<T>(
  rows: usize,
  count: i32,
  d: i32,
  center: usize,
  trial: i32,
  wins: usize,
  closest: usize,
  list: usize,
): void {
  const rowBytes = usize(d) * sizeof<T>();
  let end = list;
  let first = 0;
  do {
    let bits: u32 = 0;
    let place = 0;
    do {
      bits |= i32x4.bitmask(i32x4.shl(v128.load(wins), 31 - trial)) << place;
      wins += 16;
      place += 4;
    } while (place < 32);
    if (count - first < 32) bits &= (1 << (count - first)) - 1;
    end = inline.always(appendBits(end, first, bits));
    first += 32;
  } while (first < count);
  const won = i32((end - list) >> 2);
  if (won > 0 && won < count / 3) prefetchRows(rows, rowBytes, list, won, 4, end);
  for (; list < end; list += 4) {
    const row = load<i32>(list);
    const square = inline.always(squaredDistance<T>(rows + usize(row) * rowBytes, center, d));
    put<f64>(
      closest,
      row,
      f64x2.extract_lane(f64x2.pmin(f64x2.splat(square), v128.load64_zero(closest + usize(row) * 8)), 0),
    );
  }
}
