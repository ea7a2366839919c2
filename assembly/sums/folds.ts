// Exact partial sums of rows. (x + M) − M, with M = 1.5·2^(e + 52), is x rounded to a multiple of 2^e. Cutting each
// value at several such grids gives folds so short that float64 sums of them are exact. Exact sums do not depend on
// order, and a row can leave one sum and join another without drift.
//
// A cluster's record, in float64: its rows; those of them with positive weight; then for each pair of columns, one
// pair of sums for each fold, coarsest first. Weighted rows have a further pair of columns that starts with the weight.

import { distanceSaved } from '../rows/distance';
import { prefetchRows } from '../simd/lists';
import { get, labelOf, loadPair, weightOf } from '../simd/values';
import { addExactly } from './accumulator';

/** The leading 26 bits, so that products of halves are exact (Veltkamp). */
function upperHalf(pair: v128): v128 {
  const spread = f64x2.mul(pair, f64x2.splat(134217729));
  return f64x2.sub(spread, f64x2.sub(spread, pair));
}

/** a·b − fl(a·b), exactly (Dekker). */
function productError(a: v128, b: v128): v128 {
  const aHigh = upperHalf(a);
  const bHigh = upperHalf(b);
  const aLow = f64x2.sub(a, aHigh);
  const bLow = f64x2.sub(b, bHigh);
  const high = f64x2.sub(f64x2.mul(aHigh, bHigh), f64x2.mul(a, b));
  return f64x2.add(f64x2.add(f64x2.add(high, f64x2.mul(aHigh, bLow)), f64x2.mul(aLow, bHigh)), f64x2.mul(aLow, bLow));
}

function addTo(sums: usize, pair: v128): void {
  v128.store(sums, f64x2.add(v128.load(sums), pair));
}

/** Adds one fold at `to`, and if `isMove` takes it from the record that lies `back` bytes on. */
function shiftFold(to: usize, fold: v128, isMove: bool, back: usize): void {
  addTo(to, fold);
  if (isMove) v128.store(to + back, f64x2.sub(v128.load(to + back), fold));
}

/** `magic` holds M for each fold but the last, which takes what is left. */
function addFolds(to: usize, pair: v128, magic: usize, folds: i32, isMove: bool, back: usize): void {
  const last = to + usize(folds - 1) * 16;
  for (; to < last; magic += 8, to += 16) {
    const grid = v128.load64_splat(magic);
    const rounded = f64x2.sub(f64x2.add(pair, grid), grid);
    inline.always(shiftFold(to, rounded, isMove, back));
    pair = f64x2.sub(pair, rounded);
    // The finest folds are often there for a few tiny values.
    if (!v128.any_true(pair)) return;
  }
  inline.always(shiftFold(to, pair, isMove, back));
}

/** The same over an unweighted row, unrolled for the three folds or fewer that most data needs. */
function addPlain<T>(to: usize, row: usize, end: usize, magic: usize, folds: i32, isMove: bool, back: usize): void {
  const coarse = v128.load64_splat(magic);
  if (folds === 1) {
    do {
      inline.always(shiftFold(to, loadPair<T>(row), isMove, back));
      row += 2 * sizeof<T>();
      to += 16;
    } while (row < end);
  } else if (folds === 2) {
    do {
      const pair = loadPair<T>(row);
      const first = f64x2.sub(f64x2.add(pair, coarse), coarse);
      inline.always(shiftFold(to, first, isMove, back));
      inline.always(shiftFold(to + 16, f64x2.sub(pair, first), isMove, back));
      row += 2 * sizeof<T>();
      to += 32;
    } while (row < end);
  } else if (folds > 3) {
    do {
      inline.always(addFolds(to, loadPair<T>(row), magic, folds, isMove, back));
      to += usize(folds) * 16;
      row += 2 * sizeof<T>();
    } while (row < end);
  } else {
    const fine = v128.load64_splat(magic, 8);
    do {
      const pair = loadPair<T>(row);
      const first = f64x2.sub(f64x2.add(pair, coarse), coarse);
      const rest = f64x2.sub(pair, first);
      const second = f64x2.sub(f64x2.add(rest, fine), fine);
      inline.always(shiftFold(to, first, isMove, back));
      inline.always(shiftFold(to + 16, second, isMove, back));
      inline.always(shiftFold(to + 32, f64x2.sub(rest, second), isMove, back));
      row += 2 * sizeof<T>();
      to += 48;
    } while (row < end);
  }
}

