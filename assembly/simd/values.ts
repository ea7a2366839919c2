// Rows are stored as T, which is f32 or f64. All exact arithmetic widens them to f64.

export function loadOne<T>(at: usize): f64 {
  return f64(load<T>(at));
}

/** Two neighbouring values. */
export function loadPair<T>(at: usize): v128 {
  return sizeof<T>() === 8 ? v128.load(at) : f64x2.promote_low_f32x4(v128.load64_zero(at));
}

/** The two after those. */
export function loadNextPair<T>(at: usize): v128 {
  return sizeof<T>() === 8 ? v128.load(at, 16) : f64x2.promote_low_f32x4(v128.load64_zero(at, 8));
}

export function sumOfPair(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** Entry `index` of an array of T. */
export function get<T>(array: usize, index: i32): T {
  return load<T>(array + usize(index) * sizeof<T>());
}

export function put<T>(array: usize, index: i32, value: T): void {
  store<T>(array + usize(index) * sizeof<T>(), value);
}

/** A row's weight, where the address 0 stands for all ones. */
export function weightOf(weights: usize, row: i32): f64 {
  return weights ? get<f64>(weights, row) : 1;
}

/** A row's label, where the address 0 stands for all zeros. */
export function labelOf(labels: usize, row: i32): i32 {
  return labels ? get<i32>(labels, row) : 0;
}

/** To a multiple of a power of two. */
export function roundUp(count: i32, multiple: i32): i32 {
  return (count + multiple - 1) & -multiple;
}

/** Compares four bytes or more, in fours. */
export function haveSameBits(left: usize, right: usize, bytes: usize): bool {
  let at: usize = 0;
  for (; at + 16 <= bytes; at += 16)
    if (v128.any_true(v128.xor(v128.load(left + at), v128.load(right + at)))) return false;
  for (; at < bytes; at += 4) if (load<i32>(left + at) !== load<i32>(right + at)) return false;
  return true;
}
