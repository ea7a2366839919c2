// Scores one row against a few scattered centres, for elkan.ts and rerank.ts.

import { addDot, dotLanes, scoreOf } from '../filter/scores';
import { centerHeaderAt, Workspace } from '../filter/workspace';
import { evenLanes, oddLanes, sumOfPairs } from '../simd/lanes';
import { LOWER_BOUNDS, unitsBelow, unitsGain } from './elkan-bounds';

/** A row's dot products with its `count` candidates, into `work.candidateDots`. It needs more than 8 columns. */
export function multiplyCandidates(work: Workspace, row: usize, count: i32): void {
  const stride = work.rowBytes;
  // The first step starts at the header if that makes whole vectors, and masks it.
  const start = stride & 8;
  const centers = work.quantizedCenters + start;
  const opening = v128.and(v128.load(row + start), i64x2.replace_lane(i64x2.splat(-1), 0, start ? -1 : 0));
  const end = row + stride;
  const last = work.candidates + usize(count) * 4;
  let list = work.candidates;
  let out = work.candidateDots;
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

/** Turns those dot products into `work.candidateScores`, and renews Elkan's bounds. Returns each lane's least score. */
export function renewCandidates(
  work: Workspace,
  row: usize,
  record: usize,
  count: i32,
  noise: v128,
  offset: v128,
): v128 {
  const step = v128.load32_splat(row);
  const square = v128.load32_splat(row, 4);
  const gain = unitsGain(work);
  const headers = work.centerHeaders;
  const end = work.candidates + usize(count) * 4;
  let least = f32x4.splat(Infinity);
  let list = work.candidates;
  let dots = work.candidateDots;
  let scores = work.candidateScores;
  do {
    const atA = load<usize>(list);
    const atB = load<usize>(list, 4);
    const atC = load<usize>(list, 8);
    const atD = load<usize>(list, 12);
    const a = v128.load(headers + atA * 16);
    const b = v128.load(headers + atB * 16);
    const c = v128.load(headers + atC * 16);
    const d = v128.load(headers + atD * 16);
    const ab = evenLanes(a, b);
    const cd = evenLanes(c, d);
    const score = scoreOf(v128.load(dots), step, square, evenLanes(ab, cd), evenLanes(oddLanes(a, b), oddLanes(c, d)));
    least = f32x4.pmin(least, score);
    v128.store(scores, score);
    const units = i32x4.add(inline.always(unitsBelow(score, noise, gain, offset)), oddLanes(ab, cd));
    const stored = i16x8.narrow_i32x4_s(units, units);
    v128.store16_lane(record + atA * 2, stored, 0, LOWER_BOUNDS);
    v128.store16_lane(record + atB * 2, stored, 1, LOWER_BOUNDS);
    v128.store16_lane(record + atC * 2, stored, 2, LOWER_BOUNDS);
    v128.store16_lane(record + atD * 2, stored, 3, LOWER_BOUNDS);
    list += 16;
    dots += 16;
    scores += 16;
  } while (list < end);
  return least;
}

/** A row's score against one centre, in every lane. */
export function scoreOne(work: Workspace, row: usize, center: i32): v128 {
  const other = work.quantizedCenters + usize(center) * work.rowBytes;
  const sum = dotLanes(row, other, work.rowBytes);
  const half = sumOfPairs(sum, sum);
  const header = changetype<usize>(centerHeaderAt(work, center));
  return scoreOf(
    sumOfPairs(half, half),
    v128.load32_splat(row),
    v128.load32_splat(row, 4),
    v128.load32_splat(header),
    v128.load32_splat(header, 4),
  );
}
