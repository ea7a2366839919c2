// The routines that the engine calls, a block of rows at a time. They keep nothing on a stack, on a heap or in static
// data, so instances may share a memory. `src/kernel/exports.ts` documents each argument.
//
// Hot loops test at the bottom, since only then does V8 hoist what does not change out of them.

import { quantizeRows } from './filter/quantize';
import { Search } from './filter/workspace';
import { assignRowsByCenter } from './nearest/elkan';
import { measureRunnersUp } from './nearest/second-nearest';
import { measureRows } from './rows/distance';
import { normalizeRows } from './rows/normalize';
import { surveyValues } from './rows/range';
import { acceptCenter, tryCenters } from './seeding/trials';
import { addRows, moveRows, Sums } from './sums/folds';
import { assignRows } from './yinyang/assign';

export { loadCenters } from './filter/load-centers';
export { quantizedBytes, quantizeWorkBytes } from './filter/quantize';
export { layOutSearch } from './filter/workspace';
export { loadUnits } from './nearest/elkan-bounds';
export { keepLesser, silhouetteTerms, subtract } from './rows/silhouette';
export { listCandidates } from './seeding/draws';
export { accumulate, settle } from './sums/accumulator';
export { loadDrift } from './yinyang/bounds';
export { measureGaps } from './yinyang/center-distances';

export function survey(single: bool, values: usize, count: i32, extent: usize): bool {
  return single ? surveyValues<f32>(values, count, extent) : surveyValues<f64>(values, count, extent);
}

export function normalize(single: bool, rows: usize, count: i32, d: i32, out: usize): i32 {
  return single ? normalizeRows<f32>(rows, count, d, out) : normalizeRows<f64>(rows, count, d, out);
}

export function quantize(
  single: bool,
  rows: usize,
  count: i32,
  d: i32,
  origin: usize,
  scale: f64,
  out: usize,
  work: usize,
): void {
  if (single) quantizeRows<f32>(rows, count, d, origin, scale, out, work);
  else quantizeRows<f64>(rows, count, d, origin, scale, out, work);
}

export function assign(
  single: bool,
  search: Search,
  rows: usize,
  quantized: usize,
  count: i32,
  labels: usize,
  bounds: usize,
  prune: bool,
): i32 {
  search.isSingle = single;
  return assignRows(search, rows, quantized, count, labels, bounds, prune);
}

export function assignByCenter(
  single: bool,
  search: Search,
  rows: usize,
  quantized: usize,
  count: i32,
  labels: usize,
  bounds: usize,
  prune: bool,
): i32 {
  search.isSingle = single;
  return assignRowsByCenter(search, rows, quantized, count, labels, bounds, prune);
}

export function openSums(sums: Sums, d: i32, folds: i32, magic: usize, records: usize, recordBytes: usize): void {
  sums.d = d;
  sums.folds = folds;
  sums.magic = magic;
  sums.records = records;
  sums.recordBytes = recordBytes;
}

export function add(single: bool, sums: Sums, rows: usize, weights: usize, labels: usize, count: i32): void {
  if (single) addRows<f32>(sums, rows, weights, labels, count);
  else addRows<f64>(sums, rows, weights, labels, count);
}

export function move(
  single: bool,
  sums: Sums,
  search: Search,
  rows: usize,
  weights: usize,
  labels: usize,
  moved: i32,
  gain: usize,
): void {
  if (single) moveRows<f32>(sums, rows, weights, labels, search.moves, moved, search.centers, gain);
  else moveRows<f64>(sums, rows, weights, labels, search.moves, moved, search.centers, gain);
}

export function measure(
  single: bool,
  rows: usize,
  count: i32,
  d: i32,
  centers: usize,
  labels: usize,
  out: usize,
): void {
  if (single) measureRows<f32>(rows, count, d, centers, labels, out);
  else measureRows<f64>(rows, count, d, centers, labels, out);
}

export function runnersUp(
  single: bool,
  search: Search,
  rows: usize,
  quantized: usize,
  labels: usize,
  count: i32,
  offsets: usize,
  out: usize,
): void {
  search.isSingle = single;
  measureRunnersUp(search, rows, quantized, labels, count, offsets, out);
}

export function trials(
  single: bool,
  search: Search,
  rows: usize,
  quantized: usize,
  weights: usize,
  count: i32,
  closest: usize,
  wins: usize,
  gains: usize,
): void {
  search.isSingle = single;
  tryCenters(search, rows, quantized, weights, count, closest, wins, gains);
}

export function accept(
  single: bool,
  rows: usize,
  count: i32,
  d: i32,
  center: usize,
  trial: i32,
  wins: usize,
  closest: usize,
  list: usize,
): void {
  if (single) acceptCenter<f32>(rows, count, d, center, trial, wins, closest, list);
  else acceptCenter<f64>(rows, count, d, center, trial, wins, closest, list);
}
