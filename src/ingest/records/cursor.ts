import { quoted } from '../../base/columns.js';
import { msg, option } from '../../base/message.js';
import { plural } from '../../base/text.js';
import { type Cell, cellText, isBlank, looksNumeric, type Mark, missingSpellings, parseNumber } from './cells.js';
import { addEvidence, evidenceOf } from './decimal-mark.js';
import { dateOf } from './iso-date.js';
import { RecordError, type RecordLayout, type Records, type VectorCell } from './source.js';
import { cellsOfColumns, ELLIPSIS, spreadRecord } from './vector.js';

/** What is wanted of a column, as bits. */
export const NUMBER = 1;
export const DATE = 2;
export const TEXT = 4;

/** Why a cell gave no number. */
export const MISSING = 0;
export const WORDS = 1;
/** A number under a decimal mark other than its column's. */
export const OTHER_MARK = 2;

/** How to interpret cells: plain data, with one entry for each column of the table. */
export interface Reading {
  modes: Uint8Array;
  marks: Mark[];
  /** The user's own spellings of a missing value. */
  naValues: string[];
}

/** Records that were not what the layout expects: how many, and the first one's line. */
export type Oddities = Partial<Record<'short' | 'comment' | 'header', { count: number; line: number }>>;

/** Whether a record starts as a comment does: `# made on Monday`. */
export function isRemark(cells: ArrayLike<Cell>): boolean {
  return /^##?(\s|$)|^#{8,}$/.test(cellText(cells[0]));
}

