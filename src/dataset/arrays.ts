// Checks the arrays that callers pass, and turns them into one row-major matrix.

import { invalidData } from '../base/error.js';
import { namePlace } from '../base/message.js';
import { plural } from '../base/text.js';
import { arrayType, type FloatArray, type Matrix, type Precision } from '../base/types.js';
import { densify, isSparse, type SparseRows } from './sparse.js';

/** One array a row, a row-major matrix, or compressed sparse rows. */
export type Rows = readonly ArrayLike<number>[] | Matrix | SparseRows;

function show(value: unknown): string {
  return typeof value === 'string'
    ? JSON.stringify(value.slice(0, 60))
    : `of type ${value === null ? 'null' : typeof value}`;
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

export function isEmpty(rows: unknown): boolean {
  if (isSparse(rows)) return rows.offsets?.length === 1 && rows.values?.length === 0;
  return (Array.isArray(rows) ? rows : (rows as Matrix | undefined)?.values)?.length === 0;
}

/** By name, since an array from another realm, as under a test runner, fails `instanceof`. */
function precisionOf(values: unknown): Precision | undefined {
  const name = ArrayBuffer.isView(values) ? (values as FloatArray)[Symbol.toStringTag] : '';
  return name === 'Float32Array' ? 'f32' : name === 'Float64Array' ? 'f64' : undefined;
}

/** float32 for rows that come as `Float32Array`, and float64 otherwise. */
export function naturalPrecision(rows: Rows): Precision {
  const parts = Array.isArray(rows) ? rows : [(rows as Matrix | undefined)?.values];
  return parts.every((part) => precisionOf(part) === 'f32') ? 'f32' : 'f64';
}

/** `null` and `undefined` are missing values, as NaN is. */
function asNumber(value: unknown, name: () => string): number {
  if (typeof value === 'number') return value;
  if (value === null || value === undefined) return Number.NaN;
  throw invalidData(`${name()} is ${show(value)}, not a number.`);
}

function flatten(rows: readonly unknown[], precision: Precision): Matrix {
  if (rows.length === 0) throw invalidData('There are no rows.');
  const dimensions = isList(rows[0]) ? rows[0].length : 1;
  if (dimensions === 0) throw invalidData(`There are no columns in ${namePlace({ row: 0 })}.`);
  const values = new (arrayType(precision))(rows.length * dimensions);
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    if (!isList(row))
      throw invalidData(
        `Each row must be an array of numbers, such as [1.5], but ${namePlace({ row: index })} is ${show(row)}.`,
      );
    if (row.length !== dimensions) {
      throw invalidData(
        `Rows must be equally long, but ${namePlace({ row: index })} has ${plural(row.length, 'column')} and row 1 has ${dimensions}.`,
      );
    }
    for (let column = 0; column < dimensions; column++) {
      const value = row[column];
      values[index * dimensions + column] =
        typeof value === 'number' ? value : asNumber(value, () => `The value at ${namePlace({ row: index, column })}`);
    }
  }
  return { values, dimensions };
}

/** The result may share the caller's array, so it must only be read. */
export function toMatrix(rows: Rows): Matrix {
  if (Array.isArray(rows)) return flatten(rows, naturalPrecision(rows));
  if (isSparse(rows)) return densify(rows);
  const { values, dimensions } = (rows ?? {}) as Matrix;
  if (!isList(values)) {
    throw invalidData(
      'Rows must be an array of arrays or of records, { values, dimensions } with row-major values, or a Dataset, which readDataset makes from a file.',
    );
  }
  if (!Number.isInteger(dimensions) || dimensions < 1) {
    throw invalidData(
      `dimensions, the number of columns, must be a whole number of at least 1, not ${String(dimensions)}.`,
    );
  }
  if (values.length === 0) throw invalidData('There are no rows.');
  const spare = values.length % dimensions;
  if (spare > 0) {
    const last = namePlace({ row: Math.floor(values.length / dimensions) });
    throw invalidData(
      `${plural(values.length, 'value')} do not fill rows of ${dimensions}: ${last} has only ${plural(spare, 'column')}.`,
    );
  }
  if (precisionOf(values)) return { values, dimensions };
  const place = (index: number): string =>
    `The value at ${namePlace({ row: Math.floor(index / dimensions), column: index % dimensions })}`;
  return { values: Float64Array.from(values, (value, index) => asNumber(value, () => place(index))), dimensions };
}

export function toWeights(weights: ArrayLike<number> | undefined, rows: number): Float64Array | undefined {
  if (weights === undefined) return undefined;
  if (!isList(weights) || weights.length !== rows) {
    const given = isList(weights) ? plural(weights.length, 'weight') : `weights ${show(weights)}`;
    throw invalidData(`There must be one weight for each of the ${plural(rows, 'row')}, not ${given}.`);
  }
  if (precisionOf(weights) === 'f64') return weights as Float64Array;
  return Float64Array.from(weights, (weight, row) => asNumber(weight, () => `The weight of ${namePlace({ row })}`));
}
