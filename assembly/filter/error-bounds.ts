// From the filter's scores to bounds on distances, four rows at a time, one in each lane. By filter.ts, a score t gives
//
//   √(t − noise)·(1 − slack) − margin  ≤  distance  ≤  √(t + noise)·(1 + slack) + margin
//
// with noise = 40u·r² and margin = m + min(1.5·m + ε·√t, G). Here m is the row's step × 0.52·√d, so that ε·r ≤ 1.5·m,
// and G is the most that m is for any centre. For a wild row or centre the noise is ∞, and as pmax(0, NaN) is 0, the
// bounds are 0 or less and ∞.
import { quantizationError } from './quantize';
import { Search } from './workspace';

export function setErrorBounds(search: Search): void {
  const error = quantizationError(search.d);
  const placeMask = (1 << (32 - clz(search.width - 1))) - 1;
  // Covers the bits given to the place, and with 2^−17 every float32 rounding and that of the exact sum.
  const slack = f32(placeMask + 65) * 1.2e-7;
  search.error = error;
  search.noisePerSquare = f32x4.splat(2.4e-6);
  search.floor = f32x4.splat(1e-18);
  search.marginPerStep = f32x4.splat(0.52 * sqrt(f32(search.d)));
  search.marginPerMargin = f32x4.splat(1.5);
  search.marginPerDistance = f32x4.splat(1.05 * error);
  search.widestCenterMargin = f32x4.splat(0);
  search.leastMargin = f32x4.splat(4e-12);
  search.shrink = f32x4.splat(1 - slack);
  search.stretch = f32x4.splat(1 + slack);
  search.scoreBits = i32x4.splat(~placeMask);
}

/** The step and square of two rows. */
export function headersOf(quantized: usize, stride: usize, left: i32, right: i32): v128 {
  return v128.load64_lane(quantized + usize(right) * stride, v128.load64_zero(quantized + usize(left) * stride), 1);
}

export function noiseOf(search: Search, squares: v128): v128 {
  return f32x4.add(f32x4.mul(squares, search.noisePerSquare), search.floor);
}

export function marginOf(search: Search, steps: v128): v128 {
  return f32x4.add(f32x4.mul(steps, search.marginPerStep), search.leastMargin);
}

/** Adds the centre's share to a row's own margin. */
function wholeMargin(search: Search, margin: v128, distance: v128): v128 {
  const share = f32x4.add(f32x4.mul(margin, search.marginPerMargin), f32x4.mul(distance, search.marginPerDistance));
  return f32x4.add(margin, f32x4.pmin(search.widestCenterMargin, share));
}

export function lowerBound(search: Search, scores: v128, noise: v128, margin: v128): v128 {
  const root = f32x4.sqrt(f32x4.pmax(i32x4.splat(0), f32x4.sub(scores, noise)));
  return f32x4.sub(f32x4.mul(root, search.shrink), inline.always(wholeMargin(search, margin, root)));
}

export function upperBound(search: Search, scores: v128, noise: v128, margin: v128): v128 {
  const root = f32x4.sqrt(f32x4.add(f32x4.pmax(i32x4.splat(0), scores), noise));
  return f32x4.add(f32x4.mul(root, search.stretch), inline.always(wholeMargin(search, margin, root)));
}
