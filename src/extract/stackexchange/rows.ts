import { type ColumnList, findColumn, findColumns, listSome, splitList } from '../../base/columns.js';
import { WasmeansError } from '../../base/error.js';
import { msg, option } from '../../base/message.js';
import type { OptionsOf, OptionTable } from '../../base/options.js';
import { COLUMNS, TEXT } from '../../base/options.js';
import type { RunOptions } from '../../base/types.js';
import { compileCondition, parseWhere } from '../../ingest/records/where.js';
import { CHOICE_OPTIONS } from '../../ingest/table/options.js';
import { Dump, type DumpTable } from './dump.js';
import type { DumpInput } from './dump-names.js';
import { FieldKind } from './fields.js';
import { scanTable } from './scan-table.js';
import { ValueReader } from './values.js';

export const ROWS_OPTIONS = {
  table: { kind: TEXT, valueName: 'name', help: 'which table of the dump, such as Posts' },
  columns: { kind: COLUMNS, valueName: 'attributes', help: 'the attributes to write (default: all)' },
  lengthOf: { kind: COLUMNS, valueName: 'attributes', help: 'write these as their number of characters' },
  /** The conditions see an attribute's text, never its length. */
  where: CHOICE_OPTIONS.where,
} satisfies OptionTable;

export interface RowsOptions extends OptionsOf<typeof ROWS_OPTIONS>, RunOptions {}

export interface ExtractedRows {
  header: string[];
  /** The rows in file order, some thousands at a time. An absent attribute is null, and its length is 0. */
  batches(): AsyncGenerator<(string | number | null)[][]>;
}

function chooseTable(dump: Dump, title: string | undefined): DumpTable {
  if (title !== undefined) return dump.require(title.replace(/\.xml(\.gz)?$/i, ''));
  if (dump.tables.length === 1) return dump.tables[0];
  const names = dump.tables.map(({ name }) => name);
  const held = names.length > 0 ? `holds the tables ${listSome(names)}` : 'holds no XML file';
  throw new WasmeansError(
    'INVALID_OPTION',
    msg`${dump.paths.join(', ')} ${held}; name one file, or give ${option('table')}.`,
  );
}

/** The table's attributes. Rows omit those that they lack, so it reads until it has met all of `sought`, or to the end. */
async function attributesOf(table: DumpTable, sought: string[] | undefined, options: RunOptions): Promise<string[]> {
  const met = new Set<string>();
  for await (const { names } of scanTable(table, [], options)) {
    for (const name of names) met.add(name);
    if (sought?.every((name) => met.has(name))) break;
  }
  return [...met];
}

function itemsOf(list: ColumnList = []): string[] {
  return typeof list === 'string' ? splitList(list) : [list].flat().map(String);
}

/** Chosen attributes of any table of a Stack Exchange dump, streamed. */
export async function extractRows(input: DumpInput, options: RowsOptions = {}): Promise<ExtractedRows> {
  const { columns, lengthOf = [] } = options;
  const conditions = parseWhere(options.where);
  const table = chooseTable(await Dump.open(input), options.table);
  const sought = [...itemsOf(columns), ...itemsOf(lengthOf), ...conditions.map(({ column }) => column)];
  const met = await attributesOf(table, columns === undefined ? undefined : sought, options);
  // A table with no rows has no attributes to check the names against.
  const names = met.length > 0 ? met : [...new Set(sought)];
  const measured = findColumns(names, lengthOf, 'lengthOf');
  const listed = columns === undefined ? names.keys() : findColumns(names, columns, 'columns');
  const chosen = [...new Set([...listed, ...measured])];
  const tested = conditions.map(({ column }) => findColumn(names, column, 'where'));
  const scanned = [...new Set([...chosen, ...tested])];
  const tests = conditions.map((condition, index) => ({
    field: scanned.indexOf(tested[index]),
    passes: compileCondition(condition),
  }));
  const fields = scanned.map((column) => ({
    name: names[column],
    kind: measured.includes(column) && !tested.includes(column) ? FieldKind.Length : FieldKind.Offset,
  }));
  const isMeasured = chosen.map((column) => measured.includes(column));

  async function* batches(): AsyncGenerator<(string | number | null)[][]> {
    for await (const { rows, records, bytes } of scanTable(table, fields, options)) {
      const reader = new ValueReader(bytes);
      const textAt = (offset: number): string => (Number.isNaN(offset) ? '' : reader.text(offset).trim());
      const cell = (value: number, field: number): string | number | null => {
        if (Number.isNaN(value)) return isMeasured[field] ? 0 : null;
        if (fields[field].kind === FieldKind.Length) return value;
        return isMeasured[field] ? reader.length(value, false) : reader.text(value);
      };
      const batch: (string | number | null)[][] = [];
      for (let row = 0; row < rows; row++) {
        const first = row * fields.length;
        if (!tests.every(({ field, passes }) => passes(textAt(records[first + field])))) continue;
        batch.push(chosen.map((_, field) => cell(records[first + field], field)));
      }
      yield batch;
    }
  }
  return { header: chosen.map((column) => names[column]), batches };
}
