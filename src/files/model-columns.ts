import { type ColumnList, closest, findColumns, listSome, matchName, quoted } from '../base/columns.js';
import { WasmeansError } from '../base/error.js';
import { range } from '../base/lists.js';
import type { Message } from '../base/message.js';
import { msg, option } from '../base/message.js';
import { plural } from '../base/text.js';
import type { RowReader } from '../ingest/read-rows.js';
import { looksNumeric } from '../ingest/records/cells.js';
import { inputsOf } from '../model/inputs.js';
import type { ModelState } from '../model/state.js';
import { restoreNames } from './result-columns.js';

export interface ColumnChoice {
  /** The input's columns that stand for the model's, in the model's order. Default: found by name. */
  columns?: ColumnList;
  /** Columns to pass over when the model's have to be found by position. */
  exclude?: ColumnList;
}

/** A column that is 0 in every row, which a sparse file therefore never mentions. */
export const ABSENT = -1;

/** The columns that look numeric in the first rows. It is only a way to find them: every value is checked later. */
export function numericColumns({ columns, sample }: RowReader): number[] {
  return range(columns.length).filter((column) => sample.some((cells) => looksNumeric(cells[column])));
}

function lacking(needed: string[], columns: string[]): WasmeansError {
  const absent = needed.filter((name) => matchName(columns, name) < 0);
  const spare = columns.filter((name) => matchName(needed, name) < 0);
  const guess = closest(spare, absent[0]);
  return new WasmeansError(
    'INVALID_DATA',
    msg`The input lacks the model's column${absent.length > 1 ? 's' : ''} ${listSome(absent.map(quoted))}${guess ? ` (it has ${quoted(guess)})` : ''}; rename its columns, or list them in the model's order with ${option('columns')}.`,
  );
}

/**
 * Where the input has the model's columns: by name if both have names, or if both number them. Otherwise its numeric
 * columns must be as many as the model's, and a notice says that they were taken.
 */
export function findModelColumns(
  state: ModelState,
  input: RowReader,
  { columns, exclude = [] }: ColumnChoice,
): { indices: number[]; notices: Message[] } {
  const { columns: needed, layouts, takesText } = inputsOf(state);
  // A list of columns may still have those that the model leaves out.
  const inOrder = (list: number[]): number[] | undefined => layouts.get(list.length)?.map((index) => list[index]);
  const excluded = findColumns(input.columns, exclude, 'exclude');
  const isWanted = (column: number): boolean => !excluded.includes(column);
  const takes = `The model takes ${plural(needed.length, 'column')}${state.named ? ` (${listSome(needed)})` : ''}`;
  if (columns !== undefined) {
    const listed = findColumns(input.columns, columns, 'columns').filter(isWanted);
    const indices = inOrder(listed);
    if (indices) return { indices, notices: [] };
    throw new WasmeansError('INVALID_OPTION', msg`${takes}, but ${option('columns')} names ${listed.length}.`);
  }

  const numeric = (takesText ? range(input.columns.length) : numericColumns(input)).filter(isWanted);
  const taken = (indices: number[], why: string): { indices: number[]; notices: Message[] } => {
    const names = listSome(indices.map((column) => input.columns[column]));
    return { indices, notices: [msg`Using the columns ${names}, ${why}; ${option('columns')} chooses others.`] };
  };
  const header = restoreNames(input.columns, needed);
  const byName = needed.map((name) => matchName(header, name));
  if (input.format.startsWith('LIBSVM') && needed.every((name) => /^c\d+$/.test(name))) {
    const unused = input.columns.filter((name) => name !== 'label' && !needed.includes(name));
    return {
      indices: byName,
      notices: unused.length > 0 ? [`The model takes no account of ${listSome(unused)}.`] : [],
    };
  }
  const hasNames = byName.every((column) => column >= 0 && isWanted(column));
  if (state.named && input.named) {
    if (hasNames) return { indices: byName, notices: [] };
    throw lacking(
      needed,
      input.columns.filter((_, column) => isWanted(column)),
    );
  }
  const byPosition = takesText && hasNames ? undefined : inOrder(numeric);
  const isByPosition = byPosition?.some((column) => !byName.includes(column));
  if (hasNames && !isByPosition) {
    const isWhole = byPosition || numeric.every((column) => byName.includes(column));
    return isWhole ? { indices: byName, notices: [] } : taken(byName, 'as the model numbers them');
  }
  if (byPosition) return taken(byPosition, `in that order, since the ${state.named ? 'input' : 'model'} has no names`);
  throw new WasmeansError(
    'INVALID_DATA',
    msg`${takes}, but the input has ${plural(numeric.length, takesText ? 'column' : 'numeric column')}; choose with ${option('columns')} or ${option('exclude')}.`,
  );
}
