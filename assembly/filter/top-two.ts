// Finds the least scores of rows that have just been scored, four rows at a time, one in each lane.
import { evenLanes, leastOfPairs, oddLanes, secondOfPairs } from '../simd/lanes';
import { get } from '../simd/values';
import { headersOf, lowerBound, marginOf, noiseOf, upperBound } from './error-bounds';
import { FAR, Search } from './workspace';

/** The least of `bytes` of scores for each of four rows, which lie `line` bytes apart. */
export function leastOfFour(scores: usize, line: usize, bytes: usize): v128 {
  let a = v128.load(scores);
  let b = v128.load(scores + line);
  let c = v128.load(scores + 2 * line);
  let d = v128.load(scores + 3 * line);
  if (bytes > 16) {
    const end = scores + bytes - 16;
    do {
      a = i32x4.min_s(a, v128.load(scores, 16));
      b = i32x4.min_s(b, v128.load(scores + line, 16));
      c = i32x4.min_s(c, v128.load(scores + 2 * line, 16));
      d = i32x4.min_s(d, v128.load(scores + 3 * line, 16));
      scores += 16;
    } while (scores < end);
  }
  return leastOfPairs(leastOfPairs(a, b), leastOfPairs(c, d));
}

/** Four scores, but FAR for one that lies over the middle of `search.blind`. */
function unlessOwn(scores: usize, blind: usize): v128 {
  return i32x4.max_s(v128.load(scores), v128.load(blind));
}

/** Four rows' least scores, each but for its own position. `blind` is `search.blind`, moved on by the first position. */
export function leastOfOthers(
  scores: usize,
  line: usize,
  blind: usize,
  ownA: i32,
  ownB: i32,
  ownC: i32,
  ownD: i32,
): v128 {
  let a = unlessOwn(scores, blind - usize(ownA << 2));
  let b = unlessOwn(scores + line, blind - usize(ownB << 2));
  let c = unlessOwn(scores + 2 * line, blind - usize(ownC << 2));
  let d = unlessOwn(scores + 3 * line, blind - usize(ownD << 2));
  if (line > 16) {
    const end = scores + line - 16;
    do {
      scores += 16;
      blind += 16;
      a = i32x4.min_s(a, unlessOwn(scores, blind - usize(ownA << 2)));
      b = i32x4.min_s(b, unlessOwn(scores + line, blind - usize(ownB << 2)));
      c = i32x4.min_s(c, unlessOwn(scores + 2 * line, blind - usize(ownC << 2)));
      d = i32x4.min_s(d, unlessOwn(scores + 3 * line, blind - usize(ownD << 2)));
    } while (scores < end);
  }
  return leastOfPairs(leastOfPairs(a, b), leastOfPairs(c, d));
}

/**
 * For each row just scored, a lower bound on its distance to all those centres but its own, into `search.ranks`.
 * `owns` holds a position for every row, and its sign bit is ignored.
 */
export function boundOthers(
  search: Search,
  quantized: usize,
  list: usize,
  count: i32,
  first: i32,
  width: i32,
  owns: usize,
): void {
  const stride = search.rowBytes;
  const line = usize(width) * 4;
  const blind = search.blind + usize(first) * 4;
  const end = list + usize(count) * 4;
  let scores = search.scores;
  let out = search.ranks;
  do {
    const a = get<i32>(list, 0);
    const b = get<i32>(list, 1);
    const c = get<i32>(list, 2);
    const d = get<i32>(list, 3);
    const least = inline.always(
      leastOfOthers(scores, line, blind, get<i32>(owns, a), get<i32>(owns, b), get<i32>(owns, c), get<i32>(owns, d)),
    );
    const ab = headersOf(quantized, stride, a, b);
    const cd = headersOf(quantized, stride, c, d);
    const noise = noiseOf(search, oddLanes(ab, cd));
    const margin = marginOf(search, evenLanes(ab, cd));
    v128.store(out, inline.always(lowerBound(search, least, noise, margin)));
    scores += 4 * line;
    out += 16;
    list += 16;
  } while (list < end);
}

