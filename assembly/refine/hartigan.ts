// Hartigan's method: a row changes cluster whenever that lowers the cost once both centres have followed.
//
// A cluster is a centre c and a mass a: its weight, or under cosine the length of the weighted sum of its rows. When a
// row x of weight w joins it, at squared distance r² from c, and with t = a + w,
//
//   the mass becomes     a′ = t, or under cosine t·√(1 − a·w·r²/t²),
//   the centre becomes   (a·c + w·x) / a′, and
//   the weighted squared distances grow by   2·a·w·r² / (t + a′).
//
// With a negative w the same formulas take the row out. Each row changes the centres for the next, so rows must come in
// order.
import { get, loadNextPair, loadOne, loadPair, put, sumOfPair, weightOf } from '../simd/values';

function growth(mass: f64, weight: f64, square: f64, isCosine: bool): f64 {
  const total = mass + weight;
  const after = isCosine ? total * sqrt(max(1 - (mass / total) * (weight / total) * square, 0)) : total;
  return square * weight * ((2 * mass) / (total + after));
}

function addSquare(sum: v128, left: v128, right: v128): v128 {
  const difference = f64x2.sub(left, right);
  return f64x2.add(sum, f64x2.mul(difference, difference));
}

/** A row's squared distances to two centres, which take little longer than one. */
function squaredDistances<T>(row: usize, first: usize, second: usize, d: i32): v128 {
  let firstLow = f64x2.splat(0);
  let firstHigh = firstLow;
  let secondLow = firstLow;
  let secondHigh = firstLow;
  const end = first + usize(d) * 8;
  if (d >= 4) {
    const last = end - 32;
    do {
      const low = loadPair<T>(row);
      const high = loadNextPair<T>(row);
      firstLow = addSquare(firstLow, low, v128.load(first));
      firstHigh = addSquare(firstHigh, high, v128.load(first, 16));
      secondLow = addSquare(secondLow, low, v128.load(second));
      secondHigh = addSquare(secondHigh, high, v128.load(second, 16));
      row += 4 * sizeof<T>();
      first += 32;
      second += 32;
    } while (first <= last);
  }
  let sums = f64x2(sumOfPair(f64x2.add(firstLow, firstHigh)), sumOfPair(f64x2.add(secondLow, secondHigh)));
  for (; first < end; row += sizeof<T>(), first += 8, second += 8) {
    sums = addSquare(sums, f64x2.splat(loadOne<T>(row)), f64x2(load<f64>(first), load<f64>(second)));
  }
  return sums;
}

/** Scales a centre to unit length, unless it is all zeros, and returns the length that it had. */
function makeUnit(center: usize, d: i32): f64 {
  const end = center + usize(d & ~1) * 8;
  const last = d & 1 ? load<f64>(end) : 0;
  let squares = f64x2(last * last, 0);
  for (let at = center; at < end; at += 16) squares = f64x2.add(squares, f64x2.mul(v128.load(at), v128.load(at)));
  const length = sqrt(sumOfPair(squares));
  if (length === 0) return 0;
  const factor = f64x2.splat(1 / length);
  for (let at = center; at < end; at += 16) v128.store(at, f64x2.mul(v128.load(at), factor));
  if (d & 1) store<f64>(end, last / length);
  return length;
}

/**
 * The centre moves by a share of x − c, so that the mean of equal rows is exactly that row. Under cosine its length is
 * then measured, since errors in the formula for a′ would grow from row to row.
 */
function addRow<T>(row: usize, d: i32, center: usize, massAt: usize, weight: f64, isCosine: bool): void {
  const total = load<f64>(massAt) + weight;
  const share = weight / total;
  const shares = f64x2.splat(share);
  const end = center + usize(d & ~1) * 8;
  if (d > 1) {
    let at = center;
    do {
      const pair = v128.load(at);
      v128.store(at, f64x2.add(pair, f64x2.mul(f64x2.sub(loadPair<T>(row), pair), shares)));
      row += 2 * sizeof<T>();
      at += 16;
    } while (at < end);
  }
  if (d & 1) store<f64>(end, load<f64>(end) + (loadOne<T>(row) - load<f64>(end)) * share);
  store<f64>(massAt, isCosine ? total * makeUnit(center, d) : total);
}

export function joinRowsOf<T>(
  rows: usize,
  weights: usize,
  labels: usize,
  count: i32,
  d: i32,
  centers: usize,
  masses: usize,
  isCosine: bool,
): void {
  for (let index = 0; index < count; index++, rows += usize(d) * sizeof<T>()) {
    const own = get<i32>(labels, index);
    const weight = weightOf(weights, index);
    if (own < 0 || weight === 0) continue;
    addRow<T>(rows, d, centers + usize(own * d) * 8, masses + usize(own) * 8, weight, isCosine);
  }
}

function candidateAt(list: usize, place: i32, own: i32): i32 {
  return list ? get<i32>(list, place) : own ^ 1;
}

export function sweepRowsOf<T>(
  rows: usize,
  weights: usize,
  labels: usize,
  count: i32,
  d: i32,
  centers: usize,
  masses: usize,
  isCosine: bool,
  candidates: usize,
  width: i32,
  totals: usize,
): void {
  for (let index = 0; index < count; index++, rows += usize(d) * sizeof<T>()) {
    const own = get<i32>(labels, index);
    const weight = weightOf(weights, index);
    const list = candidates ? candidates + usize(index * width) * 4 : 0;
    if (own < 0 || weight === 0 || (list && load<i32>(list) < 0)) continue;
    // A row that is nearly all of its cluster stays: the centre of the rest would lose its digits.
    if (get<f64>(masses, own) < 1.001 * weight) continue;
    let saving: f64 = 0;
    let least: f64 = 0;
    let bestPlace = -1;
    let squares = f64x2.splat(0);
    // Place −1 stands for the row's own cluster. `width` is odd, so distances come in pairs.
    for (let place = -1; place < width; place++) {
      const other = place < 0 ? own : candidateAt(list, place, own);
      if (other < 0) break;
      if (place & 1) {
        const next = max(candidateAt(list, place + 1, own), 0);
        const first = centers + usize(other * d) * 8;
        squares = inline.always(squaredDistances<T>(rows, first, centers + usize(next * d) * 8, d));
      }
      const square = place & 1 ? f64x2.extract_lane(squares, 0) : f64x2.extract_lane(squares, 1);
      const cost = inline.always(growth(get<f64>(masses, other), place < 0 ? -weight : weight, square, isCosine));
      if (place < 0) {
        saving = -cost;
        // A move must save more than rounding could.
        least = saving * (1 - 1e-9);
      } else if (cost < least) {
        least = cost;
        bestPlace = place;
      }
    }
    if (bestPlace < 0) continue;
    const best = candidateAt(list, bestPlace, own);
    addRow<T>(rows, d, centers + usize(own * d) * 8, masses + usize(own) * 8, -weight, isCosine);
    addRow<T>(rows, d, centers + usize(best * d) * 8, masses + usize(best) * 8, weight, isCosine);
    put<i32>(labels, index, best);
    if (list) put<i32>(list, bestPlace, own);
    v128.store(totals, f64x2.add(v128.load(totals), f64x2(saving - least, saving)));
  }
}
