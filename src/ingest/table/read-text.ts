// Sets up the reading of a table whose text is clustered. The workers count each text's terms, and keep no text.
import { findColumns } from '../../base/columns.js';
import { NUMBER, TEXT } from '../records/cursor.js';
import type { Joined } from './join.js';
import type { TableOptions } from './options.js';
import { ColumnReader, type Purpose } from './settle.js';
import { assignRoles } from './uses.js';

/** `categories` are read beside the text, to describe the clusters. A row with no weight is dropped. */
export function textReader(
  table: Joined,
  columns: string[],
  categories: string[],
  given: TableOptions,
  purpose: Purpose,
): ColumnReader {
  const options: TableOptions = { ...given, columns, categories, exclude: [], preset: undefined, missing: 'drop' };
  const uses = assignRoles(table, options, false);
  const text = findColumns(table.columns, columns, 'text');
  const { weight, outcome, filters, modes } = uses;
  const numbers = [weight, outcome, ...filters.map(({ index }) => index)];
  for (const column of text)
    modes[column] = (numbers.includes(column) ? modes[column] : modes[column] & ~NUMBER) | TEXT;
  return new ColumnReader(table, { ...uses, text, candidates: uses.categories, chosen: false }, options, purpose);
}
