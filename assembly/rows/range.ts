// The range of the values, which decides whether they can be clustered and how they are summed.
import { get, put } from '../simd/values';

/**
 * Widens `extent`: the largest magnitude (f64), the smallest that is not zero (f64), and the OR of all significands,
 * as float64 bits (u64). Returns false if a value is NaN or infinite.
 */
export function widenRangeBy<T>(values: usize, count: i32, extent: usize): bool {
  const lanes = 16 / i32(sizeof<T>());
  const zero = i32x4.splat(0);
  let largest = zero;
  const infinite = v128.splat<T>(Infinity);
  let smallest = infinite;
  let bits = zero;
  let finite = i32x4.splat(-1);
  const tail = extent + 32;
  const last = values + usize(count - lanes) * sizeof<T>();
  // The last vector overlaps the one before, and fewer values than fill one are padded with zeros.
  v128.store(tail, zero);
  if (count < lanes) memory.copy(tail, values, usize(count) * sizeof<T>());
  const magnitude = v128.not(v128.splat<T>(-0.0));
  let next = v128.load(count < lanes ? tail : last);
  const end = count < lanes ? values : last + 16;
  do {
    const size = v128.and(next, magnitude);
    largest = v128.pmax<T>(largest, size);
    // A zero becomes NaN, which pmin passes over.
    smallest = v128.pmin<T>(smallest, v128.or(size, v128.eq<T>(size, zero)));
    bits = v128.or(bits, size);
    finite = v128.and(finite, v128.lt<T>(size, infinite));
    next = v128.load(values);
    values += 16;
  } while (values < end);
  v128.store(tail, largest);
  v128.store(tail, smallest, 16);
  v128.store(tail, bits, 32);
  for (let lane = 0; lane < lanes; lane++) {
    const significand = sizeof<T>() === 8 ? get<u64>(tail + 32, lane) : u64(get<u32>(tail + 32, lane)) << 29;
    put<f64>(extent, 0, max(get<f64>(extent, 0), f64(get<T>(tail, lane))));
    put<f64>(extent, 1, min(get<f64>(extent, 1), f64(get<T>(tail + 16, lane))));
    put<u64>(extent, 2, get<u64>(extent, 2) | significand);
  }
  return i32x4.all_true(finite);
}

/** Sets to 1 the byte of `seen`, of 2,048, that the float64 exponent field of each value but 0 selects. */
export function markExponentsOf<T>(values: usize, count: i32, seen: usize): void {
  for (let index = 0; index < count; index++) {
    const bits = reinterpret<u64>(f64(get<T>(values, index))) << 1;
    // No finite value has the last exponent, so zeros go there.
    store<u8>(seen + (bits ? usize(bits >> 53) : 2047), 1);
  }
}
