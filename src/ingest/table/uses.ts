import { findColumn, findColumns, quoted } from '../../base/columns.js';
import { WasmeansError } from '../../base/error.js';
import { msg, option } from '../../base/message.js';
import { DATE, NUMBER, TEXT } from '../records/cursor.js';
import { addFilters, type Filter } from '../records/filter.js';
import type { Joined } from './join.js';
import type { TableOptions } from './options.js';

/** What each column is for, by index; −1 where no column has that use. Plain data. */
export interface Roles {
  /** The columns that may be clustered. */
  candidates: number[];
  /** Whether they were asked for by name, and so are all clustered. */
  chosen: boolean;
  label: number;
  group: number;
  weight: number;
  outcome: number;
  /** Those that were named as categories. */
  categories: number[];
  /** The columns whose text a reading turns into codes. */
  coded: number[];
  /** The columns whose terms a reading counts. */
  text?: number[];
  /** The columns that the file marks as its row index. They are not read unless they are asked for. */
  indexes: number[];
  filters: Filter[];
  modes: Uint8Array;
}

/** pandas and R write row numbers under a blank name, and pandas names that `Unnamed: 0` when it reads it back. */
function findIndexes({ parts: [{ source }], columns, sample }: Joined): number[] {
  const isUnnamed = (name: string, column: number): boolean =>
    (column === 0 && !!source.startsUnnamed) || /^Unnamed: 0(\.\d+)?$/.test(name);
  const isIndex = (name: string, column: number): boolean =>
    source.declared?.get(name) === 'index' ||
    (isUnnamed(name, column) && sample.every((row) => /^\d+$/.test(row[column])));
  return columns.length > 1 ? columns.flatMap((name, column) => (isIndex(name, column) ? column : [])) : [];
}

export function assignRoles(table: Joined, options: TableOptions, inspects: boolean): Roles {
  const { columns, dates } = table;
  const find = (wanted: string | number | undefined, name: string): number =>
    wanted === undefined ? -1 : findColumn(columns, wanted, name);
  const listed = options.columns === undefined ? undefined : findColumns(columns, options.columns, 'columns');
  const excluded = findColumns(columns, options.exclude ?? [], 'exclude');
  const group = find(options.groupBy, 'groupBy');
  const weight = find(options.weight, 'weight');
  const outcome = find(options.outcome, 'outcome');
  const ownLabel = find(table.parts[0].source.label, 'label');
  const isTaken = [listed ?? [], excluded, group, weight, outcome].flat().includes(ownLabel);
  const label = options.label === undefined && !isTaken ? ownLabel : find(options.label, 'label');
  const categories = findColumns(columns, options.categories ?? [], 'categories');
  const indexes = findIndexes(table);

  const unwanted = new Set(listed ? excluded : [...excluded, label, group, weight, outcome]);
  const candidates = [...new Set([...(listed ?? columns.keys()), ...categories])].filter(
    (column) => !unwanted.has(column) || (categories.includes(column) && !excluded.includes(column)),
  );
  if (candidates.length === 0) {
    throw new WasmeansError(
      'INVALID_OPTION',
      msg`No column of ${table.parts[0].source.name} is left to cluster; name some with ${option('columns')}, such as ${quoted(columns[0])}, or exclude fewer.`,
    );
  }
  const modes = new Uint8Array(columns.length);
  const isRead = (column: number): boolean =>
    !!listed || inspects || !indexes.includes(column) || categories.includes(column);
  for (const column of [...candidates.filter(isRead), weight, outcome]) if (column >= 0) modes[column] = NUMBER;
  for (const column of dates) modes[column] &&= DATE;
  for (const column of [label, group]) if (column >= 0) modes[column] |= TEXT;
  const filters = addFilters(modes, columns, options.where, dates);
  return {
    candidates,
    chosen: listed !== undefined,
    label,
    group,
    weight,
    outcome,
    categories,
    coded: [],
    indexes,
    filters,
    modes,
  };
}
