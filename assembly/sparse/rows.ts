// Rows in compressed sparse row form. Each has ascending columns, no repeat and no zero.
import { get, put } from '../simd/values';

/** Written by the host: see src/sparse/kernel.ts. */
@unmanaged
export class Rows {
  /** An int32 for each row, and one more. */
  offsets: usize;
  indices: usize;
  values: usize;
  /** Each row's squared length. */
  norms: usize;
  /** A power of two that brings every value to 1 or less, so that float32 cannot overflow. */
  scale: f64;
}

export function startOf(rows: Rows, row: i32): i32 {
  return get<i32>(rows.offsets, row);
}

/**
 * Reads both ends of a row's entries in a table by column, which lie `stride` bytes apart. The loop is so short that many
 * cache misses overlap, as they cannot amid the arithmetic. The caller must store the result, or the reads are dropped.
 */
export function prefetchColumns(rows: Rows, row: i32, table: usize, stride: usize): i32 {
  const end = rows.indices + usize(startOf(rows, row + 1)) * 4;
  const last = stride - 4;
  let seen = 0;
  for (let index = rows.indices + usize(startOf(rows, row)) * 4; index < end; index += 4) {
    const entry = table + load<usize>(index) * stride;
    seen |= load<i32>(entry) | load<i32>(entry + last);
  }
  return seen;
}

/** A power of two that brings the root of `square` to 1 or less. */
export function scaleFor(square: f64): f64 {
  const exponent = i32(reinterpret<i64>(square) >>> 52) - 1023;
  return reinterpret<f64>(i64(1023 - max(min((exponent >> 1) + 1, 511), -500)) << 52);
}

/** Sets the norms and the scale. */
export function measureNorms(rows: Rows, count: i32): void {
  const values = rows.values;
  let largest: f64 = 0;
  for (let row = 0, at = 0; row < count; row++) {
    let sum: f64 = 0;
    for (const end = startOf(rows, row + 1); at < end; at++) sum += get<f64>(values, at) * get<f64>(values, at);
    put<f64>(rows.norms, row, sum);
    largest = max(largest, sum);
  }
  rows.scale = scaleFor(largest);
}

/** Writes the values at unit length to `out`, which may be their own place. Returns the first empty row, or −1. */
export function normalize(rows: Rows, count: i32, isFloat32: bool, out: usize): i32 {
  const values = rows.values;
  for (let row = 0; row < count; row++) {
    const start = startOf(rows, row);
    const end = startOf(rows, row + 1);
    if (start === end) return row;
    let sum = get<f64>(rows.norms, row);
    let factor: f64 = 1;
    if (sum < 1e-270 || sum > 1e300) {
      // 2^±600 brings the squares back into range and changes no digit.
      factor = reinterpret<f64>(i64(sum < 1 ? 1623 : 423) << 52);
      sum = 0;
      for (let at = start; at < end; at++) sum += get<f64>(values, at) * factor * (get<f64>(values, at) * factor);
    }
    const length = sqrt(sum);
    for (let at = start; at < end; at++) {
      const unit = (get<f64>(values, at) * factor) / length;
      put<f64>(out, at, isFloat32 ? f64(f32(unit)) : unit);
    }
  }
  return -1;
}
