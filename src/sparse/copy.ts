// Copies rows into new stores.
import { invalidData } from '../base/error.js';
import { sum } from '../base/lists.js';
import type { FloatArray, Matrix, MissingPolicy, Precision, RunOptions } from '../base/types.js';
import { checkWhole, type SparseRows, valueAt } from '../dataset/sparse.js';
import { checkpoint, shouldYield } from '../engine/host.js';
import { invalidValueError } from '../engine/passes/check-rows.js';
import { freeShard } from '../engine/storage/table.js';
import { type Csr, checkStoreSize, Store } from './store.js';

export interface Copying {
  precision: Precision;
  /** One for each row that is copied. */
  weights?: Float64Array;
  /** The rows to copy. Default: all. */
  rows?: ArrayLike<number>;
  /** For each column its new number, or −1 to leave it out; and how many there then are. */
  columns?: { places: Int32Array; count: number };
  /** What to do about NaN. `zero` and `mean` take `fills`. Default: `error`. */
  missing?: MissingPolicy;
  fills?: readonly number[];
}

/** Sorts the entries from `start` to `end` by column, adds up those that share one, and returns where they then end. */
function tidyRow({ values, indices }: Csr, start: number, end: number): number {
  const entries = Array.from(indices.subarray(start, end), (column, at) => ({ column, value: values[start + at] }));
  let out = start;
  for (const { column, value } of entries.sort((left, right) => left.column - right.column)) {
    if (out > start && indices[out - 1] === column) values[out - 1] += value;
    else [indices[out], values[out++]] = [column, value];
  }
  return out;
}

function hasTypedArrays({ values, indices }: SparseRows): boolean {
  return indices instanceof Int32Array && (values instanceof Float64Array || values instanceof Float32Array);
}

/** Copies a row of typed arrays to `start`, and returns where it ends; or −1 if it needs any mending or is refused. */
function copyCleanRow(
  { values, indices, offsets, dimensions }: SparseRows,
  row: number,
  to: Csr,
  start: number,
): number {
  const { values: valuesOut, indices: indicesOut } = to;
  let out = start;
  let last = -1;
  for (let at = offsets[row], end = offsets[row + 1]; at < end; at++) {
    const value = values[at];
    // Only NaN and the infinities fail the last test.
    if (indices[at] <= last || value === 0 || value - value !== 0) return -1;
    last = indices[at];
    indicesOut[out] = last;
    valuesOut[out++] = value;
  }
  return last < dimensions ? out : -1;
}

/** Checks a row as it copies it to `start`, and returns where it ends once its columns ascend. */
function copyRow(from: SparseRows, row: number, to: Csr, start: number, places?: Int32Array): number {
  const { values, indices, offsets, dimensions } = from;
  const { values: valuesOut, indices: indicesOut } = to;
  let out = start;
  let last = -1;
  let isTidy = true;
  for (let at = offsets[row], end = offsets[row + 1]; at < end; at++) {
    const index = indices[at];
    if (!(Number.isInteger(index) && index >= 0 && index < dimensions))
      checkWhole(`indices[${at}]`, index, 0, dimensions - 1);
    const column = places ? places[index] : index;
    if (column < 0) continue;
    if (column <= last) isTidy = false;
    last = column;
    indicesOut[out] = column;
    valuesOut[out++] = valueAt(values, at);
  }
  return isTidy ? out : tidyRow(to, start, out);
}

/** Rounds and fills a copied row's values, and leaves out its zeros. Returns its new end, or −1 if it is to be dropped. */
function settleRow({ values, indices }: Csr, start: number, end: number, row: number, copying: Copying): number {
  const { precision, missing, fills } = copying;
  const isFloat32 = precision === 'f32';
  let out = start;
  let isWhole = true;
  for (let at = start; at < end; at++) {
    let value = values[at];
    if (fills && Number.isNaN(value)) value = fills[indices[at]];
    if (isFloat32) value = Math.fround(value);
    if (!Number.isFinite(value)) {
      if (missing !== 'drop' || !Number.isNaN(value))
        throw invalidValueError({ row, column: indices[at], value }, { precision });
      isWhole = false;
    }
    if (value === 0) continue;
    indices[out] = indices[at];
    values[out++] = value;
  }
  return isWhole ? out : -1;
}