/** Where `rankTwoNearest` puts its results, from `search.ranks`: BATCH of each. */
export const NEAREST_UPPER: usize = 0;
export const NEAREST_LOWER: usize = 256;
export const SECOND_LOWER: usize = 512;
/** The nearest centre's position, with the sign bit set if the second may be as near. */
export const NEAREST_POSITION: usize = 768;

/** A score with its place in its lowest bits, so that one min finds both. */
function tagged(scores: usize, keep: v128, places: v128): v128 {
  return v128.or(v128.and(v128.load(scores), keep), places);
}

/**
 * Ranks the two best scores of some of the rows just scored, which have `scored` each. `picks` holds their places in
 * `list`, padded to four, and `windows` where among its scores each one's `width` begin. `first` is the first position.
 */
export function rankTwoNearest(
  search: Search,
  quantized: usize,
  list: usize,
  picks: usize,
  count: i32,
  windows: usize,
  first: i32,
  width: i32,
  scored: i32,
): void {
  const stride = search.rowBytes;
  const scores = search.scores;
  const line = usize(scored) * 4;
  const end = picks + usize(count) * 4;
  let out = search.ranks;
  do {
    const keep = search.scoreBits;
    const atA = scores + get<usize>(picks, 0) * line + get<usize>(windows, 0) * 4;
    const atB = scores + get<usize>(picks, 1) * line + get<usize>(windows, 1) * 4;
    const atC = scores + get<usize>(picks, 2) * line + get<usize>(windows, 2) * 4;
    const atD = scores + get<usize>(picks, 3) * line + get<usize>(windows, 3) * 4;
    let places = i32x4(0, 1, 2, 3);
    let a = tagged(atA, keep, places);
    let b = tagged(atB, keep, places);
    let c = tagged(atC, keep, places);
    let d = tagged(atD, keep, places);
    let a2 = f32x4.splat(FAR);
    let b2 = a2;
    let c2 = a2;
    let d2 = a2;
    for (let at: usize = 16; at < usize(width) * 4; at += 16) {
      places = i32x4.add(places, i32x4.splat(4));
      const nextA = tagged(atA + at, keep, places);
      const nextB = tagged(atB + at, keep, places);
      a2 = i32x4.min_s(a2, i32x4.max_s(a, nextA));
      a = i32x4.min_s(a, nextA);
      b2 = i32x4.min_s(b2, i32x4.max_s(b, nextB));
      b = i32x4.min_s(b, nextB);
      const nextC = tagged(atC + at, keep, places);
      const nextD = tagged(atD + at, keep, places);
      c2 = i32x4.min_s(c2, i32x4.max_s(c, nextC));
      c = i32x4.min_s(c, nextC);
      d2 = i32x4.min_s(d2, i32x4.max_s(d, nextD));
      d = i32x4.min_s(d, nextD);
    }
    const ab = leastOfPairs(a, b);
    const cd = leastOfPairs(c, d);
    const least = leastOfPairs(ab, cd);
    const second = secondOfPairs(ab, cd, secondOfPairs(a, b, a2, b2), secondOfPairs(c, d, c2, d2));

    const headersAB = headersOf(
      quantized,
      stride,
      get<i32>(list, get<i32>(picks, 0)),
      get<i32>(list, get<i32>(picks, 1)),
    );
    const headersCD = headersOf(
      quantized,
      stride,
      get<i32>(list, get<i32>(picks, 2)),
      get<i32>(list, get<i32>(picks, 3)),
    );
    const noise = noiseOf(search, oddLanes(headersAB, headersCD));
    const margin = marginOf(search, evenLanes(headersAB, headersCD));
    const upper = inline.always(upperBound(search, least, noise, margin));
    const secondLower = inline.always(lowerBound(search, second, noise, margin));
    const doubt = i32x4.shl(f32x4.le(secondLower, upper), 31);
    v128.store(out, upper, NEAREST_UPPER);
    v128.store(out, inline.always(lowerBound(search, least, noise, margin)), NEAREST_LOWER);
    v128.store(out, secondLower, SECOND_LOWER);
    v128.store(
      out,
      v128.or(i32x4.add(v128.andnot(least, keep), i32x4.add(v128.load(windows), i32x4.splat(first))), doubt),
      NEAREST_POSITION,
    );
    out += 16;
    picks += 16;
    windows += 16;
  } while (picks < end);
}
