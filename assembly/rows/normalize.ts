// Rows at unit length, for cosine distance.
import { loadOne, loadPair, sumOfPair } from '../simd/values';

function sumOfSquares<T>(row: usize, d: i32, factor: v128): f64 {
  const end = row + usize(d & ~1) * sizeof<T>();
  const last = d & 1 ? f64x2.mul(f64x2.replace_lane(f64x2.splat(0), 0, loadOne<T>(end)), factor) : f64x2.splat(0);
  let sum = f64x2.mul(last, last);
  for (; row < end; row += 2 * sizeof<T>()) {
    const pair = f64x2.mul(loadPair<T>(row), factor);
    sum = f64x2.add(sum, f64x2.mul(pair, pair));
  }
  return sumOfPair(sum);
}

/** `out` may be `rows`. Returns the first row that is all zeros, or −1. */
export function normalizeRows<T>(rows: usize, count: i32, d: i32, out: usize): i32 {
  const rowBytes = usize(d) * sizeof<T>();
  for (let row = 0; row < count; row++, rows += rowBytes, out += rowBytes) {
    let factor = f64x2.splat(1);
    let sum = sumOfSquares<T>(rows, d, factor);
    if (sum < 1e-270 || sum > 1e300) {
      // 2^±600 brings the squares back into range and changes no digit.
      factor = i64x2.splat(i64(sum < 1 ? 1623 : 423) << 52);
      sum = sumOfSquares<T>(rows, d, factor);
    }
    if (sum === 0) return row;
    const length = f64x2.splat(sqrt(sum));
    let at: usize = 0;
    do {
      const pair = f64x2.div(f64x2.mul(loadPair<T>(rows + at), factor), length);
      const stored = sizeof<T>() === 8 ? pair : f32x4.demote_f64x2_zero(pair);
      v128.store_lane<T>(out + at, stored, 0);
      if (at + sizeof<T>() < rowBytes) v128.store_lane<T>(out + at, stored, 1, sizeof<T>());
      at += 2 * sizeof<T>();
    } while (at < rowBytes);
  }
  return -1;
}
