// The columns that a model needs of a raw row, and how rows of every form are brought to them.
import { showValue } from '../base/checks.js';
import { matchName, quoted } from '../base/columns.js';
import { invalidData } from '../base/error.js';
import { range } from '../base/lists.js';
import { type Message, msg, place } from '../base/message.js';
import { plural } from '../base/text.js';
import type { Imputation, Matrix, Preparation } from '../base/types.js';
import { isList, type Rows, toMatrix } from '../dataset/arrays.js';
import { areRecords, columnsOfRecords } from '../dataset/records.js';
import { codersOf, type LevelCoder, levelOf, UNSEEN } from '../features/levels.js';
import { numberIn } from '../features/records.js';
import { inputColumnsOf, type ModelState } from './state.js';

/** A model's preparation and fills for a row that has only the columns that it uses. */
export interface Inputs {
  columns: string[];
  preparation?: Preparation;
  imputation?: Imputation;
  /** For each column that is a category or a flag. */
  coders: (LevelCoder | undefined)[];
  takesText: boolean;
  /** By the width of a raw row, where it has each of `columns`. It may still have those that were left out. */
  layouts: Map<number, number[]>;
}

const known = new WeakMap<ModelState, Inputs>();

function findInputs(state: ModelState): Inputs {
  const all = inputColumnsOf(state);
  const sources = state.preparation?.features.flatMap(({ source, daysSince = source }) => [source, daysSince]);
  const used = sources ? [...new Set(sources)].sort((left, right) => left - right) : range(all.length);
  const places = new Map(used.map((source, index) => [source, index]));
  const columns = used.map((source) => all[source]);
  const preparation =
    state.preparation &&
    ({
      inputColumns: columns,
      features: state.preparation.features.map((feature) => ({
        ...feature,
        source: places.get(feature.source),
        daysSince: places.get(feature.daysSince ?? -1),
      })),
    } as Preparation);
  const { imputation, rawColumns } = state;
  const layouts = new Map<number, number[]>();
  if (rawColumns)
    layouts.set(
      rawColumns.length,
      columns.map((name) => rawColumns.indexOf(name)),
    );
  return {
    columns,
    preparation,
    imputation: imputation && { ...imputation, values: used.map((source) => imputation.values[source]) },
    coders: preparation ? codersOf(preparation) : [],
    takesText: !!(state.text ?? preparation?.features.some(({ kind }) => kind)),
    layouts: layouts.set(all.length, used).set(used.length, range(used.length)),
  };
}

export function inputsOf(state: ModelState): Inputs {
  if (!known.has(state)) known.set(state, findInputs(state));
  return known.get(state) as Inputs;
}

/** Where a raw row of this width has the model's columns. `what` completes "but …", as in `the rows have`. */
export function layoutFor({ columns, layouts }: Inputs, width: number, what: string): number[] {
  const layout = layouts.get(width);
  if (layout) return layout;
  const wider = layouts.size > 1 ? ` (or ${Math.max(...layouts.keys())} with those that it leaves out)` : '';
  throw invalidData(`The model takes ${plural(columns.length, 'column')}${wider}, but ${what} ${width}.`);
}

function matrixOf(
  { columns, coders }: Inputs,
  rows: number,
  cellAt: (row: number, column: number) => unknown,
  name: (row: number) => Message,
): Matrix {
  const values = new Float64Array(rows * columns.length);
  for (let row = 0, at = 0; row < rows; row++) {
    for (let column = 0; column < columns.length; column++) {
      const cell = cellAt(row, column);
      const coder = coders[column];
      const value = coder ? coder(levelOf(cell)) : numberIn(cell);
      if (value === undefined) {
        const needed = coder ? 'true or false' : 'a number';
        throw invalidData(
          msg`The column ${quoted(columns[column])} holds ${showValue(cell)} in ${name(row)}, where ${needed} is needed.`,
        );
      }
      values[at++] = value;
    }
  }
  return { values, dimensions: columns.length };
}

function matrixOfRecords(inputs: Inputs, records: readonly object[], name: (row: number) => Message): Matrix {
  const fields = columnsOfRecords(records);
  const names = [...fields.keys()];
  const cells = inputs.columns.map((column, index) => {
    const found = fields.get(column) ?? fields.get(names[matchName(names, column)]);
    const missing = inputs.coders[index]?.('');
    const takesMissing = missing === undefined || Number.isNaN(missing) ? inputs.imputation : missing !== UNSEEN;
    if (found || takesMissing) return found ?? [];
    throw invalidData(`The model needs the field ${quoted(column)}, which no record has.`);
  });
  return matrixOf(inputs, records.length, (row, column) => cells[column][row], name);
}

/** The model's own columns of a caller's rows, with categories as codes and missing values as NaN. */
export function rawMatrix(
  inputs: Inputs,
  data: Rows | readonly object[],
  name: (row: number) => Message = place,
): Matrix {
  if (areRecords(data)) return matrixOfRecords(inputs, data, name);
  const rows = data as Rows;
  const isWhole = !inputs.takesText;
  // Arrays may hold text: in a category, or in a column that is not used.
  if (Array.isArray(rows) && rows.every((row) => isList(row) && row.length === rows[0].length)) {
    const layout = layoutFor(inputs, rows[0].length, 'the rows have');
    if (!isWhole || layout.length < rows[0].length)
      return matrixOf(inputs, rows.length, (row, column) => rows[row][layout[column]], name);
  }
  const matrix = toMatrix(rows);
  const { values, dimensions } = matrix;
  const layout = layoutFor(inputs, dimensions, 'the rows have');
  if (isWhole && layout.length === dimensions) return matrix;
  return matrixOf(inputs, values.length / dimensions, (row, column) => values[row * dimensions + layout[column]], name);
}
