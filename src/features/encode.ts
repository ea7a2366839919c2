// From columns as they were read to a table of the chosen ones, in which categories are codes and flags are 0 and 1.
import { listSome, quoted } from '../base/columns.js';
import { invalidData } from '../base/error.js';
import { range } from '../base/lists.js';
import { type Message, msg, option } from '../base/message.js';
import { formatCount, plural } from '../base/text.js';
import type { Feature, MissingPolicy, Preparation, RunOptions } from '../base/types.js';
import { toCategories } from '../dataset/annotations.js';
import type { Categories, ColumnRole, Contents } from '../dataset/dataset.js';
import { imputeShards } from '../dataset/impute.js';
import { keepColumns, keepRows } from '../dataset/select.js';
import { columnOf, forEachGap, valuesOf, weightsOf } from '../dataset/shards.js';
import { copyTable, type Selection } from '../engine/storage/copy.js';
import type { Table } from '../engine/storage/table.js';
import type { Choice } from './choose.js';
import { codersOf, indicatorsOf, MAX_LEVELS, tidyLevels } from './levels.js';

/** A column as a category, whether it was read as one or as numbers. */
export function categoryIn(
  { categories, columns, table }: Pick<Contents, 'table' | 'columns' | 'categories'>,
  name: string,
): Categories {
  const read = categories?.find((column) => column.name === name);
  return read ?? tidyLevels(toCategories(name, columnOf(valuesOf(table), columns.indexOf(name))));
}

/** A copy of the columns `names`, which stand for the preparation's input columns, as the raw rows that it takes. */
export async function rawTable(
  contents: Contents,
  names: string[],
  preparation: Preparation | undefined,
  selection: Selection,
  run: RunOptions,
): Promise<Table> {
  const places = new Map(contents.columns.map((name, column) => [name, column]));
  const coded = (preparation ? codersOf(preparation) : []).flatMap((coder, column) => {
    if (!coder) return [];
    const { name, values, codes } = categoryIn(contents, names[column]);
    const numbers = ['', ...values].map((level) => {
      const number = coder(level);
      if (number !== undefined) return number;
      throw invalidData(`The column ${quoted(name)} holds ${quoted(level)}, where true or false is needed.`);
    });
    return { column, codes, numbers: Float64Array.from(numbers) };
  });
  const columns = names.map((name) => places.get(name) ?? 0);
  const table = await copyTable(contents.table, { ...selection, columns }, run);
  if (coded.length === 0) return table;
  const { arrays, width } = valuesOf(table);
  let row = 0;
  for (const values of arrays) {
    for (let at = 0; at < values.length; at += width, row++) {
      for (let index = 0; index < coded.length; index++) {
        const { column, codes, numbers } = coded[index];
        values[at + column] = numbers[codes[row] + 1];
      }
    }
  }
  return table;
}

function encodingOf(contents: Contents, used: ColumnRole[]): Preparation {
  const isText = (name: string): boolean => !!contents.categories?.some((column) => column.name === name);
  const features = used.flatMap(({ column: name, role }, source): Feature | Feature[] => {
    if (role === 'flag' && isText(name)) return { kind: 'flag', name, source, offset: 0, scale: 1 };
    return isText(name) ? indicatorsOf(categoryIn(contents, name), source) : { name, source, offset: 0, scale: 1 };
  });
  return { inputColumns: used.map(({ column }) => column), features };
}

function poolNotices({ inputColumns, features }: Preparation): string[] {
  return features.flatMap((feature) =>
    feature.kind === 'indicator' && feature.levels.length > 1
      ? `Pooled the ${formatCount(feature.levels.length)} rarest levels of ${quoted(inputColumns[feature.source])}, which has more than ${MAX_LEVELS}.`
      : [],
  );
}

/** `share (2), income (1)`. */
export function listMissing(missing: { name: string; rows: number }[]): string {
  const worstFirst = missing.toSorted((left, right) => right.rows - left.rows);
  return listSome(worstFirst.map(({ name, rows }) => `${name} (${formatCount(rows)})`));
}

/** The missing values among the numbers and flags that are used: how many in each row, and in each column. */
function countGaps({ table, columns, categories = [] }: Contents, used: ColumnRole[]) {
  const isText = (name: string): boolean => categories.some((column) => column.name === name);
  const needed = used.filter(({ column, role }) => role === 'flag' || !isText(column));
  const byName = new Map(needed.map(({ column: name }) => [name, { name, rows: 0 }]));
  const byRow = new Int32Array(table.shape.rows);
  const count = (row: number, name: string): void => {
    const column = byName.get(name);
    if (!column) return;
    column.rows++;
    byRow[row]++;
  };
  forEachGap(valuesOf(table), (row, column) => count(row, columns[column]));
  for (const { name, codes } of categories.filter((column) => byName.has(column.name))) {
    for (let row = 0; row < codes.length; row++) if (codes[row] < 0) count(row, name);
  }
  // A row with no weight cannot be filled in.
  if (table.shape.weighted) forEachGap(weightsOf(table), (row) => byRow.fill(used.length + 1, row, row + 1));
  return { byRow, byColumn: [...byName.values()].filter(({ rows }) => rows > 0) };
}

