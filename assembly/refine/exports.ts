// `src/kernel/refine.ts` documents each argument.
import { joinRowsOf, sweepRowsOf } from './hartigan';

export { listNearClusters } from './candidates';

export function joinRows(
  isFloat32: bool,
  rows: usize,
  weights: usize,
  labels: usize,
  count: i32,
  d: i32,
  centers: usize,
  masses: usize,
  isCosine: bool,
): void {
  if (isFloat32) joinRowsOf<f32>(rows, weights, labels, count, d, centers, masses, isCosine);
  else joinRowsOf<f64>(rows, weights, labels, count, d, centers, masses, isCosine);
}

export function sweepRows(
  isFloat32: bool,
  rows: usize,
  weights: usize,
  labels: usize,
  count: i32,
  d: i32,
  centers: usize,
  masses: usize,
  isCosine: bool,
  candidates: usize,
  width: i32,
  totals: usize,
): void {
  if (isFloat32)
    sweepRowsOf<f32>(rows, weights, labels, count, d, centers, masses, isCosine, candidates, width, totals);
  else sweepRowsOf<f64>(rows, weights, labels, count, d, centers, masses, isCosine, candidates, width, totals);
}