/** The offsets must have been checked. `keptRows` is set if rows were dropped for missing values. */
export async function copyRows(
  from: SparseRows,
  copying: Copying,
  { signal }: RunOptions,
): Promise<{ store: Store; keptRows?: Uint8Array }> {
  const { precision, weights, rows: chosen, columns, missing = 'error' } = copying;
  const rows = chosen?.length ?? from.offsets.length - 1;
  let capacity = chosen ? 0 : from.values.length;
  for (let at = 0; chosen && at < rows; at++) capacity += from.offsets[chosen[at] + 1] - from.offsets[chosen[at]];
  const dimensions = columns?.count ?? from.dimensions;
  const store = new Store({ rows, dimensions, precision, weighted: !!weights }, capacity);
  try {
    const [to, keptWeights, keptRows] = [store.rows(), store.weights(), new Uint8Array(Math.ceil(rows / 8))];
    const isPlain = !columns && (precision === 'f64' || from.values instanceof Float32Array) && hasTypedArrays(from);
    let kept = 0;
    to.offsets[0] = 0;
    for (let row = 0; row < rows; row++) {
      if (row % 1024 === 0 && shouldYield()) await checkpoint(signal);
      const start = to.offsets[kept];
      const source = chosen ? chosen[row] : row;
      let end = isPlain ? copyCleanRow(from, source, to, start) : -1;
      if (end < 0) end = settleRow(to, start, copyRow(from, source, to, start, columns?.places), row, copying);
      if (end < 0 || (missing !== 'error' && Number.isNaN(weights?.[row]))) continue;
      if (weights && keptWeights) keptWeights[kept] = weights[row];
      keptRows[row >>> 3] |= 1 << (row & 7);
      to.offsets[++kept] = end;
    }
    if (kept === 0 && rows > 0) throw invalidData('Every row has a missing value, so none is left.');
    store.seal(kept);
    return { store, keptRows: kept < rows ? keptRows : undefined };
  } catch (error) {
    freeShard(store.shard);
    throw error;
  }
}

/** The values other than 0 of a dense matrix. */
export function compress({ values: dense, dimensions }: Matrix): Csr {
  let count = 0;
  for (let at = 0; at < dense.length; at++) if (dense[at] !== 0) count++;
  const [values, indices] = [new Float64Array(count), new Int32Array(count)];
  const offsets = new Int32Array(dense.length / dimensions + 1);
  for (let row = 0, at = 0, out = 0; at < dense.length; offsets[++row] = out) {
    for (let column = 0; column < dimensions; column++, at++) {
      if (dense[at] === 0) continue;
      indices[out] = column;
      values[out++] = dense[at];
    }
  }
  return { values, indices, offsets, dimensions };
}

/** Writes `count` rows from `first` into a dense matrix of zeros. */
export function spreadRows(
  { values, indices, offsets, dimensions }: Csr,
  first: number,
  count: number,
  out: FloatArray,
): void {
  for (let row = 0, at = offsets[first]; row < count; row++)
    for (; at < offsets[first + row + 1]; at++) out[row * dimensions + indices[at]] = values[at];
}

export interface WeightedRows extends Csr {
  weights?: Float64Array;
}

/** One or more sets of rows, one after another. Either all have weights, or none. */
export function joinRows(parts: WeightedRows[]): WeightedRows {
  const count = sum(parts.map(({ values }) => values.length));
  const rows = sum(parts.map(({ offsets }) => offsets.length - 1));
  checkStoreSize(rows, count);
  const [values, indices, offsets] = [new Float64Array(count), new Int32Array(count), new Int32Array(rows + 1)];
  const weights = parts[0].weights && new Float64Array(rows);
  let row = 0;
  for (const part of parts) {
    const first = offsets[row];
    values.set(part.values, first);
    indices.set(part.indices, first);
    if (part.weights) weights?.set(part.weights, row);
    for (let at = 1; at < part.offsets.length; at++) offsets[++row] = first + part.offsets[at];
  }
  return { values, indices, offsets, dimensions: parts[0].dimensions, weights };
}