export interface Keeping extends RunOptions {
  /** `fill` takes means, and drops only the rows that have no value at all. Absent where no value is missing. */
  missing?: MissingPolicy | 'fill';
  /** Whether nobody else holds the rows, so that they may be overwritten. */
  inPlace?: boolean;
}

/** Drops the rows that the policy drops, and says what it does about missing values. */
async function withoutGaps(contents: Contents, used: ColumnRole[], keeping: Keeping) {
  const { missing: policy } = keeping;
  const { byRow, byColumn } = countGaps(contents, used);
  const culprits = listMissing(byColumn);
  if (culprits && policy === 'error') {
    throw invalidData(msg`Values are missing in ${culprits}; set ${option('missing')} to drop, zero or mean.`);
  }
  const texts =
    contents.categories?.filter(({ name }) => used.some(({ column, role }) => column === name && role !== 'flag')) ??
    [];
  const isEmpty = (row: number): boolean =>
    byRow[row] > 0 && byRow[row] === used.length - texts.length && texts.every(({ codes }) => codes[row] < 0);
  const most = policy === 'drop' ? 0 : used.length;
  const rows = byRow.map((_, row) => row).filter((row) => byRow[row] <= most && !(policy === 'fill' && isEmpty(row)));
  const dropped = byRow.length - rows.length;
  if (rows.length === 0) throw invalidData(`Every row lacks a value in ${culprits || 'its weight'}, so none is left.`);
  const isFilled = rows.some((row) => byRow[row] > 0);
  const notices: Message[] = [];
  if (dropped > 0) {
    const cause =
      policy === 'drop'
        ? `for missing values in ${culprits || 'the weight'}`
        : `with no value at all${contents.table.shape.weighted ? ' or no weight' : ''}`;
    notices.push(`Dropped ${plural(dropped, 'row')} of ${formatCount(byRow.length)} ${cause}.`);
  }
  if (isFilled) {
    const undo = policy === 'fill' ? msg`; ${option('missing', 'drop')} drops those rows` : '';
    notices.push(msg`Put ${policy === 'zero' ? '0' : "the column's mean"} for missing values in ${culprits}${undo}.`);
  }
  return { complete: dropped > 0 ? await keepRows(contents, rows, keeping) : contents, notices, isFilled };
}

/** The chosen columns alone, with nothing missing. If the result has another table, the old one is still to be freed. */
export async function keepChosen(read: Contents, choice: Choice, keeping: Keeping): Promise<Contents> {
  const { roles, distanceMeasure } = choice;
  const used = roles.filter((role) => role.used);
  if (used.length === 0) {
    const listed = listSome(roles.map(({ column, role }) => `${column} (${role})`)) || 'no fields';
    throw invalidData(msg`Found no column to cluster among ${listed}; name some with ${option('columns')}.`);
  }
  const columns = used.map(({ column }) => column);
  const numbered = roles.filter(
    ({ column, role, used, isCoded }) => role === 'category' && (isCoded || !used) && read.columns.includes(column),
  );
  const isCategory = (name: string): boolean =>
    roles.some(({ column, role, used }) => column === name && (used || role === 'category'));
  const categories = [
    ...(read.categories ?? []).filter(({ name }) => isCategory(name) && !read.columns.includes(name)),
    ...numbered.map(({ column }) => categoryIn(read, column)),
  ];
  const gappy = { ...read, categories };
  const { complete, notices, isFilled } = keeping.missing
    ? await withoutGaps(gappy, used, keeping)
    : { complete: gappy, notices: [], isFilled: false };
  let { table } = complete;
  try {
    const encoding = encodingOf(complete, used);
    const isEncoded = encoding.features.some(({ kind }) => kind);
    if (isEncoded || (!keeping.inPlace && columns.length < read.columns.length)) {
      table = await rawTable(complete, columns, encoding, {}, keeping);
    } else if (columns.length < read.columns.length) {
      const kept = new Set(columns);
      table = keepColumns(
        table,
        range(read.columns.length).filter((column) => kept.has(read.columns[column])),
      );
    }
    const before = read.encoding?.inputColumns ?? read.columns;
    let imputation = read.imputation && {
      ...read.imputation,
      values: columns.map((name) => read.imputation?.values[before.indexOf(name)] ?? 0),
    };
    if (isFilled || keeping.missing === 'zero' || keeping.missing === 'mean') {
      imputation = await imputeShards(valuesOf(table), keeping.missing === 'zero' ? 'zero' : 'mean', keeping.signal);
      const huge = columns.find((_, column) => !Number.isFinite(imputation?.values[column]));
      if (huge) throw invalidData(`The column ${quoted(huge)} is too large to average; divide it by a constant first.`);
    }
    const stored = new Set(read.rawColumns ?? before);
    const rawColumns = roles.filter((role) => role.used || stored.has(role.column)).map(({ column }) => column);
    return {
      ...complete,
      table,
      columns,
      roles,
      imputation,
      distanceMeasure,
      preparation: undefined,
      encoding: isEncoded ? encoding : undefined,
      rawColumns: rawColumns.length > columns.length ? rawColumns : undefined,
      warnings: [...read.warnings, ...choice.notices, ...notices, ...poolNotices(encoding)],
    };
  } catch (error) {
    if (table !== read.table) table.dispose();
    throw error;
  } finally {
    if (complete.table !== read.table && complete.table !== table) complete.table.dispose();
  }
}
