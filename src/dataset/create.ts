import { invalidOption } from '../base/checks.js';
import { resolveOptions } from '../base/options.js';
import { plural } from '../base/text.js';
import type { Imputation, RunOptions } from '../base/types.js';
import { host } from '../engine/host.js';
import { checkRows } from '../engine/passes/check-rows.js';
import { tableOfMatrix } from '../engine/storage/copy.js';
import type { SparseMethods } from '../engine/task.js';
import { expectWork } from '../engine/threads/schedule.js';
import { naturalPrecision, type Rows, toMatrix, toWeights } from './arrays.js';
import type { Contents, Dataset } from './dataset.js';
import { type CompleteRows, completeRows, imputationFor } from './missing.js';
import type { DatasetOptions } from './options.js';
import { STORAGE_OPTIONS } from './options.js';

declare module '../engine/host.js' {
  interface Host {
    /** Takes over rows that are given, or are to be stored, sparsely. A page has no sparse storage. */
    storeRows?(rows: Rows, options: DatasetOptions, learned?: Imputation): Promise<Contents> | undefined;
  }
}

declare module '../engine/storage/table.js' {
  interface Table {
    readonly sparse?: SparseMethods;
  }
}

/** Rows in any form that the library takes. */
export type Data = Rows | readonly object[] | Dataset;

export function nameColumns(columns: readonly string[] | undefined, dimensions: number): string[] {
  if (columns === undefined) return Array.from({ length: dimensions }, (_, column) => `c${column + 1}`);
  const areNames = Array.isArray(columns) && columns.every((name) => typeof name === 'string');
  if (areNames && columns.length === dimensions && new Set(columns).size === dimensions) return [...columns];
  throw invalidOption('columns', columns, `a list of ${plural(dimensions, 'different name')}`);
}

/**
 * Copies the caller's arrays into shards. A model's `learned` fills stand in for missing values. The values are checked
 * when a space is opened on them, and anything else that reads them must call `checked` first.
 */
export async function contentsOfRows(rows: Rows, options: DatasetOptions, learned?: Imputation): Promise<Contents> {
  options.signal?.throwIfAborted();
  const stored = host().storeRows?.(rows, options, learned);
  if (stored) return stored;
  const began = performance.now();
  const { precision = naturalPrecision(rows), missing: policy = learned?.policy ?? 'error' } = resolveOptions(
    STORAGE_OPTIONS,
    options,
  );
  const matrix = toMatrix(rows);
  const columns = nameColumns(options.columns, matrix.dimensions);
  const count = matrix.values.length / matrix.dimensions;
  const weights = toWeights(options.weights, count);
  expectWork(matrix.values.length, options);

  const isFilled = policy === 'zero' || policy === 'mean';
  const imputation = !isFilled ? undefined : policy === learned?.policy ? learned : await imputationFor(matrix, policy);
  const complete: CompleteRows =
    policy === 'error' ? { matrix, weights } : completeRows(matrix, precision, weights, imputation?.values);
  const table = await tableOfMatrix(complete.matrix, precision, complete.weights, options);
  const droppedRows = count - table.shape.rows;
  return {
    table,
    columns,
    named: options.columns !== undefined,
    droppedRows,
    keptRows: complete.keptRows,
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
