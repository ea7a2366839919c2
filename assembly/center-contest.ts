// Labels a block of rows with the bounds of center-bounds.ts, a row at a time: its own centre first, to tighten the
// upper bound, and then the rivals that are left, four at a time.
import {
  centerBoundsBytes,
  firstRival,
  LOWER_BOUNDS,
  likeliestCenter,
  listRivals,
  MOST_UNITS,
  renewAllBounds,
  unitsBelow,
} from './center-bounds';
import { measureExactly } from './exact';
import { addDot, dotLanes, scoreOf } from './filter';
import { closeList, listAllRows, relabel } from './lists';
import { evenLanes, lowerBound, marginOf, noiseOf, oddLanes, sumOfPairs, upperBound } from './ranks';
import { BATCH, driftAt, Search } from './search';
import { get, put } from './values';

/** A row's dot products with its `count` rivals, into `search.scores`. */
function multiplyRivals(search: Search, row: usize, count: i32): void {
  const stride = search.rowBytes;
  // The first turn starts at the header if that makes whole vectors, and masks it.
  const start = stride & 8;
  const centers = search.quantizedCenters + start;
  const opening = v128.and(v128.load(row + start), i64x2.replace_lane(i64x2.splat(-1), 0, start ? -1 : 0));
  const end = row + stride;
  const last = search.rivals + usize(count) * 4;
  let list = search.rivals;
  let out = search.scores;
  do {
    let a = centers + load<usize>(list) * stride;
    let b = centers + load<usize>(list, 4) * stride;
    let c = centers + load<usize>(list, 8) * stride;
    let d = centers + load<usize>(list, 12) * stride;
    let sumA = i32x4.dot_i16x8_s(opening, v128.load(a));
    let sumB = i32x4.dot_i16x8_s(opening, v128.load(b));
    let sumC = i32x4.dot_i16x8_s(opening, v128.load(c));
    let sumD = i32x4.dot_i16x8_s(opening, v128.load(d));
    let at = row + start + 16;
    do {
      let values = v128.load(at);
      sumA = addDot(sumA, values, v128.load(a, 16));
      sumB = addDot(sumB, values, v128.load(b, 16));
      sumC = addDot(sumC, values, v128.load(c, 16));
      sumD = addDot(sumD, values, v128.load(d, 16));
      if (at === end - 16) break;
      values = v128.load(at, 16);
      sumA = addDot(sumA, values, v128.load(a, 32));
      sumB = addDot(sumB, values, v128.load(b, 32));
      sumC = addDot(sumC, values, v128.load(c, 32));
      sumD = addDot(sumD, values, v128.load(d, 32));
      at += 32;
      a += 32;
      b += 32;
      c += 32;
      d += 32;
    } while (at !== end);
    v128.store(out, sumOfPairs(sumOfPairs(sumA, sumB), sumOfPairs(sumC, sumD)));
    list += 16;
    out += 16;
  } while (list < last);
}

/** Turns those dot products into scores (filter.ts), and renews the rivals' bounds. Returns the least score. */
function renewRivals(search: Search, row: usize, record: usize, count: i32, noise: v128, margin: v128): v128 {
  const step = f32x4.splat(-2 * load<f32>(row));
  const square = v128.load32_splat(row, 4);
  const cards = search.cards;
  const end = search.rivals + usize(count) * 4;
  const drifts = usize(search.positions) * 4;
  let least = f32x4.splat(Infinity);
  let list = search.rivals;
  let scores = search.scores;
  do {
    const a = v128.load(cards + load<usize>(list) * 16);
    const b = v128.load(cards + load<usize>(list, 4) * 16);
    const c = v128.load(cards + load<usize>(list, 8) * 16);
    const d = v128.load(cards + load<usize>(list, 12) * 16);
    const ab = evenLanes(a, b);
    const cd = evenLanes(c, d);
    const score = scoreOf(
      v128.load(scores),
      step,
      square,
      evenLanes(ab, cd),
      evenLanes(oddLanes(a, b), oddLanes(c, d)),
    );
    least = f32x4.pmin(least, score);
    v128.store(scores, score);
    v128.store(scores + drifts, oddLanes(ab, cd));
    list += 16;
    scores += 16;
  } while (list < end);
  list = search.rivals;
  scores = search.scores;
  do {
    const lower = inline.always(lowerBound(search, v128.load(scores), noise, margin));
    const units = i32x4.add(inline.always(unitsBelow(lower)), v128.load(scores + drifts));
    v128.store(scores + drifts, i32x4.min_s(units, i32x4.splat(MOST_UNITS)));
    list += 16;
    scores += 16;
  } while (list < end);
  list = search.rivals;
  scores = search.scores + drifts;
  do {
    store<i16>(record + load<usize>(list) * 2, load<i16>(scores), LOWER_BOUNDS);
    store<i16>(record + load<usize>(list, 4) * 2, load<i16>(scores, 4), LOWER_BOUNDS);
    store<i16>(record + load<usize>(list, 8) * 2, load<i16>(scores, 8), LOWER_BOUNDS);
    store<i16>(record + load<usize>(list, 12) * 2, load<i16>(scores, 12), LOWER_BOUNDS);
    list += 16;
    scores += 16;
  } while (list < end);
  return least;
}

