// Undoes logarithms, so that means can be given in the input's units.
//
// e^x = 2^n e^r, where n is the integer nearest to x / ln 2, so |r| ≤ 0.35. Thirteen terms of the series then leave a
// relative error near 1e-16.
import { get, put } from '../simd/values';

function step(sum: v128, r: v128, coefficient: f64): v128 {
  return f64x2.add(f64x2.mul(sum, r), f64x2.splat(coefficient));
}

/** Replaces each float64 x, within ±709, by sign(x) (e^|x| − 1), two at a time. */
function exponentiate(values: usize, count: i32): void {
  const end = values + usize(count) * 8;
  // Adding this rounds to an integer, and leaves it in the low bits with the exponent's bias.
  const rounder = f64x2.splat(6755399441055744 + 1023);
  do {
    const signed = v128.load(values);
    const x = f64x2.abs(signed);
    const shifted = f64x2.add(f64x2.mul(x, f64x2.splat(Math.LOG2E)), rounder);
    const r = f64x2.sub(x, f64x2.mul(f64x2.sub(shifted, rounder), f64x2.splat(Math.LN2)));
    let sum = step(f64x2.splat(1.0 / 479001600), r, 1.0 / 39916800);
    sum = step(step(step(step(sum, r, 1.0 / 3628800), r, 1.0 / 362880), r, 1.0 / 40320), r, 1.0 / 5040);
    sum = step(step(step(step(sum, r, 1.0 / 720), r, 1.0 / 120), r, 1.0 / 24), r, 1.0 / 6);
    sum = step(step(step(sum, r, 0.5), r, 1), r, 1);
    const magnitude = f64x2.sub(f64x2.mul(sum, i64x2.shl(shifted, 52)), f64x2.splat(1));
    v128.store(values, v128.xor(magnitude, v128.xor(signed, x)));
    values += 16;
  } while (values < end);
}

/**
 * Reads `rows`, count × d, and `logs`, width × 3: a column, its scale and its offset. With x = value × scale + offset,
 * writes sign(x) (e^|x| − 1), a multiple of 2^−52, to `out`, count × width + 1. Returns the largest |x|.
 */
export function undoLogs(isFloat32: bool, rows: usize, count: i32, d: i32, logs: usize, width: i32, out: usize): f64 {
  let largest = f64x2.splat(0);
  for (let index = 0; index < width; index++) {
    const scale = get<f64>(logs, 3 * index + 1);
    const offset = get<f64>(logs, 3 * index + 2);
    let at = i32(get<f64>(logs, 3 * index));
    for (let place = index; place < count * width; place += width, at += d) {
      const value = isFloat32 ? f64(get<f32>(rows, at)) : get<f64>(rows, at);
      const exponent = value * scale + offset;
      largest = f64x2.pmax(largest, f64x2.splat(abs(exponent)));
      put<f64>(out, place, exponent);
    }
  }
  put<f64>(out, count * width, 0);
  exponentiate(out, count * width);
  return f64x2.extract_lane(largest, 0);
}
