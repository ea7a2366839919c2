// Missing values in arrays.
import { arrayType, type Imputation, type Matrix, type Precision } from '../base/types.js';
import { invalidData, invalidValueError } from '../engine/passes/check-rows.js';
import { sumError } from '../kernel/float-bits.js';
import type { Data } from './create.js';
import { type Contents, Dataset } from './dataset.js';

export interface Mended {
  matrix: Matrix;
  weights?: Float64Array;
  keptRows?: Uint8Array;
}

export function isKept(keptRows: Uint8Array, row: number): boolean {
  return ((keptRows[Math.floor(row / 8)] >> (row % 8)) & 1) === 1;
}

/** The input row that became row `kept` of a table. */
export function inputRowOf(keptRows: Uint8Array | undefined, kept: number): number {
  if (!keptRows) return kept;
  let row = -1;
  for (let seen = 0; seen <= kept; ) if (isKept(keptRows, ++row)) seen++;
  return row;
}

/** A label for each row of `data`, which `contents` holds: −1 where a row of an array was dropped. */
export function spreadLabels(labels: Int32Array, data: Data, { keptRows, droppedRows }: Contents): Int32Array {
  if (data instanceof Dataset || !keptRows) return labels;
  let next = 0;
  return new Int32Array(labels.length + droppedRows).map((_, row) => (isKept(keptRows, row) ? labels[next++] : -1));
}

function meanOfPresent({ values, dimensions }: Matrix, column: number): number {
  let [total, lost, count] = [0, 0, 0];
  for (let index = column; index < values.length; index += dimensions) {
    if (!Number.isFinite(values[index])) continue;
    lost += sumError(total, values[index], total + values[index]);
    total += values[index];
    count++;
  }
  if (count === 0) throw invalidData(`Column ${column + 1} has no values to take a mean of; leave it out.`);
  return (total + lost) / count;
}

export function imputationFor(matrix: Matrix, policy: Imputation['policy']): Imputation {
  const values = Array.from({ length: matrix.dimensions }, (_, column) =>
    policy === 'mean' ? meanOfPresent(matrix, column) : 0,
  );
  return { policy, values };
}

/** A copy with each NaN replaced by its column's fill. A row with no weight, or with a NaN and no fills, is dropped. */
export function mendRows(
  { values, dimensions }: Matrix,
  precision: Precision,
  weights?: Float64Array,
  fills?: number[],
): Mended {
  const rows = values.length / dimensions;
  const mended = new (arrayType(precision))(values.length);
  const mendedWeights = weights && new Float64Array(rows);
  const keptRows = new Uint8Array(Math.ceil(rows / 8));
  let kept = 0;
  for (let row = 0; row < rows; row++) {
    const weight = weights?.[row] ?? 1;
    if (weight < 0 || weight === Infinity) throw invalidValueError({ row, column: -1, value: weight }, { precision });
    let isWhole = !Number.isNaN(weight);
    for (let column = 0; column < dimensions; column++) {
      const given = values[row * dimensions + column];
      mended[kept * dimensions + column] = fills && Number.isNaN(given) ? fills[column] : given;
      const value = mended[kept * dimensions + column];
      if (Number.isNaN(value)) isWhole = false;
      else if (!Number.isFinite(value)) throw invalidValueError({ row, column, value }, { precision });
    }
    if (!isWhole) continue;
    if (mendedWeights) mendedWeights[kept] = weight;
    keptRows[Math.floor(row / 8)] |= 1 << (row % 8);
    kept++;
  }
  if (kept === 0) throw invalidData('Every row has a missing value, so none is left.');
  return {
    matrix: { values: mended.subarray(0, kept * dimensions), dimensions },
    weights: mendedWeights?.subarray(0, kept),
    keptRows: kept < rows ? keptRows : undefined,
  };
}
