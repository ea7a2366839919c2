// An input's columns as a format with types must hold them. A type is chosen only if it loses nothing of any cell.
import { type ColumnList, findColumns } from '../base/columns.js';
import { range } from '../base/lists.js';
import type { TypedColumn, TypedValue } from '../formats/table/typed.js';
import type { RowBatch, RowReader } from '../ingest/read-rows.js';
import { type Cell, cellText, type Mark, parseNumber } from '../ingest/records/cells.js';

export interface InputColumn extends TypedColumn {
  /** The reader's columns that it is made of: one, or a list's elements. */
  sources: number[];
  mark?: Mark;
}

/** The columns to write, as text. The elements of a list stay one column if all of them are kept. */
export function keptColumns({ columns, lists }: RowReader, keep: ColumnList | undefined): InputColumn[] {
  const kept = keep === undefined ? range(columns.length) : findColumns(columns, keep, 'keep');
  const chosen: InputColumn[] = [];
  for (let at = 0; at < kept.length; ) {
    const list = lists.find(({ start, length }) => start === kept[at] && kept[at + length - 1] === start + length - 1);
    const sources = kept.slice(at, at + (list?.length ?? 1));
    chosen.push(list ? { name: list.name, type: 'list', sources } : { name: columns[kept[at]], type: 'text', sources });
    at += sources.length;
  }
  return chosen;
}

/** What a cell could be stored as, in bits. */
const [INTEGER, NUMBER, BOOLEAN] = [1, 2, 4];

/** Digits and separators alone. A leading zero or plus marks a code, and a currency or percent sign would be lost. */
const BARE_NUMBER = /^-?(?!0\d)[\d.,'’\s]+(e[+-]?\d+)?$/i;

function typesOf(cell: Cell, mark: Mark): number {
  if (typeof cell === 'number')
    return Number.isSafeInteger(cell) ? INTEGER | NUMBER : Number.isFinite(cell) ? NUMBER : 0;
  const text = cellText(cell).trim();
  if (/^(0|-?[1-9]\d{0,18})$/.test(text)) {
    if (Number.isSafeInteger(Number(text))) return INTEGER | NUMBER;
    return BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? INTEGER : 0;
  }
  if (/^(true|false)$/i.test(text)) return BOOLEAN;
  const isLongInteger = /^-?\d{16,}$/.test(text);
  return BARE_NUMBER.test(text) && !isLongInteger && !Number.isNaN(parseNumber(text, mark)) ? NUMBER : 0;
}

function isAbsent(batch: RowBatch, cell: Cell | undefined): boolean {
  return typeof cell === 'string' ? batch.isMissing(cell) : cell === null || cell === undefined || Number.isNaN(cell);
}

/** Reads every row, and gives each column the narrowest type that holds all its cells. */
export async function typeColumns(reader: RowReader, columns: InputColumn[]): Promise<InputColumn[]> {
  const marks = columns.map(({ sources }) => reader.decimalMark(sources[0]) ?? '.');
  const UNSEEN = INTEGER | NUMBER | BOOLEAN;
  const possible = columns.map(() => UNSEEN);
  for await (const batch of reader.batches({ cells: columns.flatMap(({ sources }) => sources) })) {
    for (let row = 0; row < batch.rows; row++) {
      const cells = batch.record(row);
      columns.forEach(({ sources }, column) => {
        for (let at = 0; at < sources.length && possible[column] !== 0; at++) {
          if (!isAbsent(batch, cells[sources[at]])) possible[column] &= typesOf(cells[sources[at]], marks[column]);
        }
      });
    }
  }
  return columns.flatMap((column, index): InputColumn | InputColumn[] => {
    const types = possible[index];
    const mark = marks[index];
    if (column.type === 'list') {
      if (types & NUMBER) return { ...column, mark };
      return column.sources.map((source) => ({ name: reader.columns[source], type: 'text', sources: [source] }));
    }
    if (types === UNSEEN || types === 0) return column;
    return { ...column, mark, type: types & INTEGER ? 'integer' : types & NUMBER ? 'number' : 'boolean' };
  });
}

/** A function that gives one row's values. In a column of text only an empty cell is missing: `NA` may be Namibia. */
export function valueReader(columns: InputColumn[]): (batch: RowBatch, row: number) => TypedValue[] {
  return (batch, row) => {
    const cells = batch.record(row);
    const numberAt = (source: number, mark: Mark = '.'): number | null => {
      const cell = cells[source] ?? null;
      if (isAbsent(batch, cell)) return null;
      return typeof cell === 'number' ? cell : parseNumber(cellText(cell).trim(), mark);
    };
    return columns.map(({ type, sources, mark }): TypedValue => {
      const cell = cells[sources[0]] ?? null;
      if (type === 'text') return cellText(cell) || null;
      if (type === 'list') {
        const list = sources.map((source) => numberAt(source, mark));
        return list.every((value) => value === null) ? null : list;
      }
      if (type === 'boolean') return isAbsent(batch, cell) ? null : /true/i.test(cellText(cell));
      const value = numberAt(sources[0], mark);
      return type === 'integer' && value !== null && !Number.isSafeInteger(value) ? BigInt(cellText(cell)) : value;
    });
  };
}
