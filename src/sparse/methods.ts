// What sparse rows do in their own way. The layers above reach it as `engine.sparse`, and a page never loads it.
import { type Message, option } from '../base/message.js';
import { arrayType, type FloatArray, type RunOptions } from '../base/types.js';
import type { Fit } from '../cluster/fit.js';
import type { Settings } from '../cluster/options.js';
import type { SparseRows } from '../dataset/sparse.js';
import type { SpaceOptions } from '../engine/space.js';
import type { Selection } from '../engine/storage/copy.js';
import type { Table } from '../engine/storage/table.js';
import type { SparseMethods } from '../engine/task.js';
import { checkPrepareOptions, type PrepareOptions } from '../features/options.js';
import { answers } from './answers.js';
import { labelTable, sparseAssignment } from './assignment.js';
import { addColumns } from './columns.js';
import { type Copying, copyRows, spreadRows } from './copy.js';
import { squaredDistances } from './distances.js';
import { type Fitter, fitSparse } from './fit.js';
import { withSample } from './sample.js';
import { sparseStart } from './start.js';
import type { Csr } from './store.js';
import { refusal, SparseTable } from './table.js';

declare module '../engine/task.js' {
  interface SparseMethods {
    /** Views of the rows as they are stored. */
    rows(): Csr;
    /** A dense copy of `count` rows from `first`. */
    spread(first: number, count: number): { values: FloatArray; weights?: Float64Array };
    copy(selection: Selection, run: RunOptions): Promise<Table>;
    fit(settings: Settings, run: SpaceOptions, fit: Fitter): Promise<Fit>;
    start: typeof sparseStart;
    assignment: typeof sparseAssignment;
    labelRows(values: Slot, centers: Float64Array, labels: Slot, run: RunOptions): Promise<void>;
    squaredDistances(
      values: number,
      centers: Float64Array,
      run: RunOptions,
      labels?: Int32Array,
    ): Promise<Float64Array>;
    withSample: typeof withSample;
    addColumns: typeof addColumns;
    /** Throws if the options ask for a preparation, or with none, for that of a model. The preset `auto` chooses none. */
    refusePreparation(options?: PrepareOptions): void;
  }
}

/** The first step of preparation that the options ask for, and why sparse rows cannot take it. */
export function preparationAsked(options: PrepareOptions): [what: Message, reason?: string] | undefined {
  const checked = checkPrepareOptions(options);
  const fills = 'shifts each column, which would fill in the zeros';
  if (checked.preset === 'stackexchange') return [option('preset', checked.preset), fills];
  if (checked.scale && checked.scale !== 'none') return [option('scale', checked.scale), fills];
  const other = (['log', 'pruneCorrelated', 'categories', 'columnWeights'] as const).find((name) => checked[name]);
  return other && [option(other)];
}

export function refusePreparation(options?: PrepareOptions): void {
  const asked = options ? preparationAsked(options) : ["The model's preparation"];
  if (asked) throw refusal(asked[0], asked[1]);
}

function copy(table: SparseTable, selection: Selection, run: RunOptions): Promise<Table> {
  const { store, shape } = table;
  const { rows, columns, precision = shape.precision } = selection;
  return table.hold(async () => {
    const own = store.weights();
    const weights = selection.weights ?? (own && rows ? Float64Array.from(rows, (row) => own[row]) : own);
    const places = new Int32Array(columns ? shape.dimensions : 0).fill(-1);
    for (const [place, column] of columns?.entries() ?? []) places[column] = place;
    const copying = { precision, weights, rows, columns: columns && { places, count: columns.length } };
    return (await sparseTable(store.rows(), copying, run)).table;
  });
}

function spread(table: SparseTable, first: number, count: number): ReturnType<SparseMethods['spread']> {
  table.assertUsable();
  const rows = table.store.rows();
  const values = new (arrayType(table.shape.precision))(count * rows.dimensions);
  spreadRows(rows, first, count, values);
  return { values, weights: table.store.weights()?.slice(first, first + count) };
}

function methods(table: SparseTable): SparseMethods {
  return {
    rows: () => table.store.rows(),
    spread: (first, count) => spread(table, first, count),
    copy: (selection, run) => copy(table, selection, run),
    fit: (settings, run, fit) => table.hold(() => fitSparse(table, settings, run, fit)),
    start: sparseStart,
    assignment: sparseAssignment,
    labelRows: (values, centers, labels, run) => labelTable(table, values, centers, { labels }, run),
    squaredDistances: (...args) => squaredDistances(table, ...args),
    withSample,
    addColumns,
    refusePreparation,
  };
}

/** Copies rows whose offsets are known to be sound. There may be none. */
export async function sparseTable(
  rows: SparseRows,
  copying: Copying,
  run: RunOptions,
): Promise<{ table: Table; keptRows?: Uint8Array }> {
  const { store, keptRows } = await copyRows(rows, copying, run);
  return { table: new SparseTable(store, copying.precision, { answers, methods }), keptRows };
}
