// wasmeans/kernel.wasm: the stable interface of docs/runtimes.md, over the routines that the engine calls.

import { normalize as normalizeRows, widenRange } from '../index';
import { get } from '../simd/values';
import { assignAll, shapeFits, stepAll, workSize } from './driver';

const OK = 0;
const BAD_SHAPE = 1;
const BAD_ADDRESS = 2;
const NOT_FINITE = 3;
const OUT_OF_RANGE = 4;
const BAD_WEIGHT = 5;
const ZERO_ROW = 6;

/** The optimiser assumes that nothing lives below this address. */
const FIRST_ADDRESS: usize = 1024;
/** Vector loads may run this far past the end of an array. */
const OVERREAD_BYTES: u64 = 128;

export function version(): i32 {
  return 1;
}

export function workBytes(n: i32, d: i32, k: i32): i32 {
  return shapeFits(n, d, k) ? i32(workSize(n, d, k)) : 0;
}

/** An array's address and size as one value, since this module has no heap. An array left out is empty. */
function span(address: usize, count: u64, bytesEach: i32): v128 {
  return i64x2(i64(address), i64(count * u64(bytesEach)));
}

function startOf(array: v128): u64 {
  return i64x2.extract_lane(array, 0);
}

function sizeOf(array: v128): u64 {
  return i64x2.extract_lane(array, 1);
}

function isPlaced(array: v128, alignment: i32): bool {
  const start = startOf(array);
  const inside = start >= FIRST_ADDRESS && start + sizeOf(array) + OVERREAD_BYTES <= u64(memory.size()) << 16;
  return sizeOf(array) === 0 || (inside && start % u64(alignment) === 0);
}

function overlap(left: v128, right: v128): bool {
  return max(startOf(left), startOf(right)) < min(startOf(left) + sizeOf(left), startOf(right) + sizeOf(right));
}

function overlapsAny(array: v128, first: v128, second: v128, third: v128): bool {
  return overlap(array, first) || overlap(array, second) || overlap(array, third);
}

function checkPlaces(
  valueBytes: i32,
  rows: v128,
  weights: v128,
  centers: v128,
  labels: v128,
  out: v128,
  work: v128,
): bool {
  if (!isPlaced(rows, valueBytes) || !isPlaced(weights, 8) || !isPlaced(centers, 8)) return false;
  if (!isPlaced(labels, 4) || !isPlaced(out, 8) || !isPlaced(work, 16)) return false;
  if (overlapsAny(labels, rows, weights, centers) || overlapsAny(out, rows, weights, centers)) return false;
  return (
    !overlapsAny(work, rows, weights, centers) && !overlap(work, labels) && !overlap(work, out) && !overlap(labels, out)
  );
}

/** The largest magnitude, or NaN if a value is not finite. */
function largestOf(valueBytes: i32, values: usize, count: i32, work: usize): f64 {
  memory.fill(work, 0, 32);
  return widenRange(valueBytes === 4, values, count, work) ? get<f64>(work, 0) : NaN;
}

/** The largest weight, or NaN if one is not allowed. */
function heaviestOf(weights: usize, n: i32): f64 {
  let heaviest: f64 = 0;
  for (let row = 0; row < n; row++) {
    const weight = get<f64>(weights, row);
    if (!(weight >= 0 && weight <= 1e200)) return NaN;
    if (weight > heaviest) heaviest = weight;
  }
  return heaviest;
}

/** Checks everything before it writes a result. `out` holds the sums of a step, or else distances. */
function run(
  isStep: bool,
  valueBytes: i32,
  rows: usize,
  weights: usize,
  n: i32,
  d: i32,
  centers: usize,
  k: i32,
  labels: usize,
  out: usize,
  work: usize,
): i32 {
  if ((valueBytes !== 4 && valueBytes !== 8) || !shapeFits(n, d, k)) return BAD_SHAPE;
  const isWellPlaced = checkPlaces(
    valueBytes,
    span(rows, u64(n) * u64(d), valueBytes),
    span(weights, weights ? n : 0, 8),
    span(centers, k * d, 8),
    span(labels, n, 4),
    span(out, isStep ? k * (d + 3) : out ? n : 0, 8),
    span(work, workSize(n, d, k), 1),
  );
  if (!isWellPlaced) return BAD_ADDRESS;
  const largestValue = largestOf(valueBytes, rows, n * d, work);
  const largest = max(largestValue, largestOf(8, centers, k * d, work));
  if (Number.isNaN(largest)) return NOT_FINITE;
  const heaviest = weights ? heaviestOf(weights, n) : 1;
  if (Number.isNaN(heaviest)) return BAD_WEIGHT;
  const costBound = 4 * largest * largest * d * max(heaviest * n, 1);
  if (costBound > 1e307 || (largest > 0 && largest < 1e-140)) return OUT_OF_RANGE;
  if (isStep) {
    // The sums hold both weighted values and the weights themselves.
    const largestTerm = weights ? max(largestValue, 1) * heaviest : largestValue;
    stepAll(valueBytes, rows, weights, n, d, centers, k, labels, out, work, largestTerm);
  } else {
    assignAll(valueBytes, rows, n, d, centers, k, labels, out, work);
  }
  return OK;
}

export function assign(
  valueBytes: i32,
  rows: usize,
  n: i32,
  d: i32,
  centers: usize,
  k: i32,
  labels: usize,
  distances: usize,
  work: usize,
): i32 {
  return run(false, valueBytes, rows, 0, n, d, centers, k, labels, distances, work);
}

export function step(
  valueBytes: i32,
  rows: usize,
  weights: usize,
  n: i32,
  d: i32,
  centers: usize,
  k: i32,
  labels: usize,
  sums: usize,
  work: usize,
): i32 {
  return run(true, valueBytes, rows, weights, n, d, centers, k, labels, sums, work);
}

export function normalize(valueBytes: i32, rows: usize, n: i32, d: i32, work: usize): i32 {
  if ((valueBytes !== 4 && valueBytes !== 8) || !shapeFits(n, d, 1)) return BAD_SHAPE;
  const values = span(rows, u64(n) * u64(d), valueBytes);
  const room = span(work, workSize(n, d, 1), 1);
  if (!isPlaced(values, valueBytes) || !isPlaced(room, 16) || overlap(values, room)) return BAD_ADDRESS;
  if (Number.isNaN(largestOf(valueBytes, rows, n * d, work))) return NOT_FINITE;
  return normalizeRows(valueBytes === 4, rows, n, d, rows) < 0 ? OK : ZERO_ROW;
}
