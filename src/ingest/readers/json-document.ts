// Finds the table in a JSON document, such as the reply of an API, and opens it.
import { listSome, quoted } from '../../base/columns.js';
import { type Message, msg, option } from '../../base/message.js';
import { claimName } from '../../base/text.js';
import type { TextInput } from '../bytes/decode.js';
import { limits } from '../limits.js';
import type { FormatOptions } from '../options.js';
import { looksNumeric } from '../records/cells.js';
import type { Source } from '../records/source.js';
import { choiceNotices, findChoice } from './choice.js';
import { keyedTable } from './json-keyed.js';
import { isObject, type JsonTable } from './json-table.js';
import { type Entry, openNested } from './nested.js';

const NAME_LISTS = /^(columns|column_?names|cols|fields|headers?|names|feature_names|variables)$/i;

function holdsNumbers(value: unknown, depth = 0): boolean {
  if (!isObject(value)) return typeof value === 'number' || (typeof value === 'string' && looksNumeric(value));
  return depth < 4 && Object.values(value).some((field) => holdsNumbers(field, depth + 1));
}

/** Whether a list's first row names its columns. */
export function isHeaderRow(first: unknown, second: unknown, header: boolean | undefined): first is unknown[] {
  if (!Array.isArray(first)) return false;
  const isText = first.every((cell) => typeof cell === 'string');
  const isYears = first.every((cell) => !looksNumeric(cell) || /^(19|20)\d\d$/.test(cell));
  const isAboveNumbers = Array.isArray(second) && second.some((cell) => typeof cell === 'number');
  return header ?? (isText && second !== undefined && (!first.some(looksNumeric) || (isYears && isAboveNumbers)));
}

/** A list of records. Those that are lists take their names from a list beside them, or else from their first row. */
function recordTable(rows: unknown[], beside: Record<string, unknown>, header?: boolean): Omit<JsonTable, 'path'> {
  const [first, second] = rows;
  const schema = isObject(beside.schema) ? beside.schema : {};
  if (!Array.isArray(first)) {
    return { rows, index: schema.pandas_version ? [schema.primaryKey ?? []].flat().map(String) : undefined };
  }
  const nameOf = (field: unknown): unknown =>
    isObject(field) ? (field.name ?? field.id ?? field.label ?? field.title) : field;
  const listed = Object.entries({ ...schema, ...beside }).find(
    ([key, list]) => list !== rows && NAME_LISTS.test(key) && Array.isArray(list) && list.length === first.length,
  )?.[1] as unknown[] | undefined;
  if (listed) return { rows, names: listed.map((field) => String(nameOf(field) ?? '')) };
  return isHeaderRow(first, second, header) ? { rows: rows.slice(1), names: first.map(String) } : { rows };
}

/** A short list that only wraps a table, as `[{ page }, [rows]]` does. */
export function wrapsTable(values: unknown[]): boolean {
  const isRecords = (value: unknown): boolean => Array.isArray(value) && isObject(value[0]) && !Array.isArray(value[0]);
  if (values.length > 1) return values.length <= 3 && values.filter(isRecords).length === 1;
  return (
    isObject(values[0]) &&
    !Array.isArray(values[0]) &&
    Object.values(values[0]).some((field) => isRecords(field) && (field as unknown[]).length > 1)
  );
}

function tablesIn(value: unknown, path: string, depth: number, header?: boolean): JsonTable[] {
  if (!isObject(value) || depth > limits.nesting) return [];
  const inner = Object.entries(value).flatMap(([key, field]): JsonTable[] => {
    const own = Array.isArray(value) ? `${path}[${key}]` : path ? `${path}.${key}` : key;
    if (!Array.isArray(field)) return tablesIn(field, own, depth + 1, header);
    if (!isObject(field[0])) return [];
    return wrapsTable(field)
      ? tablesIn(field, own, depth + 1, header)
      : [{ ...recordTable(field, value, header), path: own }];
  });
  const keyed = Array.isArray(value) ? undefined : keyedTable(value);
  // An object is a table itself unless a list of records lies within it, or it only wraps one other object.
  const wraps = inner.some((table) => !table.keys) || (inner.length > 0 && Object.keys(value).length === 1);
  return keyed && !wraps && (depth === 0 || keyed.rows.length > 1) ? [{ ...keyed, path }] : inner;
}

function guessNotice(file: string, { guess, grid, rows }: JsonTable): Message[] {
  if (grid !== undefined) {
    return [
      msg`Cut the list ${quoted(grid)} of ${file} into ${rows.length} rows, by the sizes beside it; if the file is one record, give ${option('format', 'jsonl')}.`,
    ];
  }
  if (!guess) return [];
  const keys = `the keys of ${file} (${listSome(guess.keys.map(quoted), 3)})`;
  const other = guess.axis === 'rows' ? 'columns' : 'rows';
  return [
    msg`Took ${keys} for ${guess.axis}, which gives ${rows.length} rows; if they are ${other}, give ${option('transpose', true)}.`,
  ];
}

/** Adds what each row was filed under as a last column, so that the other columns keep their places. */
function withKeys({ rows, keys, names }: JsonTable): Pick<JsonTable, 'rows' | 'names'> & { keyName?: string } {
  if (!keys || keys.every((key, row) => key === String(row))) return { rows, names };
  const [first] = rows;
  if (Array.isArray(first)) {
    return {
      rows: rows.map((row, at) => [...(row as unknown[]), keys[at]]),
      names: [...first.map((_, column) => `c${column + 1}`), 'key'],
      keyName: 'key',
    };
  }
  const fields = [...new Set(rows.flatMap((row) => Object.keys(row as object)))];
  const keyName = claimName('key', new Set(fields));
  const absent = Object.fromEntries(fields.map((field) => [field, undefined]));
  return {
    rows: rows.map((row, at) => ({ ...(at === 0 && absent), ...(row as object), [keyName]: keys[at] })),
    keyName,
  };
}

/** Undefined if the document holds no table, and so is one record. */
export async function openDocument(
  input: TextInput,
  document: unknown,
  options: FormatOptions,
): Promise<Source | undefined> {
  const file = input.file.name;
  const tables = tablesIn(document, '', 0, options.header);
  if (tables.length === 0) return undefined;
  const numeric = tables.filter(({ rows }) => rows.slice(0, 20).some((row) => holdsNumbers(row)));
  const choices = (some: JsonTable[]) => ({ file, noun: 'table', names: some.map(({ path }) => path) });
  const isAsked = options.sheet !== undefined && tables.length > 1;
  const table = isAsked
    ? tables[findChoice(choices(tables), options.sheet as string | number)]
    : (numeric.length > 0 ? numeric : tables).reduce((best, next) =>
        next.rows.length > best.rows.length ? next : best,
      );
  const warnings = [
    ...(isAsked ? [] : choiceNotices(choices(numeric), table.path)),
    ...(options.transpose ? [] : guessNotice(file, table)),
    ...(table.skipped?.length ? [`Skipped the shorter lists of ${file}: ${listSome(table.skipped.map(quoted))}.`] : []),
  ];
  const { rows, names, keyName } = withKeys(table);
  async function* entries(): AsyncGenerator<Entry[]> {
    yield rows.map((value, index) => ({ value, line: index + 1 }));
  }
  const format = table.path ? `JSON, the list ${quoted(table.path)}` : 'JSON';
  const source = await openNested(input, entries, { format, names, warnings });
  const index = keyName ? [keyName] : (table.index ?? []);
  return { ...source, unit: 'record', declared: new Map(index.map((name) => [name, 'index'])) };
}
