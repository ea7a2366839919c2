// The routines that the engine calls, a block of rows at a time. They keep nothing on a stack, on a heap or in static
// data, so instances may share a memory. `src/kernel/exports.ts` documents each argument.
//
// Hot loops test at the bottom, since only then does V8 hoist what does not change out of them.

import { MAX_ROW_STEP } from './filter/error-bounds';
import { quantizeRows } from './filter/quantize';
import { Workspace } from './filter/workspace';
import { measureSecondNearest } from './nearest/second-nearest';
import { measureRows } from './rows/distance';
import { normalizeRows } from './rows/normalize';
import { markExponentsOf, widenRangeBy } from './rows/range';
import { acceptCenter, tryCenters } from './seeding/trials';
import { addRows, moveRows, Sums } from './sums/folds';
import { assignRows } from './yinyang/assign';

export { useCenterBounds } from './elkan/bounds';
export { layOutWorkspace } from './filter/layout';
export { loadCenters } from './filter/load-centers';
export { quantizedBytes, quantizeWorkBytes } from './filter/quantize';
export { keepLesser, silhouetteTerms, subtract } from './rows/silhouette';
export { listCandidates } from './seeding/draws';
export { accumulate, settle } from './sums/accumulator';
export { loadDrift } from './yinyang/bounds';
export { measureGaps } from './yinyang/center-distances';

export function widenRange(isFloat32: bool, values: usize, count: i32, extent: usize): bool {
  return isFloat32 ? widenRangeBy<f32>(values, count, extent) : widenRangeBy<f64>(values, count, extent);
}

export function markExponents(isFloat32: bool, values: usize, count: i32, seen: usize): void {
  if (isFloat32) markExponentsOf<f32>(values, count, seen);
  else markExponentsOf<f64>(values, count, seen);
}

export function normalize(isFloat32: bool, rows: usize, count: i32, d: i32, out: usize): i32 {
  return isFloat32 ? normalizeRows<f32>(rows, count, d, out) : normalizeRows<f64>(rows, count, d, out);
}

export function quantize(
  isFloat32: bool,
  rows: usize,
  count: i32,
  d: i32,
  origin: usize,
  scale: f64,
  out: usize,
  work: usize,
): void {
  if (isFloat32) quantizeRows<f32>(rows, count, d, origin, scale, MAX_ROW_STEP, out, work);
  else quantizeRows<f64>(rows, count, d, origin, scale, MAX_ROW_STEP, out, work);
}

export function assign(
  isFloat32: bool,
  work: Workspace,
  rows: usize,
  quantized: usize,
  count: i32,
  labels: usize,
  bounds: usize,
  prune: bool,
): i32 {
  work.isFloat32 = isFloat32;
  return assignRows(work, rows, quantized, count, labels, bounds, prune);
}

export function openSums(
  sums: Sums,
  d: i32,
  folds: i32,
  magic: usize,
  weightScale: f64,
  records: usize,
  recordBytes: usize,
): void {
  sums.weightScale = weightScale;
  sums.d = d;
  sums.folds = folds;
  sums.magic = magic;
  sums.records = records;
  sums.recordBytes = recordBytes;
}

export function add(isFloat32: bool, sums: Sums, rows: usize, weights: usize, labels: usize, count: i32): void {
  if (isFloat32) addRows<f32>(sums, rows, weights, labels, count);
  else addRows<f64>(sums, rows, weights, labels, count);
}

export function move(
  isFloat32: bool,
  sums: Sums,
  work: Workspace,
  rows: usize,
  weights: usize,
  labels: usize,
  moved: i32,
  gain: usize,
): void {
  if (isFloat32) moveRows<f32>(sums, rows, weights, labels, work.moves, moved, work.centers, gain);
  else moveRows<f64>(sums, rows, weights, labels, work.moves, moved, work.centers, gain);
}

export function measure(
  isFloat32: bool,
  rows: usize,
  count: i32,
  d: i32,
  centers: usize,
  labels: usize,
  out: usize,
): void {
  if (isFloat32) measureRows<f32>(rows, count, d, centers, labels, out);
  else measureRows<f64>(rows, count, d, centers, labels, out);
}

export function secondNearest(
  isFloat32: bool,
  work: Workspace,
  rows: usize,
  quantized: usize,
  labels: usize,
  count: i32,
  offsets: usize,
  out: usize,
): void {
  work.isFloat32 = isFloat32;
  measureSecondNearest(work, rows, quantized, labels, count, offsets, out);
}

export function trials(
  isFloat32: bool,
  work: Workspace,
  rows: usize,
  quantized: usize,
  weights: usize,
  count: i32,
  closest: usize,
  wins: usize,
  gains: usize,
): void {
  work.isFloat32 = isFloat32;
  tryCenters(work, rows, quantized, weights, count, closest, wins, gains);
}

export function accept(
  isFloat32: bool,
  rows: usize,
  count: i32,
  d: i32,
  center: usize,
  trial: i32,
  wins: usize,
  closest: usize,
  list: usize,
): void {
  if (isFloat32) acceptCenter<f32>(rows, count, d, center, trial, wins, closest, list);
  else acceptCenter<f64>(rows, count, d, center, trial, wins, closest, list);
}
