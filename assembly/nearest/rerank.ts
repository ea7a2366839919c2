// Decides a row that bounds on single distances could not. Most of a row's own error is the same for every centre, and
// cancels when two are compared. With stand-ins x̃ and c̃ within m and g of the row and a centre, and r = |x̃|,
//
//   score = distance² + (a constant of the row) ± w,   where w = 2·(m·|c̃| + g·(r + m + |c̃| + g)) + 40u·(r² + |c̃|²).
//
// In many dimensions, centres lie much nearer to the origin than rows do, and this leaves few to be measured exactly.

import { headersOf, lowerBound, marginOf, noiseOf, upperBound } from '../filter/error-bounds';
import { scoreOf } from '../filter/scores';
import { Search } from '../filter/workspace';
import { listMarked } from '../simd/bitset';
import { evenLanes, leastLane, oddLanes } from '../simd/lanes';
import { listAllRows } from '../simd/lists';
import { get, put } from '../simd/values';
import { measureExactly } from './exact';
import { multiplyRivals } from './score-list';

/** In fewer dimensions, it is quicker to measure all the centres. */
const MIN_DIMENSIONS = 32;

/** The w of four centres. */
function blurOf(search: Search, row: usize, factors: v128, squares: v128): v128 {
  const rowSquare = v128.load32_splat(row, 4);
  const rowMargin = marginOf(search, v128.load32_splat(row));
  const margins = marginOf(search, f32x4.mul(factors, f32x4.splat(-0.5)));
  const lengths = f32x4.sqrt(squares);
  const reach = f32x4.add(f32x4.add(f32x4.sqrt(rowSquare), rowMargin), f32x4.add(lengths, margins));
  const half = f32x4.add(f32x4.mul(rowMargin, lengths), f32x4.mul(margins, reach));
  return f32x4.add(f32x4.add(half, half), noiseOf(search, f32x4.add(rowSquare, squares)));
}

/** Marks the rivals that may be the nearest, and bounds all their distances as `decideAmong` does. */
function markContenders(search: Search, row: usize, count: i32): void {
  const noise = noiseOf(search, v128.load32_splat(row, 4));
  const margin = marginOf(search, v128.load32_splat(row));
  const bytes = usize(count) * 4;
  let leastScore = f32x4.splat(Infinity);
  let leastHigh = leastScore;
  multiplyRivals(search, row, count);
  for (let at: usize = 0; at < bytes; at += 16) {
    const list = search.rivals + at;
    const ab = headersOf(search.cards, 16, get<i32>(list, 0), get<i32>(list, 1));
    const cd = headersOf(search.cards, 16, get<i32>(list, 2), get<i32>(list, 3));
    const factors = evenLanes(ab, cd);
    const squares = oddLanes(ab, cd);
    const scores = scoreOf(
      v128.load(search.scores + at),
      v128.load32_splat(row),
      v128.load32_splat(row, 4),
      factors,
      squares,
    );
    const blur = blurOf(search, row, factors, squares);
    leastScore = f32x4.pmin(leastScore, scores);
    leastHigh = f32x4.pmin(leastHigh, f32x4.add(scores, blur));
    v128.store(search.scores + at, lowerBound(search, scores, noise, margin));
    v128.store(search.distances + at, f32x4.sub(scores, blur));
  }
  const upper = upperBound(search, leastLane(leastScore), noise, margin);
  leastHigh = leastLane(leastHigh);
  search.nearestUpper = f32x4.extract_lane(upper, 0);
  let bits = 0;
  for (let index = 0; index < count; index += 4) {
    const isFarther = f32x4.gt(v128.load(search.distances + usize(index) * 4), leastHigh);
    const out = i32x4.bitmask(v128.or(isFarther, f32x4.gt(v128.load(search.scores + usize(index) * 4), upper)));
    bits = index & 4 ? bits | (out << 4) : out;
    put<u8>(search.marks, index >> 3, u8(~bits));
  }
}

/**
 * The nearest of the `count` centres in `search.rivals`, as its place there. Leaves a lower bound on the distance to
 * each in `search.scores`, and an upper bound for the nearest in `search.nearestUpper`.
 */
export function decideAmong(search: Search, values: usize, row: usize, count: i32): i32 {
  const places = search.contenders;
  let left = count;
  if (search.d < MIN_DIMENSIONS) {
    listAllRows(places, count);
  } else {
    markContenders(search, row, count);
    left = listMarked(search.marks, count, search.bitPlaces, places);
    if (left === 1) return get<i32>(places, 0);
  }
  if (search.isSingle) measureExactly<f32>(search, values, places, left);
  else measureExactly<f64>(search, values, places, left);
  let nearest = 0;
  let least: f64 = Infinity;
  for (let index = 0; index < left; index++) {
    const place = get<i32>(places, index);
    const square = get<f64>(search.distances, index);
    put<f32>(search.scores, place, f32(min(sqrt(square) * search.scale * (1 - 1e-5), 1e30)) - 4e-12);
    if (
      index > 0 &&
      (square > least || (square === least && get<i32>(search.rivals, place) > get<i32>(search.rivals, nearest)))
    )
      continue;
    least = square;
    nearest = place;
  }
  search.nearestUpper = f32(sqrt(least) * search.scale * (1 + 1e-5) + 4e-12);
  return nearest;
}
