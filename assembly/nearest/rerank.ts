// Decides a row that bounds on single distances could not. Most of a row's own error is the same for every centre, and
// cancels when two are compared. With x̃ and c̃ quantized, within m and g of the row and a centre, and r = |x̃|,
//
//   score = distance² + (a constant of the row) ± w,   where w = 2·(m·|c̃| + g·(r + m + |c̃| + g)) + 40u·(r² + |c̃|²).
//
// In many dimensions, centres lie much nearer to the origin than rows do, and this leaves few to be measured exactly.

import { multiplyListed } from '../filter/dots';
import {
  exactLowerBound,
  exactUpperBound,
  headersOf,
  lowerBound,
  marginOf,
  noiseOf,
  trusted,
  upperBound,
} from '../filter/error-bounds';
import { alignRow } from '../filter/load-centers';
import { scoreOf } from '../filter/scores';
import { Workspace } from '../filter/workspace';
import { listSetBits } from '../simd/bitset';
import { evenLanes, leastLane, oddLanes } from '../simd/lanes';
import { get, put } from '../simd/values';
import { measureFinalists } from './exact';

/** The w of four centres. */
function errorOf(work: Workspace, row: usize, factors: v128, squares: v128): v128 {
  const rowSquare = v128.load32_splat(row, 4);
  const rowMargin = marginOf(work, v128.load32_splat(row));
  const margins = marginOf(work, f32x4.mul(factors, f32x4.splat(-0.5)));
  const lengths = f32x4.sqrt(squares);
  const reach = f32x4.add(f32x4.add(f32x4.sqrt(rowSquare), rowMargin), f32x4.add(lengths, margins));
  const half = f32x4.add(f32x4.mul(rowMargin, lengths), f32x4.mul(margins, reach));
  return f32x4.add(f32x4.add(half, half), noiseOf(work, f32x4.add(rowSquare, squares)));
}

/** Lists the candidates that may be the nearest, and returns how many. Leaves the bounds that `rerank` promises. */
function listFinalists(work: Workspace, row: usize, count: i32): i32 {
  const noise = noiseOf(work, v128.load32_splat(row, 4));
  const margin = marginOf(work, v128.load32_splat(row));
  const bytes = usize(count) * 4;
  let leastScore = f32x4.splat(Infinity);
  let leastCeiling = leastScore;
  alignRow(work, row, work.alignedRow);
  multiplyListed(work, work.alignedRow, work.quantizedCenters, work.candidates, count);
  for (let at: usize = 0; at < bytes; at += 16) {
    const list = work.candidates + at;
    const ab = headersOf(work.centerHeaders, 16, get<i32>(list, 0), get<i32>(list, 1));
    const cd = headersOf(work.centerHeaders, 16, get<i32>(list, 2), get<i32>(list, 3));
    const factors = evenLanes(ab, cd);
    const squares = oddLanes(ab, cd);
    const scores = scoreOf(
      v128.load(work.candidateDots + at),
      v128.load32_splat(row),
      v128.load32_splat(row, 4),
      factors,
      squares,
    );
    const error = errorOf(work, row, factors, squares);
    leastScore = f32x4.pmin(leastScore, scores);
    leastCeiling = f32x4.pmin(leastCeiling, f32x4.add(scores, error));
    v128.store(work.candidateLower + at, lowerBound(work, scores, noise, margin));
    v128.store(work.candidateFloors + at, f32x4.sub(scores, error));
  }
  const upper = upperBound(work, leastLane(leastScore), noise, margin);
  leastCeiling = trusted(work, leastLane(leastCeiling));
  work.nearestUpper = f32x4.extract_lane(upper, 0);
  let bits = 0;
  for (let index = 0; index < count; index += 4) {
    const isFarther = f32x4.gt(v128.load(work.candidateFloors + usize(index) * 4), leastCeiling);
    const out = i32x4.bitmask(v128.or(isFarther, f32x4.gt(v128.load(work.candidateLower + usize(index) * 4), upper)));
    bits = index & 4 ? bits | (out << 4) : out;
    put<u8>(work.bitset, index >> 3, u8(~bits));
  }
  return listSetBits(work.bitset, count, work.bitPlaces, work.finalists);
}

/**
 * The nearest of the `count` centres in `work.candidates`, as its index there. Leaves a lower bound on the distance to
 * each in `work.candidateLower`, and an upper bound for the nearest in `work.nearestUpper`. It needs over 8 columns.
 */
export function rerank(work: Workspace, values: usize, row: usize, count: i32): i32 {
  const finalists = listFinalists(work, row, count);
  let nearest = get<i32>(work.finalists, 0);
  if (finalists === 1) return nearest;
  if (work.isFloat32) measureFinalists<f32>(work, values, finalists);
  else measureFinalists<f64>(work, values, finalists);
  let least: f64 = Infinity;
  for (let index = 0; index < finalists; index++) {
    const candidate = get<i32>(work.finalists, index);
    const square = get<f64>(work.finalistSquares, index);
    put<f32>(work.candidateLower, candidate, exactLowerBound(work, square));
    if (square > least) continue;
    if (square === least && get<i32>(work.candidates, candidate) > get<i32>(work.candidates, nearest)) continue;
    least = square;
    nearest = candidate;
  }
  work.nearestUpper = exactUpperBound(work, least);
  return nearest;
}
