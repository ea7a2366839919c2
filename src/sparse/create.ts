// Chooses how to store a caller's rows, and stores those that are to be sparse.

import { invalidData } from '../base/error.js';
import { option } from '../base/message.js';
import { resolveOptions } from '../base/options.js';
import { plural } from '../base/text.js';
import type { Imputation } from '../base/types.js';
import { limitOption, type SizeOptions } from '../cluster/sizes/limits.js';
import { naturalPrecision, type Rows, toMatrix, toWeights } from '../dataset/arrays.js';
import { contentsOfRows, nameColumns } from '../dataset/create.js';
import type { Contents } from '../dataset/dataset.js';
import { type DatasetOptions, STORAGE_OPTIONS } from '../dataset/options.js';
import { checkOffsets, densify, fitsDense, isSparse, type SparseRows } from '../dataset/sparse.js';
import { ensureFreeMemory } from '../engine/host.js';
import { expectWork } from '../engine/threads/schedule.js';
import type { PrepareOptions } from '../features/options.js';
import { compress } from './copy.js';
import { preparationAsked, refusePreparation, sparseTable } from './methods.js';
import { ensureDenseRoom } from './room.js';
import { refusal } from './table.js';

type Options = DatasetOptions & PrepareOptions & SizeOptions;

/** Rows with a greater share of their values stored are faster dense. */
const MAX_FASTER_DENSITY = 1 / 8;
/** Each column has a name, and a place in every centre. */
const MAX_COLUMNS = 2 ** 23;

function isBetterSparse({ values, dimensions }: SparseRows, rows: number, options: Options): boolean {
  if (!fitsDense(rows, dimensions)) return true;
  const needsDense =
    options.preset || preparationAsked(options) || limitOption(options) || String(options.exclude ?? '');
  return !needsDense && values.length <= MAX_FASTER_DENSITY * rows * dimensions;
}

/** A column's mean counts its zeros, and not its missing values. */
function imputationOf({ values, indices, offsets, dimensions }: SparseRows, policy: Imputation['policy']): Imputation {
  const [sums, counts] = [new Float64Array(dimensions), new Float64Array(dimensions).fill(offsets.length - 1)];
  for (let at = 0; policy === 'mean' && at < values.length; at++) {
    if (Number.isFinite(values[at])) sums[indices[at]] += values[at];
    else counts[indices[at]]--;
  }
  const empty = counts.findIndex((count) => count <= 0);
  if (empty >= 0) throw invalidData(`Column ${empty + 1} has no values to take a mean of; leave it out.`);
  return { policy, values: Array.from(sums, (total, column) => total / counts[column]) };
}

/** The offsets must have been checked. */
export async function sparseContents(given: SparseRows, options: Options, learned?: Imputation): Promise<Contents> {
  const began = performance.now();
  const storage = resolveOptions(STORAGE_OPTIONS, options);
  const { precision = naturalPrecision(given), missing = learned?.policy ?? 'error' } = storage;
  const rows = given.offsets.length - 1;
  refusePreparation(options);
  ensureDenseRoom(given.dimensions, 200, 'Holding one centre', given.dimensions, MAX_COLUMNS);
  const columns = nameColumns(options.columns, given.dimensions);
  const weights = toWeights(options.weights, rows);
  expectWork(4 * given.values.length, options);
  const isFilled = missing === 'zero' || missing === 'mean';
  const imputation = !isFilled ? undefined : missing === learned?.policy ? learned : imputationOf(given, missing);
  const copying = { precision, weights, missing, fills: imputation?.values };
  const { table, keptRows } = await sparseTable(given, copying, options);
  const droppedRows = rows - table.shape.rows;
  const warnings = droppedRows > 0 ? [`Dropped ${plural(droppedRows, 'row')} with missing values.`] : [];
  const timings = { copy: performance.now() - began };
  return { table, columns, named: !!options.columns, droppedRows, keptRows, imputation, warnings, timings };
}

/** Undefined for dense rows that are to stay so. */
export function storeRows(given: Rows, options: Options, learned?: Imputation): Promise<Contents> | undefined {
  const { sparse } = resolveOptions(STORAGE_OPTIONS, options);
  if (!sparse && !isSparse(given)) return undefined;
  const csr = isSparse(given) ? given : compress(toMatrix(given));
  const rows = checkOffsets(csr);
  const stored = { ...options, precision: options.precision ?? naturalPrecision(given) };
  if (sparse ?? isBetterSparse(csr, rows, options)) {
    if (String(options.exclude ?? '')) throw refusal(option('exclude'));
    return sparseContents(csr, stored, learned);
  }
  ensureFreeMemory(
    16 * rows * csr.dimensions,
    `Making ${plural(rows, 'row')} of ${plural(csr.dimensions, 'column')} dense`,
  );
  return contentsOfRows(densify(csr, 2 ** 34), stored, learned);
}
