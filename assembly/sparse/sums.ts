// The clusters' exact sums, in the records of assembly/sums/folds.ts. A row touches only its own columns.
import { get, labelOf } from '../simd/values';
import { Rows, startOf } from './rows';

/** Written by the host: see src/sparse/sums.ts. */
@unmanaged
export class Sums {
  records: usize;
  recordBytes: usize;
  /** The rounding constant of each fold but the last, and then the scale of the weights. */
  magic: usize;
  folds: i32;
  weights: usize;
  /** Each row's cluster in the sums, with 0 for none; and its new one, with 0 for the first. */
  before: usize;
  after: usize;
}

function addAt(place: usize, term: f64): void {
  store<f64>(place, load<f64>(place) + term);
}

/** Cuts a term into its folds. Rounding is symmetric, so a negated term takes away just what the term added. */
function addFolds(place: usize, term: f64, magic: usize, folds: i32): void {
  for (let fold = 1; fold < folds; fold++, place += 16, magic += 8) {
    const part = term + load<f64>(magic) - load<f64>(magic);
    addAt(place, part);
    term -= part;
  }
  addAt(place, term);
}

function upperHalf(value: f64): f64 {
  const spread = value * 134217729;
  return spread - (spread - value);
}

/** a·b minus a·b rounded, exactly (Dekker). */
function productError(a: f64, b: f64): f64 {
  const aHigh = upperHalf(a);
  const bHigh = upperHalf(b);
  return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

function addRow(rows: Rows, row: i32, sums: Sums, cluster: i32, sign: f64): void {
  const record = sums.records + usize(cluster) * sums.recordBytes;
  const magic = sums.magic;
  const folds = sums.folds;
  const weights = sums.weights;
  const weight = weights ? sign * get<f64>(weights, row) * get<f64>(magic, folds - 1) : sign;
  addAt(record, sign);
  if (weight === 0) return;
  addAt(record + 8, sign);
  if (weights) addFolds(record + sums.recordBytes - usize(16 * folds), weight, magic, folds);
  const indices = rows.indices;
  const values = rows.values;
  for (let at = startOf(rows, row), end = startOf(rows, row + 1); at < end; at++) {
    const column = get<i32>(indices, at);
    const place = record + 16 + usize((column & ~1) * folds + (column & 1)) * 8;
    const value = get<f64>(values, at);
    inline.always(addFolds(place, weight * value, magic, folds));
    if (weights) addFolds(place, productError(weight, value), magic, folds);
  }
}

/** Brings the clusters from `first` up to `end` from the old labels of `count` rows to the new. */
export function moveRows(rows: Rows, count: i32, sums: Sums, first: i32, end: i32): void {
  const before = sums.before;
  const after = sums.after;
  for (let row = 0; row < count; row++) {
    const from = before ? get<i32>(before, row) : -1;
    const to = labelOf(after, row);
    if (from === to) continue;
    if (u32(from - first) < u32(end - first)) addRow(rows, row, sums, from, -1);
    if (u32(to - first) < u32(end - first)) addRow(rows, row, sums, to, 1);
  }
}
