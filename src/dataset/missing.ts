// Missing values in arrays.

import { invalidData } from '../base/error.js';
import { arrayType, type Imputation, type Matrix, type Precision } from '../base/types.js';
import { invalidValueError } from '../engine/passes/check-rows.js';
import type { Data } from './create.js';
import { type Contents, Dataset } from './dataset.js';
import { impute, learnImputation } from './impute.js';

export interface CompleteRows {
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

export async function imputationFor({ values, dimensions }: Matrix, policy: Imputation['policy']): Promise<Imputation> {
  const { imputation, empty } = await learnImputation({ arrays: [values], width: dimensions }, policy);
  if (empty.length === 0) return imputation;
  throw invalidData(`Column ${empty[0] + 1} has no values to take a mean of; leave it out.`);
}

/** A copy with each NaN replaced by its column's fill. A row with no weight, or with a NaN and no fills, is dropped. */
export function completeRows(
  { values, dimensions }: Matrix,
  precision: Precision,
  weights?: Float64Array,
  fills?: number[],
): CompleteRows {
  const rows = values.length / dimensions;
  const complete = new (arrayType(precision))(values.length);
  complete.set(values);
  if (fills) impute(complete, fills);
  const keptWeights = weights && new Float64Array(rows);
  const keptRows = new Uint8Array(Math.ceil(rows / 8));
  let kept = 0;
  for (let row = 0; row < rows; row++) {
    const weight = weights?.[row] ?? 1;
    if (weight < 0 || weight === Infinity) throw invalidValueError({ row, column: -1, value: weight }, { precision });
    let isWhole = !Number.isNaN(weight);
    for (let column = 0; column < dimensions; column++) {
      const value = complete[row * dimensions + column];
      complete[kept * dimensions + column] = value;
      if (Number.isNaN(value)) isWhole = false;
      else if (!Number.isFinite(value)) throw invalidValueError({ row, column, value }, { precision });
    }
    if (!isWhole) continue;
    if (keptWeights) keptWeights[kept] = weight;
    keptRows[Math.floor(row / 8)] |= 1 << (row % 8);
    kept++;
  }
  if (kept === 0) throw invalidData('Every row has a missing value, so none is left.');
  return {
    matrix: { values: complete.subarray(0, kept * dimensions), dimensions },
    weights: keptWeights?.subarray(0, kept),
    keptRows: kept < rows ? keptRows : undefined,
  };
}
