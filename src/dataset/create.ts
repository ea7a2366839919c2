import { invalidOption, oneOf } from '../base/checks.js';
import { plural } from '../base/text.js';
import type { Imputation, MissingPolicy, Precision, RunOptions } from '../base/types.js';
import { checkRows } from '../engine/passes/check-rows.js';
import { tableOfMatrix } from '../engine/storage/copy.js';
import { expectWork } from '../engine/threads/schedule.js';
import { naturalPrecision, type Rows, toMatrix, toWeights } from './arrays.js';
import { type Contents, Dataset } from './dataset.js';
import { imputationFor, type Mended, mendRows } from './missing.js';

/** Rows in any form that the library takes. */
export type Data = Rows | Dataset;

export interface DatasetOptions extends RunOptions {
  /** One for each row: finite, not negative, and not all 0. */
  weights?: ArrayLike<number>;
  /** How rows are stored. Default: `f32` for a `Float32Array`, otherwise `f64`. */
  precision?: Precision;
  /** What to do with NaN, `null` and `undefined`. Default `error`. */
  missing?: MissingPolicy;
  /** Names for the columns. Default: `c1`, `c2` and so on. */
  columns?: readonly string[];
}

export function checkPrecision(precision: unknown): Precision {
  return oneOf('precision', precision, ['f64', 'f32']);
}

export function nameColumns(columns: readonly string[] | undefined, dimensions: number): string[] {
  if (columns === undefined) return Array.from({ length: dimensions }, (_, column) => `c${column + 1}`);
  const areNames = Array.isArray(columns) && columns.every((name) => typeof name === 'string');
  if (areNames && columns.length === dimensions && new Set(columns).size === dimensions) return [...columns];
  throw invalidOption('columns', String(columns), `a list of ${plural(dimensions, 'different name')}`);
}

/**
 * Copies the caller's arrays into shards. A model's `learned` fills stand in for missing values. The values are checked
 * when a space is opened on them, and anything else that reads them must call `checked` first.
 */
export async function contentsOfRows(rows: Rows, options: DatasetOptions, learned?: Imputation): Promise<Contents> {
  options.signal?.throwIfAborted();
  const began = performance.now();
  const precision = checkPrecision(options.precision ?? naturalPrecision(rows));
  const policy = oneOf('missing', options.missing ?? learned?.policy ?? 'error', ['drop', 'error', 'zero', 'mean']);
  const matrix = toMatrix(rows);
  const columns = nameColumns(options.columns, matrix.dimensions);
  const count = matrix.values.length / matrix.dimensions;
  const weights = toWeights(options.weights, count);
  expectWork(matrix.values.length, options);

  const isFilled = policy === 'zero' || policy === 'mean';
  const imputation = !isFilled ? undefined : policy === learned?.policy ? learned : imputationFor(matrix, policy);
  const mended: Mended =
    policy === 'error' ? { matrix, weights } : mendRows(matrix, precision, weights, imputation?.values);
  const table = await tableOfMatrix(mended.matrix, precision, mended.weights, options);
  const droppedRows = count - table.shape.rows;
  return {
    table,
    columns,
    named: options.columns !== undefined,
    droppedRows,
    keptRows: mended.keptRows,
    imputation,
    warnings: droppedRows > 0 ? [`Dropped ${plural(droppedRows, 'row')} with missing values.`] : [],
    timings: { copy: performance.now() - began },
  };
}

/** Refuses values that cannot be clustered, and then frees the rows. */
export async function checked(contents: Contents, run: RunOptions): Promise<Contents> {
  try {
    await checkRows(contents.table, run);
    return contents;
  } catch (error) {
    contents.table.dispose();
    throw error;
  }
}

/** Copies rows into WebAssembly memory once, to be fitted many times. */
export async function createDataset(rows: Rows, options: DatasetOptions = {}): Promise<Dataset> {
  return new Dataset(await checked(await contentsOfRows(rows, options), options));
}
