// Dense centres, and the distance from a sparse row to one of them that decides its label.
import { get, labelOf, put } from '../simd/values';
import { Rows, scaleFor, startOf } from './rows';
import { laneOf, TILE, tileStride } from './tiles';

/** Written by the host: see src/sparse/kernel.ts. */
@unmanaged
export class Centers {
  k: i32;
  d: i32;
  /** float64, row-major. */
  values: usize;
  /** Each centre's squared length, and what rounding took from it. */
  norms: usize;
  normErrors: usize;
  /** The scaled float32 copy, or 0 if only distances are wanted. */
  tiles: usize;
  scale: f64;
}

/** a + b − sum, exactly, where sum is a + b rounded (Knuth). */
function sumError(a: f64, b: f64, sum: f64): f64 {
  const share = sum - a;
  return a - (sum - share) + (b - share);
}

function valuesOf(centers: Centers, center: i32): usize {
  return centers.values + usize(center) * usize(centers.d) * 8;
}

/** Fills in all that follows from the values. */
export function loadCenters(centers: Centers): void {
  const k = centers.k;
  const d = centers.d;
  let largest: f64 = 0;
  for (let center = 0; center < k; center++) {
    const values = valuesOf(centers, center);
    let sum: f64 = 0;
    let error: f64 = 0;
    for (let column = 0; column < d; column++) {
      const square = get<f64>(values, column) * get<f64>(values, column);
      error += inline.always(sumError(sum, square, sum + square));
      sum += square;
    }
    put<f64>(centers.norms, center, sum);
    put<f64>(centers.normErrors, center, error);
    largest = max(largest, sum);
  }
  const scale = scaleFor(largest);
  centers.scale = scale;
  if (!centers.tiles) return;
  for (let first = 0; first < k; first += TILE) {
    const stride = tileStride(k, first);
    const lanes = min(TILE, k - first);
    let out = laneOf(centers.tiles, d, first);
    for (let column = 0; column < d; column++, out += stride) {
      // Clears the lanes that no centre has.
      v128.store(out + stride - 16, f32x4.splat(0));
      let from = valuesOf(centers, first) + usize(column) * 8;
      for (let lane = 0; lane < lanes; lane++, from += usize(d) * 8) put<f32>(out, lane, f32(load<f64>(from) * scale));
    }
  }
}

/**
 * The sum of (x − c)² over the row's columns, plus the sum of c² over the others. That is all of |c|² less its part in
 * the row's columns. Both are carried in twice the precision, so the difference loses nothing to cancellation.
 */
export function distance(rows: Rows, row: i32, centers: Centers, center: i32): f64 {
  const values = valuesOf(centers, center);
  const indices = rows.indices;
  const entries = rows.values;
  let inside: f64 = 0;
  let covered: f64 = 0;
  let error: f64 = 0;
  for (let at = startOf(rows, row), end = startOf(rows, row + 1); at < end; at++) {
    const c = get<f64>(values, get<i32>(indices, at));
    const difference = get<f64>(entries, at) - c;
    inside += difference * difference;
    error += inline.always(sumError(covered, c * c, covered + c * c));
    covered += c * c;
  }
  return inside + max(get<f64>(centers.norms, center) - covered + (get<f64>(centers.normErrors, center) - error), 0);
}

/** The distances of `count` rows from `first` to their centres. With `wins`, only of those that have the bit `trial`. */
export function measure(
  rows: Rows,
  first: i32,
  count: i32,
  centers: Centers,
  labels: usize,
  out: usize,
  wins: usize,
  trial: i32,
): void {
  for (let at = 0; at < count; at++) {
    if (!wins || (get<i32>(wins, at) >>> trial) & 1)
      put<f64>(out, at, distance(rows, first + at, centers, labelOf(labels, at)));
  }
}
