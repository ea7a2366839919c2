// Rows in compressed sparse row form, as callers give them.
import { invalidData } from '../base/error.js';
import type { Matrix, Precision } from '../base/types.js';

/** SciPy's `data`, `indices` and `indptr`. A row's indices may come in any order, and values that share one add up. */
export interface SparseRows {
  values: ArrayLike<number>;
  /** The column of each value, from 0. */
  indices: ArrayLike<number>;
  /** Where each row's values start, and where the last row's end. */
  offsets: ArrayLike<number>;
  dimensions: number;
}

/** The most bytes of dense rows that are made from sparse ones unasked. */
export const MAX_DENSE_BYTES = 1e9;

/** Rows that are too large to be dense are still made so, unless told otherwise, if a greater share of their values is stored. */
export const MAX_DENSITY: number = 1 / 4;

export function fitsDense(rows: number, columns: number, precision?: Precision): boolean {
  return rows * columns * (precision === 'f32' ? 4 : 8) <= MAX_DENSE_BYTES;
}

export function isSparse(rows: unknown): rows is SparseRows {
  return !!((rows as SparseRows)?.offsets ?? (rows as SparseRows)?.indices);
}

export function checkWhole(name: string, value: unknown, least: number, most: number): void {
  if (!(Number.isInteger(value) && (value as number) >= least && (value as number) <= most))
    throw invalidData(`In the sparse rows, ${name} is ${value}; it must be a whole number from ${least} to ${most}.`);
}

/** Checks all but the indices and the values, and returns the number of rows. */
export function checkOffsets({ values, indices, offsets, dimensions }: SparseRows): number {
  const [count, rows] = [values?.length, offsets?.length - 1];
  checkWhole('dimensions', dimensions, 1, 2 ** 31 - 1);
  checkWhole('offsets.length', offsets?.length, 2, Infinity);
  checkWhole('values.length', count, 0, Infinity);
  checkWhole('indices.length', indices?.length, count, count);
  for (let row = 0; row <= rows; row++) {
    const [offset, least, most] = [offsets[row], row === rows ? count : (offsets[row - 1] ?? 0), row && count];
    if (!(Number.isInteger(offset) && offset >= least && offset <= most))
      checkWhole(`offsets[${row}]`, offset, least, most);
  }
  return rows;
}

/** A value of an array that is not typed may be anything. `null` and `undefined` are missing, as NaN is. */
export function valueAt(values: ArrayLike<number>, at: number): number {
  const value = values[at] ?? Number.NaN;
  if (typeof value === 'number') return value;
  throw invalidData(`In the sparse rows, values[${at}] is not a number.`);
}

export function densify(sparse: SparseRows, maxBytes: number = MAX_DENSE_BYTES): Matrix {
  const { values, indices, offsets, dimensions } = sparse;
  const rows = checkOffsets(sparse);
  checkWhole('rows × dimensions, to be made dense,', rows * dimensions, 1, maxBytes / 8);
  const dense = new Float64Array(rows * dimensions);
  for (let row = 0, at = 0; row < rows; row++) {
    for (; at < offsets[row + 1]; at++) {
      checkWhole(`indices[${at}]`, indices[at], 0, dimensions - 1);
      dense[row * dimensions + indices[at]] += valueAt(values, at);
    }
  }
  return { values: dense, dimensions };
}
