// Every constant on which the exactness of a label rests, and the functions that turn scores into bounds.
//
// Quantizing (quantize.ts) moves each element by at most 0.51·step: 0.5 for rounding and the rest for float32. So a
// quantized vector x̃ lies within 0.51·√d·step of x, which is at most ε·|x̃| for ε = 0.51·√d / (31000 − 0.51·√d).
//
// A score (scores.ts) is t = |x̃|² + |c̃|² − 2·x̃·c̃. With u = 2^−24, r = |x̃| and D = |x̃ − c̃|, and as |c̃| ≤ r + D,
//
//   |t − D²| ≤ 12u·(|x̃|² + |c̃|²) ≤ 36u·r² + 24u·D²     from float32, and
//   |distance − D| ≤ m + g + 2^−39                       from quantizing, with m ≤ ε·r and g ≤ ε·(r + D).
//
// Both can be bounded from the row alone:
//
//   √(t − noise)·(1 − slack) − margin  ≤  distance  ≤  √(t + noise)·(1 + slack) + margin
//
// with noise = 40u·r² and margin = m + min(1.5·m + ε·√t, G). Here m is the row's step × 0.52·√d, so that ε·r ≤ 1.5·m,
// and G is the most that m is for any centre.
//
// A row that is out of range has a noise of ∞. As pmax(0, NaN) is 0, its lower bounds are at most 0 and its upper
// bounds ∞. A centre that is out of range lies beyond 9e14 and every other row within 2e13, so OUT_OF_RANGE_SCORE is
// less than their squared distance and gives a true lower bound. `trusted` keeps it from giving an upper bound.
import { Workspace } from './workspace';

/** Beyond this, the float32 sum for a row's length is too rough for ε, and every row is out of range. */
export const MAX_DIMENSIONS = 1 << 20;
/** From these steps on, a row or a centre is out of range. */
export const MAX_ROW_STEP: f32 = 3e8;
export const MAX_CENTER_STEP: f32 = 3e10;
export const OUT_OF_RANGE_SCORE: f32 = 1e29;
/** Covers the 2^−39 above: the error of vectors so short that they are quantized as 0. */
const MIN_MARGIN: f32 = 4e-12;
/** The relative room between a float64 distance and the float32 bounds made from it. */
const EXACT_SLACK = 1e-5;
/** The relative room between a drift and its two float32 forms, which covers the rounding of bound ± drift. */
export const DRIFT_SLACK = 5e-7;

/** ε. */
function relativeError(d: i32): f32 {
  const error = 0.51 * sqrt(f64(min(d, MAX_DIMENSIONS)));
  return f32(error / (31000 - error));
}

export function setErrorBounds(work: Workspace): void {
  const placeMask = (1 << (32 - clz(work.width - 1))) - 1;
  // Covers the bits given to the place, and with 2^−17 every float32 rounding and that of the exact sum.
  const slack = f32(placeMask + 65) * 1.2e-7;
  const error = relativeError(work.d);
  work.noisePerSquare = 2.4e-6;
  work.minNoise = 1e-18;
  work.marginPerStep = 0.52 * sqrt(f32(work.d));
  work.minMargin = MIN_MARGIN;
  work.marginPerMargin = 1.5;
  work.marginPerDistance = 1.05 * error;
  work.maxCenterMargin = 0;
  work.shrink = 1 - slack;
  work.stretch = 1 + slack;
  work.overflow = 4294967296;
  work.undoOverflow = 1 / work.overflow;
  work.scoreBits = ~placeMask;
  // A looser form with no square root. As (p + m)² ≤ (1 + η)·p² + (1 + 1/η)·m², taking η = 16ε shows that each of a
  // trusted score and its true squared distance is at most  squareStretch × the other + squareSpread × r² + minNoise.
  work.squareStretch = (1 + 16 * error) * (1 + 3 * error) * (1 + 4e-6);
  work.squareSpread = 0.75 * error + 4e-6;
}

/** A 32-bit field of the Workspace, in every lane. */
export function splatOf(work: Workspace, field: usize): v128 {
  return v128.load32_splat(changetype<usize>(work) + field);
}

/** The step and square of two rows. */
export function headersOf(quantized: usize, stride: usize, left: i32, right: i32): v128 {
  return v128.load64_lane(quantized + usize(right) * stride, v128.load64_zero(quantized + usize(left) * stride), 1);
}

export function noiseOf(work: Workspace, squares: v128): v128 {
  const noise = f32x4.mul(squares, splatOf(work, offsetof<Workspace>('noisePerSquare')));
  return f32x4.add(noise, splatOf(work, offsetof<Workspace>('minNoise')));
}

export function marginOf(work: Workspace, steps: v128): v128 {
  const margin = f32x4.mul(steps, splatOf(work, offsetof<Workspace>('marginPerStep')));
  return f32x4.add(margin, splatOf(work, offsetof<Workspace>('minMargin')));
}

/** Adds the centre's share to a row's own margin. */
function wholeMargin(work: Workspace, margin: v128, distance: v128): v128 {
  const share = f32x4.add(
    f32x4.mul(margin, splatOf(work, offsetof<Workspace>('marginPerMargin'))),
    f32x4.mul(distance, splatOf(work, offsetof<Workspace>('marginPerDistance'))),
  );
  return f32x4.add(margin, f32x4.pmin(splatOf(work, offsetof<Workspace>('maxCenterMargin')), share));
}

/** The same scores, but ∞ for those from 8e28 on, which may stand for a centre that is out of range. */
export function trusted(work: Workspace, scores: v128): v128 {
  const raised = f32x4.mul(scores, splatOf(work, offsetof<Workspace>('overflow')));
  return f32x4.mul(raised, splatOf(work, offsetof<Workspace>('undoOverflow')));
}

export function lowerBound(work: Workspace, scores: v128, noise: v128, margin: v128): v128 {
  const root = f32x4.sqrt(f32x4.pmax(i32x4.splat(0), f32x4.sub(scores, noise)));
  const shrunk = f32x4.mul(root, splatOf(work, offsetof<Workspace>('shrink')));
  return f32x4.sub(shrunk, inline.always(wholeMargin(work, margin, root)));
}

export function upperBound(work: Workspace, scores: v128, noise: v128, margin: v128): v128 {
  const root = f32x4.sqrt(inline.always(trusted(work, f32x4.add(f32x4.pmax(i32x4.splat(0), scores), noise))));
  const stretched = f32x4.mul(root, splatOf(work, offsetof<Workspace>('stretch')));
  return f32x4.add(stretched, inline.always(wholeMargin(work, margin, root)));
}

/** Bounds in the filter's units from a float64 squared distance. A lower bound is always finite. */
export function exactLowerBound(work: Workspace, square: f64): f32 {
  const bound = sqrt(square) * work.scale * (1 - EXACT_SLACK);
  return f32(min(bound, 1e30)) - MIN_MARGIN;
}

export function exactUpperBound(work: Workspace, square: f64): f32 {
  return f32(sqrt(square) * work.scale * (1 + EXACT_SLACK)) + MIN_MARGIN;
}
