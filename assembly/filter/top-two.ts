// Finds the least scores of rows that have just been scored, four rows at a time, one in each lane.
import { evenLanes, leastOfPairs, oddLanes, secondOfPairs } from '../simd/lanes';
import { get } from '../simd/values';
import { headersOf, lowerBound, marginOf, noiseOf, splatOf, upperBound } from './error-bounds';
import { FAR, Workspace } from './workspace';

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

/** Four scores, with FAR in place of the one that lines up with the middle of `work.ownMask`. */
function unlessOwn(scores: usize, mask: usize): v128 {
  return i32x4.max_s(v128.load(scores), v128.load(mask));
}

/** Four rows' least scores, each but for its own position. `mask` is `work.ownMask`, moved on by the first position. */
export function leastOfOthers(
  scores: usize,
  line: usize,
  mask: usize,
  ownA: i32,
  ownB: i32,
  ownC: i32,
  ownD: i32,
): v128 {
  let a = unlessOwn(scores, mask - usize(ownA << 2));
  let b = unlessOwn(scores + line, mask - usize(ownB << 2));
  let c = unlessOwn(scores + 2 * line, mask - usize(ownC << 2));
  let d = unlessOwn(scores + 3 * line, mask - usize(ownD << 2));
  if (line > 16) {
    const end = scores + line - 16;
    do {
      scores += 16;
      mask += 16;
      a = i32x4.min_s(a, unlessOwn(scores, mask - usize(ownA << 2)));
      b = i32x4.min_s(b, unlessOwn(scores + line, mask - usize(ownB << 2)));
      c = i32x4.min_s(c, unlessOwn(scores + 2 * line, mask - usize(ownC << 2)));
      d = i32x4.min_s(d, unlessOwn(scores + 3 * line, mask - usize(ownD << 2)));
    } while (scores < end);
  }
  return leastOfPairs(leastOfPairs(a, b), leastOfPairs(c, d));
}

/**
 * For each row just scored, a lower bound on its distance to all those centres but its own, into `work.othersLower`.
 * `owns` holds a position for every row, and its sign bit is ignored.
 */
export function boundOthers(
  work: Workspace,
  quantized: usize,
  list: usize,
  count: i32,
  first: i32,
  width: i32,
  owns: usize,
): void {
  const stride = work.rowBytes;
  const line = usize(width) * 4;
  const mask = work.ownMask + usize(first) * 4;
  const end = list + usize(count) * 4;
  let scores = work.scores;
  let out = work.othersLower;
  do {
    const a = get<i32>(list, 0);
    const b = get<i32>(list, 1);
    const c = get<i32>(list, 2);
    const d = get<i32>(list, 3);
    const least = inline.always(
      leastOfOthers(scores, line, mask, get<i32>(owns, a), get<i32>(owns, b), get<i32>(owns, c), get<i32>(owns, d)),
    );
    const ab = headersOf(quantized, stride, a, b);
    const cd = headersOf(quantized, stride, c, d);
    const noise = noiseOf(work, oddLanes(ab, cd));
    const margin = marginOf(work, evenLanes(ab, cd));
    v128.store(out, inline.always(lowerBound(work, least, noise, margin)));
    scores += 4 * line;
    out += 16;
    list += 16;
  } while (list < end);
}

/** Where `rankTwoNearest` puts its results, from `work.topTwo`: BATCH of each. */
export const NEAREST_UPPER: usize = 0;
export const NEAREST_LOWER: usize = 256;
export const SECOND_LOWER: usize = 512;
/** The nearest centre's position, with the sign bit set if the second may be as near. */
export const NEAREST_POSITION: usize = 768;

/** Scores with their places in their lowest bits, so that one min finds both the least score and its place. */
export function tagged(scores: v128, keep: v128, places: v128): v128 {
  return v128.or(v128.and(scores, keep), places);
}

/** Ranks the two least scores of the `count` rows in `work.keptPlaces`, just scored against positions from `first`. */
export function rankTwoNearest(
  work: Workspace,
  quantized: usize,
  list: usize,
  count: i32,
  first: i32,
  width: i32,
): void {
  const stride = work.rowBytes;
  const scores = work.scores;
  const line = usize(width) * 4;
  let kept = work.keptPlaces;
  const end = kept + usize(count) * 4;
  let out = work.topTwo;
  do {
    const keep = splatOf(work, offsetof<Workspace>('scoreBits'));
    const atA = scores + get<usize>(kept, 0) * line;
    const atB = scores + get<usize>(kept, 1) * line;
    const atC = scores + get<usize>(kept, 2) * line;
    const atD = scores + get<usize>(kept, 3) * line;
    let places = i32x4(0, 1, 2, 3);
    let a = tagged(v128.load(atA), keep, places);
    let b = tagged(v128.load(atB), keep, places);
    let c = tagged(v128.load(atC), keep, places);
    let d = tagged(v128.load(atD), keep, places);
    let a2 = f32x4.splat(FAR);
    let b2 = a2;
    let c2 = a2;
    let d2 = a2;
    for (let at: usize = 16; at < line; at += 16) {
      places = i32x4.add(places, i32x4.splat(4));
      const nextA = tagged(v128.load(atA + at), keep, places);
      const nextB = tagged(v128.load(atB + at), keep, places);
      a2 = i32x4.min_s(a2, i32x4.max_s(a, nextA));
      a = i32x4.min_s(a, nextA);
      b2 = i32x4.min_s(b2, i32x4.max_s(b, nextB));
      b = i32x4.min_s(b, nextB);
      const nextC = tagged(v128.load(atC + at), keep, places);
      const nextD = tagged(v128.load(atD + at), keep, places);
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
      get<i32>(list, get<i32>(kept, 0)),
      get<i32>(list, get<i32>(kept, 1)),
    );
    const headersCD = headersOf(
      quantized,
      stride,
      get<i32>(list, get<i32>(kept, 2)),
      get<i32>(list, get<i32>(kept, 3)),
    );
    const noise = noiseOf(work, oddLanes(headersAB, headersCD));
    const margin = marginOf(work, evenLanes(headersAB, headersCD));
    const upper = inline.always(upperBound(work, least, noise, margin));
    const secondLower = inline.always(lowerBound(work, second, noise, margin));
    const nearTie = i32x4.shl(f32x4.le(secondLower, upper), 31);
    v128.store(out, upper, NEAREST_UPPER);
    v128.store(out, inline.always(lowerBound(work, least, noise, margin)), NEAREST_LOWER);
    v128.store(out, secondLower, SECOND_LOWER);
    v128.store(out, v128.or(i32x4.add(v128.andnot(least, keep), i32x4.splat(first)), nearTie), NEAREST_POSITION);
    out += 16;
    kept += 16;
  } while (kept < end);
}
