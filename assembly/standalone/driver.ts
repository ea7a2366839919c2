// What the engine does around the routines, done in wasm for index.ts: lay out working space, choose the filter's frame
// and the sums' grids, and walk the rows in blocks. Arguments have been checked.

import { Workspace } from '../filter/workspace';
import { add, assign, layOutWorkspace, loadCenters, measure, openSums, quantize, quantizedBytes } from '../index';
import { get, put, roundUp, weightOf } from '../simd/values';
import { Sums } from '../sums/folds';

/** About 90 bits below the largest value are summed exactly, and the rest as float64 would. */
const FOLDS = 3;
/** Nothing is pruned here, so these sizes hardly matter and need not follow the shape as the engine's do. */
const BLOCK_ROWS = 224;
const GROUP_SIZE = 64;

/** The start of the working space. */
@unmanaged
class Work {
  search: Workspace;
  sums: Sums;
  blockRows: i32;
  /** f64 for each column. */
  origin: usize;
  /** f64 for each fold but the last. */
  magic: usize;
  /** The records of folds.ts. */
  records: usize;
  /** f64 for each centre: what rounding took from its cost. */
  costErrors: usize;
  /** The rest hold something for each row of a block. */
  quantized: usize;
  bounds: usize;
  distances: usize;
}

/** Keeps the working space below 2 GiB and every index within an i32. */
export function shapeFits(n: i32, d: i32, k: i32): bool {
  return n >= 0 && d >= 1 && d <= 1 << 20 && k >= 1 && (u64(k) + 8) * (u64(d) + 8) <= 1 << 25;
}

function recordBytes(d: i32): usize {
  return 16 + 16 * FOLDS * usize((d + 1) / 2 + 1);
}

/** Sets `field` of the Work at `base`, unless that is 0, and returns where the next array starts. */
function reserve(base: usize, field: usize, at: usize, bytes: usize): usize {
  if (base) store<usize>(base + field, base + at);
  return at + ((bytes + 143) & ~15);
}

/** Lays out a Work at `base` and returns its size. With a base of 0 it only measures. */
function layOut(base: usize, n: i32, d: i32, k: i32): usize {
  const blockRows = min(max(n, 1), BLOCK_ROWS);
  const groups = (k + GROUP_SIZE - 1) / GROUP_SIZE;
  let at: usize = (offsetof<Work>() + 15) & ~15;
  at = reserve(
    base,
    offsetof<Work>('search'),
    at,
    layOutWorkspace(base ? base + at : 0, k, d, GROUP_SIZE, blockRows, false),
  );
  at = reserve(base, offsetof<Work>('sums'), at, offsetof<Sums>());
  at = reserve(base, offsetof<Work>('origin'), at, d * 8);
  at = reserve(base, offsetof<Work>('magic'), at, FOLDS * 8);
  at = reserve(base, offsetof<Work>('records'), at, usize(k) * recordBytes(d));
  at = reserve(base, offsetof<Work>('costErrors'), at, k * 8);
  at = reserve(base, offsetof<Work>('quantized'), at, usize(blockRows) * quantizedBytes(d));
  at = reserve(base, offsetof<Work>('bounds'), at, (groups + 1) * blockRows * 4);
  at = reserve(base, offsetof<Work>('distances'), at, blockRows * 8);
  if (base) changetype<Work>(base).blockRows = blockRows;
  return at;
}

export function workSize(n: i32, d: i32, k: i32): usize {
  return layOut(0, n, d, k);
}

function exponentOf(value: f64): i32 {
  return i32(reinterpret<u64>(value) >> 52) - 1023;
}

function powerOfTwo(exponent: i32): f64 {
  return reinterpret<f64>(u64(max(exponent, -1022) + 1023) << 52);
}

/**
 * Loads the centres in a frame that one outlier cannot spoil, as the filter is imprecise far from its origin: the median of
 * three rows, and the centres' mean order of magnitude around it. Any frame gives the same labels.
 */
function open(base: usize, valueBytes: i32, rows: usize, n: i32, d: i32, centers: usize, k: i32): Work {
  layOut(base, n, d, k);
  const work = changetype<Work>(base);
  for (let column = 0; column < d; column++) {
    const first = valueAt(valueBytes, rows, (n / 6) * d + column);
    const second = valueAt(valueBytes, rows, (n / 2) * d + column);
    const third = valueAt(valueBytes, rows, (n - 1 - n / 6) * d + column);
    put<f64>(work.origin, column, max(min(first, second), min(max(first, second), third)));
  }
  let exponents: f64 = 0;
  let counted = 0;
  for (let center = 0; center < k; center++) {
    measure(false, centers + usize(center * d) * 8, 1, d, work.origin, 0, work.distances);
    const square = get<f64>(work.distances, 0);
    if (square === 0) continue;
    exponents += f64(exponentOf(square)) / 2;
    counted++;
  }
  // The limit keeps the filter's least distance above those whose float64 squares underflow.
  loadCenters(work.search, centers, 0, work.origin, powerOfTwo(min(-i32(exponents / max(counted, 1)), 440)));
  return work;
}

