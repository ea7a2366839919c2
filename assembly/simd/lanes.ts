// Moves 32-bit values between the lanes of vectors, and between lanes and scattered places.

export function evenLanes(left: v128, right: v128): v128 {
  return v128.shuffle<f32>(left, right, 0, 2, 4, 6);
}

export function oddLanes(left: v128, right: v128): v128 {
  return v128.shuffle<f32>(left, right, 1, 3, 5, 7);
}

export function sumOfPairs(left: v128, right: v128): v128 {
  return i32x4.add(evenLanes(left, right), oddLanes(left, right));
}

/** The least of each neighbouring pair of lanes. Scores compare as int32, which misorders only those below zero. */
export function leastOfPairs(left: v128, right: v128): v128 {
  return i32x4.min_s(evenLanes(left, right), oddLanes(left, right));
}

/** The second least of each pair of lanes' sets, given the least and the second least of each. */
export function secondOfPairs(left: v128, right: v128, leftSecond: v128, rightSecond: v128): v128 {
  return i32x4.min_s(i32x4.max_s(evenLanes(left, right), oddLanes(left, right)), leastOfPairs(leftSecond, rightSecond));
}

/** Four entries of an array of 32-bit values. */
export function gather(array: usize, a: i32, b: i32, c: i32, d: i32): v128 {
  const low = v128.load32_lane(array + usize(b) * 4, v128.load32_zero(array + usize(a) * 4), 1);
  return v128.load32_lane(array + usize(d) * 4, v128.load32_lane(array + usize(c) * 4, low, 2), 3);
}

export function scatter(array: usize, a: i32, b: i32, c: i32, d: i32, values: v128): void {
  v128.store32_lane(array + usize(a) * 4, values, 0);
  v128.store32_lane(array + usize(b) * 4, values, 1);
  v128.store32_lane(array + usize(c) * 4, values, 2);
  v128.store32_lane(array + usize(d) * 4, values, 3);
}

/** Two pairs of float64 as four float32. */
export function narrowFour(low: v128, high: v128): v128 {
  return v128.shuffle<f64>(f32x4.demote_f64x2_zero(low), f32x4.demote_f64x2_zero(high), 0, 2);
}

/** The least of four float32, in every lane. */
export function leastLane(values: v128): v128 {
  const half = f32x4.pmin(values, v128.shuffle<f32>(values, values, 2, 3, 0, 1));
  return f32x4.pmin(half, v128.shuffle<f32>(half, half, 1, 0, 3, 2));
}

/**
 * Stores 32 adjacent bytes. V8's 256-bit pass starts from such a pair of stores, and widens whatever feeds them as
 * long as both halves are computed alike, from adjacent loads or from the same splat. The two addresses must differ
 * only in their constant offsets, which takes `converge` in asconfig.json.
 */
export function storeBoth(at: usize, low: v128, high: v128): void {
  v128.store(at, low);
  v128.store(at, high, 16);
}