/** Why a record of a hand-made table is not a data row, if it is not. */
export function nonData(
  cells: ArrayLike<Cell>,
  { width, header }: RecordLayout,
): 'blank' | 'comment' | 'header' | undefined {
  const first = cellText(cells[0]);
  if (isBlank(first) && Array.from(cells).every(isBlank)) return 'blank';
  // A colour or a ticket number starts the same way, so a comment must also not fit the table.
  if (first[0] === '#' && cells.length < width) return 'comment';
  // Two marks start a comment even where it is as wide as the table, unless only numbers follow, as in word vectors.
  if (/^##(\s|$)/.test(first) && !Array.from(cells).slice(1).every(looksNumeric)) return 'comment';
  if (isRemark(cells) && (!Array.from(cells).slice(width).every(isBlank) || !Array.from(cells).some(looksNumeric)))
    return 'comment';
  return header?.every((name, column) => name === cellText(cells[column]).trim()) ? 'header' : undefined;
}

/** Walks the data rows of one batch. After `next()`, its fields describe the current row. */
export abstract class Cursor {
  /** By column: NaN wherever a number was wanted and there is none. */
  readonly values: Float64Array;
  /** By column, trimmed, where text was wanted. */
  readonly texts: string[];
  /** By column: a small number that a recurring text tends to keep, so that what is made of it can be looked up. */
  readonly slots: Int32Array;
  /** The first `gapCount` entries are the columns that gave no number, and why not. */
  readonly gapColumns: Int32Array;
  readonly gapKinds: Uint8Array;
  gapCount = 0;
  /** Where the row is in its batch. */
  start = 0;
  /** A piece counts its lines from 0. */
  line = 0;
  /** From the cells so far in columns with no decimal mark yet. */
  readonly evidence: Uint8Array;
  readonly oddities: Oddities = {};
  protected readonly modes: Uint8Array;
  protected readonly layout: RecordLayout;
  protected readonly missingTexts: Set<string>;
  protected readonly missingNumbers: number[];
  private readonly marks: Mark[];
  private originalOrder: number[] | undefined;

  constructor(layout: RecordLayout, { modes, marks, naValues }: Reading, values?: Float64Array) {
    this.layout = layout;
    this.modes = modes;
    this.marks = marks;
    this.values = values ?? new Float64Array(modes.length);
    this.texts = new Array<string>(modes.length).fill('');
    this.slots = new Int32Array(modes.length);
    this.gapColumns = new Int32Array(modes.length);
    this.gapKinds = new Uint8Array(modes.length);
    this.evidence = new Uint8Array(modes.length);
    this.missingTexts = missingSpellings(naValues);
    this.missingNumbers = naValues
      .flatMap((text) => [parseNumber(text, '.'), text.includes(',') ? parseNumber(text, ',') : Number.NaN])
      .filter((value) => !Number.isNaN(value));
  }

  abstract next(): boolean;

  /** The record at a `start`, as the input has it. */
  protected abstract recordAt(start: number): ArrayLike<Cell>;

  /** The current row, or the one that had that `start`, in the table's columns. It may stop short of the last. */
  record(start: number = this.start): ArrayLike<Cell> {
    return this.ordered(this.recordAt(start));
  }

  /** The same as text, as long as the table is wide. */
  cells(start: number = this.start): string[] {
    const record = this.record(start);
    const cells = new Array<string>(this.modes.length);
    for (let column = 0; column < cells.length; column++) cells[column] = cellText(record[column]);
    return cells;
  }

  /** The same with each vector as the one cell that the input has. */
  original(start: number = this.start): string[] {
    const { vectors, width, order } = this.layout;
    if (!vectors) return this.cells(start);
    if (!this.originalOrder) {
      const own = cellsOfColumns(width, vectors);
      this.originalOrder = [...new Set(order ? order.map((column) => own[column]) : own)];
    }
    const record = this.recordAt(start);
    return this.originalOrder.map((cell) => cellText(record[cell]));
  }

  protected gap(column: number, kind: number): void {
    this.values[column] = Number.NaN;
    this.gapColumns[this.gapCount] = column;
    this.gapKinds[this.gapCount++] = kind;
  }

  protected takeNumber(column: number, value: number): void {
    if (this.missingNumbers.length > 0 && this.missingNumbers.includes(value)) this.gap(column, MISSING);
    else this.values[column] = value;
  }

  protected takeText(column: number, text: string): void {
    const mode = this.modes[column];
    if (mode & TEXT) this.texts[column] = text;
    if (!(mode & (NUMBER | DATE))) return;
    const isMissing = this.missingTexts.has(text);
    const value = isMissing ? Number.NaN : mode & DATE ? dateOf(text) : parseNumber(text, this.marks[column]);
    if (!Number.isNaN(value)) this.takeNumber(column, value);
    else if (isMissing || mode & DATE) this.gap(column, isMissing ? MISSING : WORDS);
    else {
      const found = evidenceOf(text);
      if (!this.marks[column]) this.evidence[column] = addEvidence(this.evidence[column], found);
      this.gap(column, found ? OTHER_MARK : WORDS);
    }
  }

  protected takeAnyCell(column: number, cell: Cell | undefined): void {
    if (Number.isFinite(cell)) {
      if (this.modes[column] & TEXT) this.texts[column] = String(cell);
      this.takeNumber(column, cell as number);
    } else this.takeText(column, cellText(cell).trim());
  }

  /** Makes a record the current row, unless it is no data row. */
  protected admit(cells: ArrayLike<Cell>): boolean {
    if (this.layout.byHand && !this.checkShape(cells)) return false;
    const record = this.ordered(cells, this.layout.byHand);
    this.gapCount = 0;
    for (let column = 0; column < this.modes.length; column++) {
      if (this.modes[column] !== 0) this.takeAnyCell(column, record[column]);
    }
    return true;
  }

  private ordered(record: ArrayLike<Cell>, isChecked = false): ArrayLike<Cell> {
    const { order, absent = null, vectors } = this.layout;
    const cells = vectors ? spreadRecord(record, vectors, isChecked ? this.checkVector : undefined) : record;
    return order ? order.map((column) => (column < 0 ? absent : (cells[column] ?? null))) : cells;
  }

  /** Refuses a vector that is in use and has lost elements, or has more than there are columns for. */
  private readonly checkVector = ({ name, start, length }: VectorCell, items: Cell[]): void => {
    const isCut = items.length > 1 && items.includes(ELLIPSIS);
    if (!isCut && items.length <= length) return;
    const isElement = (column: number): boolean => column >= start && column < start + length;
    if (!this.modes.some((mode, column) => mode !== 0 && isElement(this.layout.order?.[column] ?? column))) return;
    const fault = isCut
      ? 'was cut short with "..." when it was printed, so most of its numbers are not in the file; save it again after .tolist(), or as Parquet'
      : `has ${items.length} elements, where those above have at most ${length}; mend it`;
    throw new RecordError(this.line, msg`the vector in ${quoted(name)} ${fault}, or give ${option('exclude', [name])}`);
  };

  private checkShape(cells: ArrayLike<Cell>): boolean {
    const { width } = this.layout;
    const kind = nonData(cells, this.layout) ?? (cells.length < width ? 'short' : undefined);
    if (kind && kind !== 'blank') {
      this.oddities[kind] ??= { count: 0, line: this.line };
      this.oddities[kind].count++;
    }
    if (kind) return kind === 'short';
    for (let column = width; column < cells.length; column++) {
      if (isBlank(cells[column])) continue;
      throw new RecordError(
        this.line,
        msg`there are ${cells.length} cells where the table has ${plural(width, 'column')}, so ${quoted(cellText(cells[column]))} has no place; quote any cell that holds the delimiter, or check ${option('delimiter')} and ${option('skipRows')}`,
      );
    }
    return true;
  }
}

export class RecordCursor extends Cursor {
  private readonly batch: Records;
  private index = 0;

  constructor(batch: Records, layout: RecordLayout, reading: Reading) {
    super(layout, reading);
    this.batch = batch;
  }

  next(): boolean {
    const { records, lines } = this.batch;
    while (this.index < records.length) {
      this.start = this.index++;
      this.line = lines[this.start];
      if (this.admit(records[this.start])) return true;
    }
    return false;
  }

  protected recordAt(start: number): ArrayLike<Cell> {
    return this.batch.records[start];
  }
}
