import { findColumn, findColumns, quoted } from '../../base/columns.js';
import { WasmeansError } from '../../base/error.js';
import { msg, option } from '../../base/message.js';
import { DATE, NUMBER, TEXT } from '../records/cursor.js';
import { addFilters, type Filter } from '../records/filter.js';
import type { Joined } from './join.js';
import type { ReadOptions } from './options.js';

/** What each column is for, by index; −1 where no column has the role. Plain data. */
export interface Roles {
  /** The columns that are clustered if they hold numbers. */
  candidates: number[];
  /** Whether they were asked for by name, and so must hold numbers. */
  chosen: boolean;
  label: number;
  group: number;
  weight: number;
  outcome: number;
  /** An unnamed first column that only counts the rows. */
  rowNumbers: number;
  filters: Filter[];
  modes: Uint8Array;
}

/** pandas and R write row numbers under a blank name, and pandas names that `Unnamed: 0` when it reads it back. */
function hasRowNumbers({ parts, columns, sample }: Joined): boolean {
  const isUnnamed = parts[0].source.startsUnnamed || columns[0] === 'Unnamed: 0';
  const rises = (row: string[], index: number): boolean => index === 0 || Number(row[0]) > Number(sample[index - 1][0]);
  return isUnnamed && columns.length > 1 && sample.every((row, index) => /^\d+$/.test(row[0]) && rises(row, index));
}

export function assignRoles(table: Joined, options: ReadOptions): Roles {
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
  const isIndexed = !listed && hasRowNumbers(table) && ![...excluded, label, group, weight, outcome].includes(0);
  const rowNumbers = isIndexed ? 0 : -1;

  const unwanted = new Set(listed ? excluded : [...excluded, label, group, weight, outcome, rowNumbers]);
  const candidates = (listed ?? [...columns.keys()]).filter((column) => !unwanted.has(column));
  if (candidates.length === 0) {
    throw new WasmeansError(
      'INVALID_OPTION',
      msg`No column of ${table.parts[0].source.name} is left to cluster; name some with ${option('columns')}, such as ${quoted(columns[0])}, or exclude fewer.`,
    );
  }
  const modes = new Uint8Array(columns.length);
  for (const column of [...candidates, weight, outcome]) if (column >= 0) modes[column] = NUMBER;
  for (const column of dates) modes[column] &&= DATE;
  for (const column of [label, group]) if (column >= 0) modes[column] |= TEXT;
  const filters = addFilters(modes, columns, options.where, dates);
  return { candidates, chosen: listed !== undefined, label, group, weight, outcome, rowNumbers, filters, modes };
}
