// Exact sums of any finite float64 values, and so the same in any order. An accumulator is a fixed-point number in
// 68 digits of base 2^32, where digit i counts units of 2^(32·i − 1074). Digits are int64, so that 2^30 additions
// need no carry.
import { get, labelOf, put, weightOf } from '../simd/values';

const DIGITS = 68;
export const ACCUMULATOR_BYTES: usize = DIGITS * 8;

export function addExactly(accumulator: usize, value: f64): void {
  const bits = reinterpret<i64>(value);
  const exponent = (bits >>> 52) & 0x7ff;
  const isNormal = i64(exponent !== 0);
  const sign = bits >> 63;
  const mantissa = (((bits & 0xfffffffffffff) | (isNormal << 52)) ^ sign) - sign;
  const shift = (exponent - isNormal) & 31;
  const digit = accumulator + usize((exponent - isNormal) >>> 5) * 8;
  const above = mantissa >> (32 - shift);
  store<i64>(digit, load<i64>(digit) + ((mantissa << shift) & 0xffffffff));
  store<i64>(digit, load<i64>(digit, 8) + (above & 0xffffffff), 8);
  store<i64>(digit, load<i64>(digit, 16) + (above >> 32), 16);
}

export function accumulate(values: usize, weights: usize, labels: usize, count: i32, accumulators: usize): void {
  for (let row = 0; row < count; row++) {
    const accumulator = accumulators + usize(labelOf(labels, row)) * ACCUMULATOR_BYTES;
    inline.always(addExactly(accumulator, get<f64>(values, row) * weightOf(weights, row)));
  }
}

/** Carries, and rewrites each digit as a float64 below 2^31, so that a host can merge accumulators by adding. */
export function settle(accumulators: usize, count: i32): void {
  let carry: i64 = 0;
  for (let digit = 0; digit < count * DIGITS; digit++) {
    const total = get<i64>(accumulators, digit) + carry;
    carry = (total + 0x80000000) >> 32;
    put<f64>(accumulators, digit, f64(total - (carry << 32)));
  }
}
