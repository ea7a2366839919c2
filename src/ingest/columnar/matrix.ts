// Numbers of one type at regular places in a file, as NumPy and fvecs store them.
import { plural } from '../../base/text.js';
import { readRange } from './ranges.js';
import { bufferOf, viewOf } from './scratch.js';
import type { Decoding } from './slice.js';
import { type Storage, storageBytes, toNumbers } from './values.js';
import type { Numbers } from './vector.js';

export interface Matrix {
  /** Where it starts in the file. */
  offset: number;
  rows: number;
  width: number;
  storage: Storage;
  isBigEndian?: boolean;
  /** With `counted`, each row starts with its length as a 32-bit integer. */
  order: 'rows' | 'columns' | 'counted';
}

export interface MatrixPlan {
  format: 'matrix';
  matrix: Matrix;
  firstRow: number;
}

export function matrixBytes({ rows, width, storage, order }: Matrix): number {
  return rows * (width * storageBytes(storage) + (order === 'counted' ? 4 : 0));
}

function dropCounts(bytes: Uint8Array, { matrix, firstRow }: MatrixPlan, rows: number): void {
  const view = viewOf(bytes);
  const stride = bytes.length / rows;
  for (let row = 0; row < rows; row++) {
    const count = view.getInt32(row * stride, true);
    if (count !== matrix.width) {
      throw new Error(`row ${firstRow + row + 1} has ${plural(count, 'value')}, and the first has ${matrix.width}`);
    }
    bytes.copyWithin(row * (stride - 4), row * stride + 4, (row + 1) * stride);
  }
}

/** Rows are taken a few at a time, so that those being written stay in the cache. */
const TILE_ROWS = 64;

function toRowMajor({ values, digits }: Numbers, rows: number, width: number, target: Float64Array): Numbers {
  for (let first = 0; first < rows; first += TILE_ROWS) {
    const end = Math.min(first + TILE_ROWS, rows);
    for (let column = 0; column < width; column++) {
      for (let row = first; row < end; row++) target[row * width + column] = values[column * rows + row];
    }
  }
  const storedAt = (index: number): number => (index % width) * rows + Math.floor(index / width);
  return { kind: 'numbers', values: target, digits: digits && ((index) => digits(storedAt(index))) };
}

/** Row-major, whatever the order in the file. */
export function decodeMatrix(plan: MatrixPlan, rows: number, { file, scratch }: Decoding): Numbers {
  const { matrix, firstRow } = plan;
  const { offset, width, storage, order } = matrix;
  const size = storageBytes(storage);
  const bytes = scratch.take(matrixBytes({ ...matrix, rows }));
  if (order === 'columns') {
    for (let column = 0; column < width; column++) {
      const target = bytes.subarray(column * rows * size, (column + 1) * rows * size);
      readRange(file, offset + (column * matrix.rows + firstRow) * size, target);
    }
  } else readRange(file, offset + matrixBytes({ ...matrix, rows: firstRow }), bytes);
  if (order === 'counted') dropCounts(bytes, plan, rows);
  if (matrix.isBigEndian && size > 1) bufferOf(bytes)[size === 2 ? 'swap16' : size === 4 ? 'swap32' : 'swap64']();
  const numbers = toNumbers({ bytes, length: rows * width, width: size }, storage, scratch);
  return order === 'columns' ? toRowMajor(numbers, rows, width, scratch.takeFloats(rows * width)) : numbers;
}
