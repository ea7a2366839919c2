// Rules most rows out of a random draw, so that the host looks at few. Row number i draws the variate of `uniformAt`
// in src/base/random.ts, and has a chance only if that is at most limit × mass.

import { appendBits } from '../simd/bitset';
import { narrowFour } from '../simd/lanes';

function scramble(bits: v128): v128 {
  const first = i32x4.mul(v128.xor(bits, i32x4.shr_u(bits, 16)), i32x4.splat(0x21f0aaad));
  const second = i32x4.mul(v128.xor(first, i32x4.shr_u(first, 15)), i32x4.splat(0x735a2d97));
  return v128.xor(second, i32x4.shr_u(second, 15));
}

/** Two values of an array, where the address 0 stands for all ones. */
function factors(array: usize, at: usize): v128 {
  return array ? v128.load(array + at) : f64x2.splat(1);
}

/** Lists the rows that may have a chance, and returns how many. A row's mass is its weight × its `closest`. */
export function listCandidates(
  closest: usize,
  weights: usize,
  count: i32,
  firstRow: i32,
  keyLow: i32,
  keyHigh: i32,
  limit: f64,
  list: usize,
): i32 {
  // In units of the variate's top 31 bits, with room for the roundings to float32.
  const units = f64x2.splat(limit * 2147483648 * 1.00001);
  let rows = i32x4.add(i32x4(0, 1, 2, 3), i32x4.splat(firstRow));
  let end = list;
  let at: usize = 0;
  let first = 0;
  do {
    let out: u32 = 0;
    let place = 0;
    do {
      const bits = inline.always(
        scramble(i32x4.add(inline.always(scramble(v128.xor(rows, i32x4.splat(keyLow)))), i32x4.splat(keyHigh))),
      );
      const low = f64x2.mul(factors(closest, at), factors(weights, at));
      const high = f64x2.mul(factors(closest, at + 16), factors(weights, at + 16));
      const most = narrowFour(f64x2.mul(low, units), f64x2.mul(high, units));
      out |= i32x4.bitmask(f32x4.gt(f32x4.convert_i32x4_s(i32x4.shr_u(bits, 1)), most)) << place;
      rows = i32x4.add(rows, i32x4.splat(4));
      at += 32;
      place += 4;
    } while (place < 16);
    const candidates = ~out & ((1 << min(count - first, 16)) - 1);
    if (candidates) end = appendBits(end, first, candidates);
    first += 16;
  } while (first < count);
  return i32((end - list) >> 2);
}
