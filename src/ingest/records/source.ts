import type { Message } from '../../base/message.js';
import { word } from '../../base/message.js';
import type { Slice } from '../columnar/slice.js';
import type { Dialect } from '../csv/dialect.js';
import type { SparseBlock } from '../sparse/block.js';
import type { Cell } from './cells.js';
import type { Cursor, Reading } from './cursor.js';

/** A cell that holds a list of numbers. */
export interface VectorCell {
  name: string;
  /** Its place in the input's record. */
  cell: number;
  /** The source's column of its first element. */
  start: number;
  length: number;
}

/** How the records of one input map to the table's columns. */
export interface RecordLayout {
  /** The input's own number of columns. */
  width: number;
  /** Whether people laid it out, so that blank rows, comments and ragged rows may occur. */
  byHand: boolean;
  /** The header's cells, by which to know it if it comes again. */
  header?: string[];
  /** For each column of the table, the input's column, or −1. Absent where they are the same. */
  order?: number[];
  /** What stands in a column that the input lacks. */
  absent?: Cell;
  /** Cells that hold a list of numbers, and spread into a column for each. `width` counts each once. */
  vectors?: VectorCell[];
  /** For JSON Lines: the tree of fields, as jsonl/shape.ts packs it. */
  shape?: Int32Array;
}

/** Whole records of delimited UTF-8, ending in a line break. */
export interface Piece {
  bytes: Uint8Array;
  dialect: Dialect;
}

export interface Records {
  records: ArrayLike<Cell>[];
  /** Where each record is, in the source's `unit`. */
  lines: ArrayLike<number>;
}

/** Rows of typed columns, which are decoded when a cursor is asked for. It is valid until the source's next is. */
export interface Typed {
  rows: number;
  /**
   * The same rows for another thread to decode, if it can.
   * @internal Its type leads to hyparquet's, which CommonJS declarations cannot import.
   */
  slice?: Slice;
  cursor(layout: RecordLayout, reading: Reading): Cursor;
}

export type Batch = Piece | Records | Typed;

/** What a typed format declares a column to be. An `index` names the rows, as pandas' does. */
export type DeclaredKind = 'index' | 'boolean' | 'time' | 'category';

export const SAMPLE_ROWS = 1000;

/** One opened input. */
export interface Source {
  name: string;
  /** How it is being read, such as `CSV, semicolon, windows-1250`. Like `warnings`, it is final once all is read. */
  readonly format: string;
  readonly warnings: readonly Message[];
  columns: string[];
  /** Whether the names are the input's own. */
  named: boolean;
  /** Whether its header leaves the first name blank. */
  startsUnnamed?: boolean;
  /** What places in it are counted in. */
  unit: 'line' | 'row' | 'record';
  /** The first rows. */
  sample: ArrayLike<Cell>[];
  /** Default: `columns.length` wide, and not by hand. */
  layout?: RecordLayout;
  /** For delimited text: its dialect, and the line on which the first piece starts. */
  text?: { dialect: Dialect; firstLine: number };
  /** Whether it lists only the columns that it has values for, so that others of its kind may list more. */
  sparse?: boolean;
  /** Its columns that are stored sparsely. */
  block?: SparseBlock;
  /** A column that is a label unless it is asked for. */
  label?: string;
  /** Columns of times that count as numbers, in epoch milliseconds. The cells are those numbers, or else ISO text. */
  dates?: { columns: readonly string[]; areNumbers: boolean };
  /** By column name, for the columns of which the file declares more than that they hold numbers or text. */
  declared?: ReadonlyMap<string, DeclaredKind>;
  /** How many cells it has, where that is known before they are read. */
  values?: number;
  /** How much of it the batches so far have covered, out of `size`, in any one unit. */
  progress?(): { done: number; size: number | undefined };
  /**
   * The data rows, in order. Columns that are not `wanted` may be left empty. A piece's buffer comes from `spare` if
   * there is one, so put it back there when done with it.
   */
  batches(request: { wanted?: readonly number[]; spare: ArrayBufferLike[] }): AsyncIterable<Batch>;
  /** For a source that took its columns from its first rows: reads it all, adds the rest, and says whether there were any. */
  widen?(): Promise<boolean>;
  close?(): void;
}

/** Something wrong with one record. Whoever knows the file and the line completes the message. */
export class RecordError extends Error {
  readonly line: number;
  readonly detail: Message;

  constructor(line: number, cause: Message) {
    super(word(cause));
    this.detail = cause;
    this.line = line;
  }
}

/** Trimmed and distinct: a blank name becomes `c3`, and a second `x` becomes `x_2`. */
export function columnNames(header: ArrayLike<Cell>, width: number = header.length): string[] {
  const given = Array.from({ length: width }, (_, index) =>
    String(header[index] ?? '')
      .replace(/\s+/g, ' ')
      .trim(),
  );
  const taken = new Set(given);
  const uses = new Map<string, number>();
  return given.map((own, index) => {
    const base = own || `c${index + 1}`;
    let use = (uses.get(base) ?? 0) + 1;
    let name = base;
    if (use > 1 || (!own && taken.has(base))) {
      for (use = Math.max(use, 2); taken.has(`${base}_${use}`); ) use++;
      name = `${base}_${use}`;
    }
    uses.set(base, use);
    taken.add(name);
    return name;
  });
}
