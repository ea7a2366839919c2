// Scores one row against a few scattered centres, for elkan.ts and rerank.ts.

import { alignRow } from '../filter/load-centers';
import { addDot, dotLanes, scoreOf } from '../filter/scores';
import { centerHeaderAt, Workspace } from '../filter/workspace';
import { evenLanes, oddLanes, storeBoth, sumOfPairs } from '../simd/lanes';
import { LOWER_BOUNDS, unitsBelow, unitsGain } from './elkan-bounds';

/**
 * The dot products of `work.alignedRow` with four centres. Both halves of 32 bytes are summed alike, and the sums are
 * stored in `work.sink` only so that V8 fuses them: see `storeBoth`.
 */
function multiplyFourWide(work: Workspace, a: usize, b: usize, c: usize, d: usize): v128 {
  let at = work.alignedRow;
  const end = at + work.alignedBytes;
  const zero = i32x4.splat(0);
  let aLow = zero;
  let aHigh = zero;
  let bLow = zero;
  let bHigh = zero;
  let cLow = zero;
  let cHigh = zero;
  let dLow = zero;
  let dHigh = zero;
  do {
    const low = v128.load(at);
    const high = v128.load(at, 16);
    aLow = addDot(aLow, low, v128.load(a));
    aHigh = addDot(aHigh, high, v128.load(a, 16));
    bLow = addDot(bLow, low, v128.load(b));
    bHigh = addDot(bHigh, high, v128.load(b, 16));
    cLow = addDot(cLow, low, v128.load(c));
    cHigh = addDot(cHigh, high, v128.load(c, 16));
    dLow = addDot(dLow, low, v128.load(d));
    dHigh = addDot(dHigh, high, v128.load(d, 16));
    const nextLow = v128.load(at, 32);
    const nextHigh = v128.load(at, 48);
    aLow = addDot(aLow, nextLow, v128.load(a, 32));
    aHigh = addDot(aHigh, nextHigh, v128.load(a, 48));
    bLow = addDot(bLow, nextLow, v128.load(b, 32));
    bHigh = addDot(bHigh, nextHigh, v128.load(b, 48));
    cLow = addDot(cLow, nextLow, v128.load(c, 32));
    cHigh = addDot(cHigh, nextHigh, v128.load(c, 48));
    dLow = addDot(dLow, nextLow, v128.load(d, 32));
    dHigh = addDot(dHigh, nextHigh, v128.load(d, 48));
    at += 64;
    a += 64;
    b += 64;
    c += 64;
    d += 64;
  } while (at !== end);
  const out = work.sink;
  storeBoth(out, aLow, aHigh);
  storeBoth(out + 32, bLow, bHigh);
  storeBoth(out + 64, cLow, cHigh);
  storeBoth(out + 96, dLow, dHigh);
  return sumOfPairs(
    sumOfPairs(i32x4.add(aLow, aHigh), i32x4.add(bLow, bHigh)),
    sumOfPairs(i32x4.add(cLow, cHigh), i32x4.add(dLow, dHigh)),
  );
}

function multiplyFour(work: Workspace, a: usize, b: usize, c: usize, d: usize): v128 {
  let at = work.alignedRow;
  const end = at + work.alignedBytes;
  let sumA = i32x4.splat(0);
  let sumB = sumA;
  let sumC = sumA;
  let sumD = sumA;
  do {
    const low = v128.load(at);
    const high = v128.load(at, 16);
    sumA = addDot(addDot(sumA, low, v128.load(a)), high, v128.load(a, 16));
    sumB = addDot(addDot(sumB, low, v128.load(b)), high, v128.load(b, 16));
    sumC = addDot(addDot(sumC, low, v128.load(c)), high, v128.load(c, 16));
    sumD = addDot(addDot(sumD, low, v128.load(d)), high, v128.load(d, 16));
    at += 32;
    a += 32;
    b += 32;
    c += 32;
    d += 32;
  } while (at !== end);
  return sumOfPairs(sumOfPairs(sumA, sumB), sumOfPairs(sumC, sumD));
}

/** A quantized row's dot products with its `count` candidates, into `work.candidateDots`. */
export function multiplyCandidates(work: Workspace, row: usize, count: i32): void {
  const stride = work.alignedBytes;
  const centers = work.alignedCenters;
  const last = work.candidates + usize(count) * 4;
  let list = work.candidates;
  let out = work.candidateDots;
  alignRow(work, row, work.alignedRow);
  do {
    const a = centers + load<usize>(list) * stride;
    const b = centers + load<usize>(list, 4) * stride;
    const c = centers + load<usize>(list, 8) * stride;
    const d = centers + load<usize>(list, 12) * stride;
    v128.store(out, work.isWide ? multiplyFourWide(work, a, b, c, d) : multiplyFour(work, a, b, c, d));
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
