// Tables whose columns have types, written a batch of rows at a time.
import { csvLine, tsvLine } from '../csv.js';
import type { TableFormat } from './format.js';

export interface TypedColumn {
  name: string;
  /** A `list` holds numbers. */
  type: 'integer' | 'number' | 'boolean' | 'text' | 'list';
}

/** `null` is a missing value. An integer is a bigint only beyond 2^53. */
export type TypedValue = number | bigint | boolean | string | (number | null)[] | null;

export type TypedBatches = Iterable<TypedValue[][]> | AsyncIterable<TypedValue[][]>;

/** A value as JSON. Integers keep every digit. */
export function jsonOf(value: TypedValue): string {
  return typeof value === 'bigint' ? String(value) : JSON.stringify(value);
}

async function* jsonChunks(
  columns: readonly TypedColumn[],
  batches: TypedBatches,
  asList: boolean,
): AsyncGenerator<string> {
  const keys = columns.map(({ name }) => `${JSON.stringify(name)}:`);
  const record = (row: TypedValue[]): string =>
    `{${row.map((value, column) => keys[column] + jsonOf(value)).join(',')}}`;
  let isFirst = true;
  for await (const rows of batches) {
    if (rows.length === 0) continue;
    const records = rows.map(record);
    yield asList ? (isFirst ? '[\n' : ',\n') + records.join(',\n') : `${records.join('\n')}\n`;
    isFirst = false;
  }
  if (asList) yield isFirst ? '[]\n' : '\n]\n';
}

/** The header waits for the first rows, so that an input that cannot be read prints nothing. */
async function* delimitedChunks(
  columns: readonly TypedColumn[],
  batches: TypedBatches,
  line: typeof csvLine,
): AsyncGenerator<string> {
  let header = line(columns.map(({ name }) => name));
  for await (const rows of batches) {
    yield header + rows.map((row) => line(row.map((value) => (Array.isArray(value) ? jsonOf(value) : value)))).join('');
    header = '';
  }
  if (header) yield header;
}

/** The bytes of a file of that format, in pieces. The writers of the binary formats are loaded only for them. */
export async function* tableChunks(
  format: TableFormat,
  columns: readonly TypedColumn[],
  batches: TypedBatches,
): AsyncGenerator<string | Uint8Array> {
  if (format === 'parquet') yield* (await import('./parquet.js')).parquetChunks(columns, batches);
  else if (format === 'xlsx') yield* (await import('./xlsx.js')).xlsxChunks(columns, batches);
  else if (format === 'json' || format === 'jsonl') yield* jsonChunks(columns, batches, format === 'json');
  else yield* delimitedChunks(columns, batches, format === 'tsv' ? tsvLine : csvLine);
}
