// The definition of a label: the nearest centre by a left-to-right float64 sum of squared differences, ties to the
// lowest index. Each lane holds one centre's sum, so SIMD leaves the order of the sum alone.
import { Workspace } from '../filter/workspace';
import { storeBoth } from '../simd/lanes';
import { get, loadPair, put, roundUp } from '../simd/values';

function squaredDifferences(pair: v128, center: usize): v128 {
  const difference = f64x2.sub(pair, v128.load(center));
  return f64x2.mul(difference, difference);
}

/** Adds two centres' squares for one column, and then for the next if there is one. */
function addInOrder(sums: v128, left: v128, right: v128, both: bool): v128 {
  const first = f64x2.add(sums, v128.shuffle<f64>(left, right, 0, 2));
  return both ? f64x2.add(first, v128.shuffle<f64>(left, right, 1, 3)) : first;
}

/** The squared distances from a row to its `count` finalists, into `work.finalistSquares`. */
export function measureFinalists<T>(work: Workspace, row: usize, count: i32): void {
  const list = work.finalists;
  const bytes = usize(work.d) * 8;
  for (let index = 0; index < count; index += 4) {
    const a = work.centers + get<usize>(work.candidates, get<i32>(list, index)) * bytes;
    const b = work.centers + get<usize>(work.candidates, get<i32>(list, index + 1)) * bytes;
    const c = work.centers + get<usize>(work.candidates, get<i32>(list, index + 2)) * bytes;
    const d = work.centers + get<usize>(work.candidates, get<i32>(list, index + 3)) * bytes;
    let ab = f64x2.splat(0);
    let cd = ab;
    let from = row;
    let at: usize = 0;
    do {
      const pair = loadPair<T>(from);
      const both = at + 8 < bytes;
      ab = addInOrder(ab, squaredDifferences(pair, a + at), squaredDifferences(pair, b + at), both);
      cd = addInOrder(cd, squaredDifferences(pair, c + at), squaredDifferences(pair, d + at), both);
      from += 2 * sizeof<T>();
      at += 16;
    } while (at < bytes);
    v128.store(work.finalistSquares + usize(index) * 8, ab);
    v128.store(work.finalistSquares + usize(index) * 8, cd, 16);
  }
}

/** Padding lies at infinity. */
function fillExactTiles(work: Workspace): void {
  const d = work.d;
  for (let position = 0; position < roundUp(work.k, 8); position++) {
    const center = get<i32>(work.order, position);
    for (let column = 0; column < d; column++) {
      const value = position < work.k ? get<f64>(work.centers, center * d + column) : Infinity;
      put<f64>(work.exactTiles, (position & ~7) * d + column * 8 + (position & 7), value);
    }
  }
  work.hasExactTiles = true;
}

/** Readies `measurePositions` for a row of T. */
export function loadRowValues<T>(work: Workspace, row: usize): void {
  if (!work.hasExactTiles) fillExactTiles(work);
  const values = work.rowValues;
  for (let column = 0; column < work.d; column += 2)
    v128.store(values + usize(column) * 8, loadPair<T>(row + usize(column) * sizeof<T>()));
}

function leastOfPair(pair: v128): f64 {
  return f64x2.extract_lane(f64x2.pmin(pair, v128.shuffle<f64>(pair, pair, 1, 0)), 0);
}

/** Writes `work.positionSquares` for the whole tiles that hold `count` positions from `first`. Returns the least. */
export function measurePositions(work: Workspace, first: i32, count: i32): f64 {
  const values = work.rowValues;
  const lastValue = values + usize(work.d) * 8;
  let columns = work.exactTiles + usize(first * work.d) * 8;
  let out = work.positionSquares + usize(first) * 8;
  const end = out + usize(count) * 8;
  let least = f64x2.splat(Infinity);
  do {
    let value = v128.load64_splat(values);
    let a = squaredDifferences(value, columns);
    let b = squaredDifferences(value, columns + 16);
    let c = squaredDifferences(value, columns + 32);
    let d = squaredDifferences(value, columns + 48);
    columns += 64;
    for (let at = values + 8; at !== lastValue; at += 8, columns += 64) {
      value = v128.load64_splat(at);
      a = f64x2.add(a, squaredDifferences(value, columns));
      b = f64x2.add(b, squaredDifferences(value, columns + 16));
      c = f64x2.add(c, squaredDifferences(value, columns + 32));
      d = f64x2.add(d, squaredDifferences(value, columns + 48));
    }
    storeBoth(out, a, b);
    storeBoth(out + 32, c, d);
    least = f64x2.pmin(least, f64x2.pmin(f64x2.pmin(a, b), f64x2.pmin(c, d)));
    out += 64;
  } while (out < end);
  return leastOfPair(least);
}

/** The least of what `measurePositions` wrote. */
export function leastSquare(work: Workspace, first: i32, count: i32): f64 {
  let at = work.positionSquares + usize(first) * 8;
  const end = at + usize(count) * 8;
  let least = f64x2.splat(Infinity);
  do {
    least = f64x2.pmin(least, f64x2.pmin(v128.load(at), v128.load(at, 16)));
    at += 32;
  } while (at < end);
  return leastOfPair(least);
}
