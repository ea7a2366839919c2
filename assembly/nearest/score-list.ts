// Scores one row against a few scattered centres, for center-contest.ts and doubts.ts.

import { addDot, dotLanes, scoreOf } from '../filter/scores';
import { cardAt, Search } from '../filter/workspace';
import { evenLanes, oddLanes, sumOfPairs } from '../simd/lanes';
import { LOWER_BOUNDS, unitsBelow, unitsGain } from './elkan-bounds';

/** A row's dot products with its `count` rivals, into `search.scores`. It needs more than 8 columns. */
export function multiplyRivals(search: Search, row: usize, count: i32): void {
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

/** Turns those dot products into scores (filter.ts), and renews the rivals' bounds. Returns the lanes' least scores. */
export function renewRivals(search: Search, row: usize, record: usize, count: i32, noise: v128, offset: v128): v128 {
  const step = v128.load32_splat(row);
  const square = v128.load32_splat(row, 4);
  const gain = unitsGain(search);
  const cards = search.cards;
  const end = search.rivals + usize(count) * 4;
  let least = f32x4.splat(Infinity);
  let list = search.rivals;
  let scores = search.scores;
  do {
    const atA = load<usize>(list);
    const atB = load<usize>(list, 4);
    const atC = load<usize>(list, 8);
    const atD = load<usize>(list, 12);
    const a = v128.load(cards + atA * 16);
    const b = v128.load(cards + atB * 16);
    const c = v128.load(cards + atC * 16);
    const d = v128.load(cards + atD * 16);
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
    const units = i32x4.add(inline.always(unitsBelow(score, noise, gain, offset)), oddLanes(ab, cd));
    const stored = i16x8.narrow_i32x4_s(units, units);
    v128.store16_lane(record + atA * 2, stored, 0, LOWER_BOUNDS);
    v128.store16_lane(record + atB * 2, stored, 1, LOWER_BOUNDS);
    v128.store16_lane(record + atC * 2, stored, 2, LOWER_BOUNDS);
    v128.store16_lane(record + atD * 2, stored, 3, LOWER_BOUNDS);
    list += 16;
    scores += 16;
  } while (list < end);
  return least;
}

/** A row's score against one centre, in every lane. */
export function scoreOne(search: Search, row: usize, center: i32): v128 {
  const other = search.quantizedCenters + usize(center) * search.rowBytes;
  const sum = dotLanes(row, other, search.rowBytes);
  const half = sumOfPairs(sum, sum);
  const card = changetype<usize>(cardAt(search, center));
  return scoreOf(
    sumOfPairs(half, half),
    v128.load32_splat(row),
    v128.load32_splat(row, 4),
    v128.load32_splat(card),
    v128.load32_splat(card, 4),
  );
}
