// Per-row terms that are built from distances, each over float64 arrays of `count`.
import { get, put, weightOf } from '../simd/values';

export function keepLesser(values: usize, others: usize, count: i32): void {
  for (let row = 0; row < count; row++) put<f64>(values, row, min(get<f64>(values, row), get<f64>(others, row)));
}

export function subtract(values: usize, others: usize, count: i32): void {
  for (let row = 0; row < count; row++) put<f64>(values, row, get<f64>(values, row) - get<f64>(others, row));
}

/**
 * The mean squared distance from x to a cluster is |x − mean|² + spread, where the spread is the cluster's own mean
 * squared distance to its mean. Replaces `own`, which is |x − mean|², by its root, and `other`, the least mean squared
 * distance to another cluster, by the row's silhouette.
 */
export function silhouetteTerms(
  own: usize,
  other: usize,
  labels: usize,
  weights: usize,
  count: i32,
  spreads: usize,
  clusterWeights: usize,
): void {
  for (let row = 0; row < count; row++) {
    const label = get<i32>(labels, row);
    const square = get<f64>(own, row);
    const whole = get<f64>(clusterWeights, label);
    const rest = whole - weightOf(weights, row);
    const a = (square + get<f64>(spreads, label)) * (whole / rest);
    const b = get<f64>(other, row);
    const larger = f64x2.extract_lane(f64x2.pmax(f64x2.splat(a), f64x2.splat(b)), 0);
    put<f64>(other, row, rest > 0 && larger > 0 && larger < Infinity ? (b - a) / larger : 0);
    put<f64>(own, row, sqrt(square));
  }
}
