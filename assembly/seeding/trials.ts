// The trials of greedy k-means++. `closest` holds each row's squared distance to the centres chosen so far, and is exact.
// What a trial would save only decides which trial is kept, so it may come from the filter's scores.

import { headersOf } from '../filter/error-bounds';
import { scoreRows, squareOf } from '../filter/scores';
import { leastOfFour } from '../filter/top-two';
import { BATCH, Search } from '../filter/workspace';
import { distanceTo, spreadOf, stretchOf, withinLimit } from '../nearest/second-nearest';
import { squaredDistance } from '../rows/distance';
import { appendBits, listMarked } from '../simd/bitset';
import { narrowFour, oddLanes } from '../simd/lanes';
import { listAllRows, prefetchRows } from '../simd/lists';
import { get, put, weightOf } from '../simd/values';
import { ACCUMULATOR_BYTES, addExactly } from '../sums/accumulator';

/** Lists in `search.picks` the places of the rows just scored that a trial may win. `search.ranks` gets their limits. */
function pickWinnable(search: Search, quantized: usize, list: usize, count: i32, closest: usize): i32 {
  const line = usize(search.positions) * 4;
  const stride = search.rowBytes;
  const toScore = f64x2.splat(search.scale * search.scale * f64(stretchOf(search)));
  const spread = f32x4.splat(spreadOf(search));
  let scores = search.scores;
  let limits = search.ranks;
  let lost: u64 = 0;
  let place = 0;
  do {
    const ab = headersOf(quantized, stride, get<i32>(list, 0), get<i32>(list, 1));
    const cd = headersOf(quantized, stride, get<i32>(list, 2), get<i32>(list, 3));
    const current = narrowFour(f64x2.mul(v128.load(closest), toScore), f64x2.mul(v128.load(closest, 16), toScore));
    const limit = f32x4.add(current, f32x4.add(f32x4.mul(oddLanes(ab, cd), spread), search.floor));
    v128.store(limits, limit);
    lost |= u64(u32(i32x4.bitmask(f32x4.gt(inline.always(leastOfFour(scores, line, line)), limit)))) << place;
    scores += 4 * line;
    closest += 32;
    limits += 16;
    list += 16;
    place += 4;
  } while (place < count);
  store<u64>(search.marks, ~lost);
  return listMarked(search.marks, count, search.bitPlaces, search.picks);
}

/** For up to 32 trial centres: adds to each one's accumulator the cost it would save, and marks the rows it may win. */
export function tryCenters(
  search: Search,
  rows: usize,
  quantized: usize,
  weights: usize,
  count: i32,
  closest: usize,
  wins: usize,
  gains: usize,
): void {
  const width = search.positions;
  const fromScore = 1 / (search.scale * search.scale);
  const spread = spreadOf(search);
  const floor = f32x4.extract_lane(search.floor, 0);
  const real = u32.MAX_VALUE >>> (32 - search.k);
  listAllRows(search.list, count);
  memory.fill(wins, 0, usize(count) * 4);
  for (let first = 0; first < count; first += BATCH) {
    const list = search.list + usize(first) * 4;
    const listed = min(BATCH, count - first);
    scoreRows(search, quantized, list, listed, 0, width);
    const winnable = pickWinnable(search, quantized, list, listed, closest + usize(first) * 8);
    for (let pick = 0; pick < winnable; pick++) {
      const place = get<i32>(search.picks, pick);
      const row = first + place;
      const current = get<f64>(closest, row);
      if (current === 0) continue;
      const scores = search.scores + usize(place * width) * 4;
      const limit = get<f32>(search.ranks, place);
      let bits: u32 = 0;
      for (let center = 0; center < width; center += 4)
        bits |= withinLimit(scores + usize(center) * 4, f32x4.splat(limit)) << center;
      bits &= real;
      put<u32>(wins, row, bits);
      // Close to a centre and far from the origin, the scores are too rough.
      const isSharp = (squareOf(quantized, search.rowBytes, row) * spread + floor) * 16 < limit;
      for (; bits; bits &= bits - 1) {
        const center = i32(ctz(bits));
        const saved =
          current - (isSharp ? f64(get<f32>(scores, center)) * fromScore : distanceTo(search, rows, row, center));
        if (saved > 0)
          inline.always(addExactly(gains + usize(center) * ACCUMULATOR_BYTES, saved * weightOf(weights, row)));
      }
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