/** A row's score against one centre, in every lane. */
function scoreOne(search: Search, row: usize, center: i32): v128 {
  const other = search.quantizedCenters + usize(center) * search.rowBytes;
  const sum = dotLanes(row, other, search.rowBytes);
  const half = sumOfPairs(sum, sum);
  const step = f32x4.splat(-2 * load<f32>(row));
  return scoreOf(
    sumOfPairs(half, half),
    step,
    v128.load32_splat(row, 4),
    v128.load32_splat(other),
    v128.load32_splat(other, 4),
  );
}

function storeUnits(search: Search, record: usize, center: i32, units: i32): void {
  put<i16>(record + LOWER_BOUNDS, center, i16(min(units + i32(get<i16>(search.unitsToWrite, center)), MOST_UNITS)));
}

/** The nearest of the centres that may lie within `upper`, the plain way. They are listed in rising order. */
function nearestExactly<T>(search: Search, row: usize, record: usize, upper: f32): i32 {
  const count = listRivals(search, record, upper);
  measureExactly<T>(search, row, search.rivals, count);
  let nearest = 0;
  for (let index = 1; index < count; index++) {
    if (get<f64>(search.distances, index) < get<f64>(search.distances, nearest)) nearest = index;
  }
  return get<i32>(search.rivals, nearest);
}

/** Returns a row's label, starting from `own`, and renews its bounds; or −1 if it has more than `most` rivals. */
function contestRow<T>(search: Search, values: usize, row: usize, record: usize, own: i32, most: i32): i32 {
  const noise = noiseOf(search, v128.load32_splat(row, 4));
  const margin = marginOf(search, v128.load32_splat(row));
  const ownScore = scoreOne(search, row, own);
  const ownLower = lowerBound(search, ownScore, noise, margin);
  let upper = f32x4.extract_lane(upperBound(search, ownScore, noise, margin), 0);
  const count = listRivals(search, record, upper);
  if (count > most) return -1;
  storeUnits(search, record, own, i32x4.extract_lane(unitsBelow(ownLower), 0));

  const rivals = search.rivals;
  const ranks = search.ranks;
  let leader = own;
  let standing = f32x4.extract_lane(ownLower, 0);
  let inDoubt = false;
  if (count > 0) {
    multiplyRivals(search, row, count);
    const least = renewRivals(search, row, record, count, noise, margin);
    const isChallenged = v128.any_true(f32x4.le(lowerBound(search, least, noise, margin), f32x4.splat(upper)));
    for (let index = 0; isChallenged && index < count; index += 4) {
      const scores = v128.load(search.scores + usize(index) * 4);
      const lower = inline.always(lowerBound(search, scores, noise, margin));
      if (!v128.any_true(f32x4.le(lower, f32x4.splat(upper)))) continue;
      v128.store(ranks, lower);
      v128.store(ranks, upperBound(search, scores, noise, margin), 16);
      for (let lane = 0; lane < min(count - index, 4); lane++) {
        const nearest = get<f32>(ranks, lane);
        if (nearest > upper) continue;
        inDoubt = !(get<f32>(ranks, lane + 4) < standing);
        if (nearest < standing) standing = nearest;
        if (inDoubt) continue;
        leader = get<i32>(rivals, index + lane);
        upper = get<f32>(ranks, lane + 4);
      }
    }
  }
  if (inDoubt) leader = nearestExactly<T>(search, values, record, upper);
  put<i16>(record + LOWER_BOUNDS, leader, i16(MOST_UNITS));
  store<f32>(record, upper - driftAt(search.centerDrift, leader).toWrite);
  return leader;
}

export function assignRowsByCenter<T>(
  search: Search,
  rows: usize,
  quantized: usize,
  count: i32,
  labels: usize,
  bounds: usize,
  prune: bool,
): i32 {
  const recordBytes = centerBoundsBytes(search.k);
  const valueBytes = usize(search.d) * sizeof<T>();
  let moves = search.moves;
  // Rows with rivals among half of the centres are left for the dense kernel, which is twice as fast for each.
  let dense = count;
  if (prune) {
    let end = search.active;
    for (let row = 0; row < count; row++) {
      const record = bounds + usize(row) * recordBytes;
      const own = get<i32>(labels, row);
      if (firstRival(search, record, load<f32>(record) + driftAt(search.centerDrift, own).toRead) >= search.k) continue;
      const label = contestRow<T>(
        search,
        rows + usize(row) * valueBytes,
        quantized + usize(row) * search.rowBytes,
        record,
        own,
        search.k >> 1,
      );
      if (label >= 0) moves = relabel(labels, row, label, moves);
      store<i32>(end, row);
      end += usize(label < 0) << 2;
    }
    dense = closeList(search.active, end);
  } else {
    listAllRows(search.active, count);
  }
  for (let first = 0; first < dense; first += BATCH) {
    const listed = min(BATCH, dense - first);
    renewAllBounds(search, quantized, search.active + usize(first) * 4, listed, bounds);
    for (let index = first; index < first + listed; index++) {
      const row = get<usize>(search.active, index);
      const record = bounds + row * recordBytes;
      const label = contestRow<T>(
        search,
        rows + row * valueBytes,
        quantized + row * search.rowBytes,
        record,
        likeliestCenter(search, record),
        search.k,
      );
      moves = relabel(labels, i32(row), label, moves);
    }
  }
  return i32((moves - search.moves) >> 3);
}
