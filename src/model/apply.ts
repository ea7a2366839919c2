// Brings rows into the space that a model's centres are in.
import { listSome, matchName, quoted } from '../base/columns.js';
import { invalidData } from '../base/error.js';
import { range } from '../base/lists.js';
import type { Message } from '../base/message.js';
import { place } from '../base/message.js';
import { plural } from '../base/text.js';
import type { Precision, RunOptions } from '../base/types.js';
import { toMatrix, toWeights } from '../dataset/arrays.js';
import { checked, contentsOfRows, type Data } from '../dataset/create.js';
import { type Contents, contentsOf, Dataset } from '../dataset/dataset.js';
import { inputRowOf } from '../dataset/missing.js';
import type { DatasetOptions } from '../dataset/options.js';
import { checkMagnitude } from '../engine/passes/check-rows.js';
import { openSpace, type Space, type SpaceOptions } from '../engine/space.js';
import { copyTable } from '../engine/storage/copy.js';
import type { Table } from '../engine/storage/table.js';
import { applyToTable } from '../features/rewrite.js';
import { inputColumnsOf, type ModelState } from './state.js';

export type ApplyOptions = RunOptions & Pick<DatasetOptions, 'weights' | 'missing'>;

export function checkWidth(state: ModelState, width: number, what: string): void {
  const needed = inputColumnsOf(state).length;
  if (width !== needed) throw invalidData(`The model takes ${plural(needed, 'column')}, but ${what} ${width}.`);
}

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

/** By name where both have names, and otherwise by position. */
function findInputColumns(state: ModelState, { columns, named }: Contents): number[] {
  if (!(named && state.named)) {
    checkWidth(state, columns.length, 'the rows have');
    return range(columns.length);
  }
  return inputColumnsOf(state).map((name) => {
    const column = matchName(columns, name);
    if (column < 0)
      throw invalidData(`The model needs the column ${quoted(name)}, but the data has only ${listSome(columns)}.`);
    return column;
  });
}

function applyPreparationOf(state: ModelState, copy: Table, run: RunOptions): Table | Promise<Table> {
  return state.preparation ? applyToTable(copy, state.preparation, state.precision, run) : copy;
}

/** The data set's own table if that is already right, and otherwise a copy. */
async function conformDataset(state: ModelState, contents: Contents, options: ApplyOptions): Promise<Table> {
  const { table, preparation } = contents;
  if (preparation && JSON.stringify(preparation) !== JSON.stringify(state.preparation)) {
    throw invalidData(
      'This Dataset was not prepared as the model was; pass the raw rows, and the model will prepare them.',
    );
  }
  const weights = toWeights(options.weights, table.shape.rows);
  const columns = preparation ? range(table.shape.dimensions) : findInputColumns(state, contents);
  if (state.preparation && !preparation) {
    return applyPreparationOf(
      state,
      await copyTable(table, { columns, precision: rawPrecision(state), weights }, options),
      options,
    );
  }
  const isInOrder = columns.length === table.shape.dimensions && columns.every((column, index) => column === index);
  if (isInOrder && !weights && table.shape.precision === state.precision) return table;
  return copyTable(table, { columns, precision: state.precision, weights }, options);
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
  } else {
    const matrix = toMatrix(data);
    checkWidth(state, matrix.dimensions, 'the rows have');
    contents = await contentsOfRows(
      matrix,
      { ...options, columns: undefined, precision: rawPrecision(state) },
      state.imputation,
    );
    if (state.preparation) await checked(contents, options);
    table = await applyPreparationOf(state, contents.table, options);
  }
  const isCopy = !(data instanceof Dataset && table === contents.table);
  try {
    const space = await openSpace(table, state.distanceMeasure, spaceOptions(contents, isCopy, options));
    const largest = state.clusterCenters.flat().reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    if (state.distanceMeasure === 'euclidean')
      checkMagnitude('The centres', largest, space.shape.dimensions, space.weightBound);
    return await use(space, table, contents);
  } finally {
    if (isCopy) table.dispose();
  }
}