/** The sums of all clusters. With an odd d, the last pair's second column holds no meaningful value. */
@unmanaged
export class Sums {
  weightScale: f64;
  d: i32;
  folds: i32;
  magic: usize;
  recordBytes: usize;
  records: usize;
}

function addWeighted<T>(sums: Sums, cluster: i32, rows: usize, weights: usize, row: i32, sign: f64): void {
  const record = sums.records + usize(cluster) * sums.recordBytes;
  const weight = get<f64>(weights, row);
  store<f64>(record, load<f64>(record) + sign);
  if (weight === 0) return;
  store<f64>(record, load<f64>(record, 8) + sign, 8);
  const factor = f64x2.splat(sign * weight * sums.weightScale);
  const magic = sums.magic;
  const folds = sums.folds;
  let at = rows + usize(row * sums.d) * sizeof<T>();
  const end = at + usize(sums.d) * sizeof<T>();
  let to = record + 16;
  do {
    const pair = loadPair<T>(at);
    // Indicators and counts are mostly zeros.
    if (v128.any_true(pair)) {
      addFolds(to, productError(pair, factor), magic, folds, false, 0);
      addFolds(to, f64x2.mul(pair, factor), magic, folds, false, 0);
    }
    to += usize(folds) * 16;
    at += 2 * sizeof<T>();
  } while (at < end);
  addFolds(to, factor, magic, folds, false, 0);
}

export function addRows<T>(sums: Sums, rows: usize, weights: usize, labels: usize, count: i32): void {
  const folds = sums.folds;
  if (weights) {
    for (let row = 0; row < count; row++) addWeighted<T>(sums, labelOf(labels, row), rows, weights, row, 1);
    return;
  }
  const magic = sums.magic;
  const records = sums.records;
  const recordBytes = sums.recordBytes;
  const rowBytes = usize(sums.d) * sizeof<T>();
  const ones = f64x2.splat(1);
  for (let row = 0; row < count; row++, rows += rowBytes) {
    const record = records + usize(labelOf(labels, row)) * recordBytes;
    addTo(record, ones);
    inline.always(addPlain<T>(record + 16, rows, rows + rowBytes, magic, folds, false, 0));
  }
}

/** `moves` holds (row, old label) pairs. `gain` gets the cost that the moves saved. */
export function moveRows<T>(
  sums: Sums,
  rows: usize,
  weights: usize,
  labels: usize,
  moves: usize,
  count: i32,
  centers: usize,
  gain: usize,
): void {
  if (count === 0) return;
  const d = sums.d;
  const folds = sums.folds;
  const magic = sums.magic;
  const rowBytes = usize(d) * sizeof<T>();
  const ones = f64x2.splat(1);
  prefetchRows(rows, rowBytes, moves, count, 8, moves + usize(count) * 8);
  for (let move = 0; move < count; move++) {
    const row = get<i32>(moves, 2 * move);
    const from = get<i32>(moves, 2 * move + 1);
    const to = get<i32>(labels, row);
    const values = rows + usize(row) * rowBytes;
    const saved = inline.always(
      distanceSaved<T>(values, centers + usize(from * d) * 8, centers + usize(to * d) * 8, d),
    );
    addExactly(gain, saved * weightOf(weights, row));
    if (weights) {
      addWeighted<T>(sums, from, rows, weights, row, -1);
      addWeighted<T>(sums, to, rows, weights, row, 1);
    } else {
      const record = sums.records + usize(to) * sums.recordBytes;
      const back = usize(from - to) * sums.recordBytes;
      shiftFold(record, ones, true, back);
      inline.always(addPlain<T>(record + 16, values, values + rowBytes, magic, folds, true, back));
    }
  }
}