function valueAt(valueBytes: i32, values: usize, index: i32): f64 {
  return valueBytes === 4 ? f64(get<f32>(values, index)) : get<f64>(values, index);
}

function labelBlock(work: Work, isFloat32: bool, rows: usize, count: i32, labels: usize, distances: usize): void {
  const search = work.search;
  quantize(isFloat32, rows, count, search.d, work.origin, search.scale, work.quantized, search.quantizeWork);
  assign(isFloat32, search, rows, work.quantized, count, labels, work.bounds, false);
  if (distances) measure(isFloat32, rows, count, search.d, search.centers, labels, distances);
}

export function assignAll(
  valueBytes: i32,
  rows: usize,
  n: i32,
  d: i32,
  centers: usize,
  k: i32,
  labels: usize,
  distances: usize,
  base: usize,
): void {
  if (n === 0) return;
  const work = open(base, valueBytes, rows, n, d, centers, k);
  for (let first = 0; first < n; first += work.blockRows) {
    const block = rows + usize(first) * usize(d * valueBytes);
    const out = distances ? distances + usize(first) * 8 : 0;
    labelBlock(work, valueBytes === 4, block, min(work.blockRows, n - first), labels + usize(first) * 4, out);
  }
}

/** Each fold is so short that 2n of them, for a weighted value and its rounding error, add up within 53 bits. */
function clearSums(work: Work, n: i32, d: i32, k: i32, largestTerm: f64): void {
  const foldBits = 52 - exponentOf(2 * f64(n));
  for (let fold = 1; fold < FOLDS; fold++) {
    put<f64>(work.magic, fold - 1, 1.5 * powerOfTwo(exponentOf(largestTerm) + 2 - fold * foldBits + 52));
  }
  openSums(work.sums, d, FOLDS, work.magic, 1, work.records, recordBytes(d));
  memory.fill(work.records, 0, usize(k) * recordBytes(d));
  memory.fill(work.costErrors, 0, k * 8);
}

/** Kahan's summation, which is good to two roundings as no term is negative. */
function addCosts(work: Work, weights: usize, labels: usize, count: i32, sums: usize): void {
  const d = work.search.d;
  for (let row = 0; row < count; row++) {
    const cluster = get<i32>(labels, row);
    const index = cluster * (d + 3) + d + 2;
    const term = get<f64>(work.distances, row) * weightOf(weights, row) - get<f64>(work.costErrors, cluster);
    const before = get<f64>(sums, index);
    put<f64>(sums, index, before + term);
    put<f64>(work.costErrors, cluster, before + term - before - term);
  }
}

function totalOfFolds(record: usize, column: i32): f64 {
  let total: f64 = 0;
  for (let fold = 0; fold < FOLDS; fold++)
    total += get<f64>(record, 2 + (column & ~1) * FOLDS + (column & 1) + 2 * fold);
  return total;
}

export function stepAll(
  valueBytes: i32,
  rows: usize,
  weights: usize,
  n: i32,
  d: i32,
  centers: usize,
  k: i32,
  labels: usize,
  sums: usize,
  base: usize,
  largestTerm: f64,
): void {
  memory.fill(sums, 0, usize(k * (d + 3)) * 8);
  if (n === 0) return;
  const work = open(base, valueBytes, rows, n, d, centers, k);
  clearSums(work, n, d, k, largestTerm);
  for (let first = 0; first < n; first += work.blockRows) {
    const count = min(work.blockRows, n - first);
    const block = rows + usize(first) * usize(d * valueBytes);
    const blockLabels = labels + usize(first) * 4;
    const blockWeights = weights ? weights + usize(first) * 8 : 0;
    labelBlock(work, valueBytes === 4, block, count, blockLabels, work.distances);
    add(valueBytes === 4, work.sums, block, blockWeights, blockLabels, count);
    addCosts(work, blockWeights, blockLabels, count, sums);
  }
  for (let cluster = 0; cluster < k; cluster++, sums += usize(d + 3) * 8) {
    const record = work.records + usize(cluster) * recordBytes(d);
    for (let column = 0; column < d; column++) put<f64>(sums, column, totalOfFolds(record, column));
    put<f64>(sums, d, weights ? totalOfFolds(record, roundUp(d, 2)) : get<f64>(record, 0));
    put<f64>(sums, d + 1, get<f64>(record, 0));
  }
}
