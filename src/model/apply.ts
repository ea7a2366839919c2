// Brings rows into the space that a model's centres are in.

import { listSome, matchName, quoted } from '../base/columns.js';
import { invalidData } from '../base/error.js';
import { extent } from '../base/lists.js';
import type { Message } from '../base/message.js';
import { place } from '../base/message.js';
import type { Matrix, Precision, RunOptions } from '../base/types.js';
import { toWeights } from '../dataset/arrays.js';
import { checked, contentsOfRows, type Data } from '../dataset/create.js';
import { type Contents, contentsOf, Dataset } from '../dataset/dataset.js';
import { inputRowOf } from '../dataset/missing.js';
import type { DatasetOptions } from '../dataset/options.js';
import { areRecords } from '../dataset/records.js';
import { isSparse, type SparseRows } from '../dataset/sparse.js';
import { textSupport } from '../dataset/text.js';
import { checkMagnitude } from '../engine/passes/check-rows.js';
import { openSpace, type Space, type SpaceOptions } from '../engine/space.js';
import type { Table } from '../engine/storage/table.js';
import { rawTable } from '../features/encode.js';
import { applyToTable } from '../features/rewrite.js';
import { inputsOf, layoutFor, rawMatrix } from './inputs.js';
import type { ModelState } from './state.js';

export type ApplyOptions = RunOptions & Pick<DatasetOptions, 'weights' | 'missing'>;

/** Options under which errors name the input's rows, and rows that are a private copy may be overwritten. */
export function spaceOptions({ keptRows, provenance }: Contents, isCopy: boolean, run: RunOptions): SpaceOptions {
  const { threads, signal, onProgress } = run;
  const name = (row: number): Message =>
    provenance ? `data row ${row + 1} of ${provenance.inputs.join(', ')}` : place(row);
  return { threads, signal, onProgress, inPlace: isCopy, nameRow: (row) => name(inputRowOf(keptRows, row)) };
}

/** Dates in epoch milliseconds do not survive float32. */
function rawPrecision({ preparation, precision }: ModelState): Precision {
  return preparation?.features.some(({ daysSince }) => daysSince !== undefined) ? 'f64' : precision;
}

/** The names that the data has for the model's columns: found by name where both have names, and otherwise by position. */
function findInputColumns(state: ModelState, contents: Contents): string[] {
  const inputs = inputsOf(state);
  const { columns, categories = [], named, encoding } = contents;
  const own = encoding?.inputColumns ?? columns;
  if (!(named && state.named) && (inputs.layouts.has(own.length) || !contents.provenance || state.named || named))
    return layoutFor(inputs, own.length, 'the rows have').map((column) => own[column]);
  const withText = [...own, ...categories.map(({ name }) => name)];
  const numbers = columns.filter((name) => own.includes(name));
  return inputs.columns.map((name, index) => {
    const among = inputs.coders[index] ? withText : numbers;
    const found = among[matchName(among, name)];
    if (found !== undefined) return found;
    throw invalidData(`The model needs the column ${quoted(name)}, but the data has only ${listSome(among)}.`);
  });
}

function applyPreparationOf(state: ModelState, copy: Table, run: RunOptions): Table | Promise<Table> {
  const { preparation } = inputsOf(state);
  return preparation ? applyToTable(copy, preparation, state.precision, run) : copy;
}

/** The data set's own table if that is already right, and otherwise a copy. */
async function conformDataset(state: ModelState, contents: Contents, options: ApplyOptions): Promise<Table> {
  const { table, preparation, encoding, columns } = contents;
  if (state.text || contents.text) textSupport().checkSame(state, contents);
  const isPrepared =
    !!state.text || (preparation !== undefined && JSON.stringify(preparation) === JSON.stringify(state.preparation));
  if (preparation && preparation !== encoding && !isPrepared) {
    throw invalidData(
      'This Dataset was not prepared as the model was; pass the raw rows, and the model will prepare them.',
    );
  }
  const weights = toWeights(options.weights, table.shape.rows);
  const names = isPrepared ? columns : findInputColumns(state, contents);
  if (state.preparation && !isPrepared) {
    table.sparse?.refusePreparation();
    const selection = { precision: rawPrecision(state), weights };
    const raw = await rawTable(contents, names, inputsOf(state).preparation, selection, options);
    return applyPreparationOf(state, raw, options);
  }
  const isInOrder = names.length === columns.length && names.every((name, index) => name === columns[index]);
  if (isInOrder && !weights && table.shape.precision === state.precision) return table;
  return rawTable(contents, names, undefined, { precision: state.precision, weights }, options);
}

/** Rows that already have just the model's columns, with categories as codes. */
export class CodedRows implements Matrix {
  readonly values: Float64Array;
  readonly dimensions: number;

  constructor(values: Float64Array, dimensions: number) {
    this.values = values;
    this.dimensions = dimensions;
  }
}

/** Whether these are sparse rows that need not be made dense for the model. */
function isTakenWhole(state: ModelState, data: Data): data is SparseRows {
  return (
    isSparse(data) &&
    !state.preparation &&
    layoutFor(inputsOf(state), data.dimensions, 'the rows have').length === data.dimensions
  );
}

/** Lends `data` as the model sees it: its columns found, prepared, and rounded to its precision. */
export async function withConformed<Result>(
  state: ModelState,
  data: Data,
  options: ApplyOptions,
  use: (space: Space, table: Table, contents: Contents) => Promise<Result>,
): Promise<Result> {
  let contents: Contents;
  let table: Table;
  if (data instanceof Dataset) {
    contents = contentsOf(data);
    table = await conformDataset(state, contents, options);
  } else if (state.text) {
    contents = await textSupport().conform(state, data, options);
    table = contents.table;
  } else {
    const inputs = inputsOf(state);
    const { missing = inputs.imputation?.policy ?? (areRecords(data) ? 'drop' : 'error') } = options;
    contents = await contentsOfRows(
      data instanceof CodedRows || isTakenWhole(state, data) ? data : rawMatrix(inputs, data),
      { ...options, missing, sparse: undefined, columns: undefined, precision: rawPrecision(state) },
      inputs.imputation,
    );
    if (state.preparation) await checked(contents, options);
    table = await applyPreparationOf(state, contents.table, options);
  }
  const isCopy = !(data instanceof Dataset && table === contents.table);
  try {
    const space = await openSpace(table, state.distanceMeasure, spaceOptions(contents, isCopy, options));
    const largest = extent(state.clusterCenters.flatMap(extent).map(Math.abs))[1];
    if (state.distanceMeasure === 'euclidean')
      checkMagnitude('The centres', largest, space.shape.dimensions, space.weightBound);
    return await use(space, table, contents);
  } finally {
    if (isCopy) table.dispose();
  }
}
