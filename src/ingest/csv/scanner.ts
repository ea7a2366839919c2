import { Cursor, DATE, MISSING, NUMBER, type Reading, TEXT, WORDS } from '../records/cursor.js';
import { parseIsoDate } from '../records/iso-date.js';
import type { Piece, RecordLayout } from '../records/source.js';
import { type Position, scanDecimal, scanShortDecimals } from './decimal.js';
import { afterLineEnd, countLines, DELIMITER, LINE_END, PADDING, Splitter, type Syntax, syntaxOf } from './dialect.js';
import { TextCache } from './text-cache.js';

const LONG_NUMBER_BYTES = 12;
/** No byte of UTF-8. */
const NO_MARK = 0xff;

/**
 * The fast path: walks a piece of delimited text byte by byte, making no string unless one is wanted. It handles the
 * records that are as wide as the table and hold a plain number; any other is split and admitted the general way.
 */
export class Scanner extends Cursor {
  /** Where the line break of a plain record is. */
  end = 0;
  /** Whether the current record is as wide as the table, with no quotes or padding. */
  isPlain = false;
  /** Where the next record starts, and on which line. */
  at = 0;
  nextLine = 0;
  readonly bytes: Buffer;
  readonly view: DataView;
  private readonly syntax: Syntax;
  private readonly splitter: Splitter;
  private readonly cache: TextCache;
  private readonly quotedMarks: Uint8Array;
  private readonly bareMarks: Uint8Array;
  /** The columns that want more of a plain number than its value. */
  private readonly fussy: Uint8Array;
  /** The marks of the columns that the hot loop may take, and 0 for the rest and the last. */
  private readonly shortMarks: Uint8Array;
  private readonly position: Position = { at: 0, column: 0 };
  private readonly delimiter: number;
  /** In the current record: cells that are no plain number, and line breaks within quotes. */
  private otherCells = 0;
  private innerLines = 0;

  constructor({ bytes, dialect }: Piece, layout: RecordLayout, reading: Reading) {
    super(layout, reading);
    this.bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.syntax = syntaxOf(dialect);
    this.delimiter = dialect.delimiter.charCodeAt(0);
    this.splitter = new Splitter(this.bytes, this.syntax);
    this.cache = new TextCache(this.bytes, this.missingTexts);
    this.quotedMarks = Uint8Array.from(reading.marks, (mark) => mark?.charCodeAt(0) ?? NO_MARK);
    this.bareMarks = this.quotedMarks.map((mark) => (this.syntax.kinds[mark] ? NO_MARK : mark));
    this.fussy = reading.modes.map((mode) => Number(mode > NUMBER || (mode > 0 && reading.naValues.length > 0)));
    this.shortMarks = this.bareMarks.map((mark, column) => (this.fussy[column] ? 0 : mark)).fill(0, -1);
  }

  next(): boolean {
    while (this.at < this.bytes.length) {
      this.start = this.at;
      this.line = this.nextLine;
      if (!this.layout.order && !this.layout.vectors && this.scanRegular()) return true;
      this.isPlain = false;
      const cells = this.recordAt(this.start);
      this.at = this.splitter.at;
      this.nextLine = this.splitter.line;
      if (this.admit(cells)) return true;
    }
    return false;
  }

  protected recordAt(start: number): string[] {
    this.splitter.at = start;
    this.splitter.line = this.line;
    return this.splitter.record();
  }

  private scanRegular(): boolean {
    const { bytes } = this;
    const { kinds } = this.syntax;
    this.gapCount = 0;
    this.innerLines = 0;
    this.otherCells = 0;
    this.isPlain = true;
    let at = this.scanCells(this.start);
    if (at < 0 || this.otherCells === this.values.length) return false;
    for (; kinds[bytes[at]] !== LINE_END; at++) {
      if (kinds[bytes[at]] === 0) return false;
      this.isPlain = false;
    }
    this.end = at;
    this.at = afterLineEnd(bytes, at);
    this.nextLine += 1 + this.innerLines;
    return true;
  }

  /** Returns where the last column's cell ends, or −1. */
  private scanCells(start: number): number {
    const { bytes, values, shortMarks, position } = this;
    const { kinds, runs } = this.syntax;
    const last = values.length - 1;
    for (let column = 0, at = start; ; column++, at++) {
      if (shortMarks[column] !== 0) {
        position.at = at;
        position.column = column;
        scanShortDecimals(bytes, position, shortMarks, this.delimiter, values);
        ({ at, column } = position);
      }
      if (runs) while (kinds[bytes[at]] === PADDING || kinds[bytes[at]] === DELIMITER) at++;
      const end = scanDecimal(this, at, this.bareMarks[column], values, column);
      if (end >= 0 && kinds[bytes[end]] >= DELIMITER) {
        if (this.fussy[column]) this.finishNumber(column, at, end);
        // A column of long numbers would have each of them read twice.
        if (end - at > LONG_NUMBER_BYTES) shortMarks[column] = 0;
        at = end;
      } else at = this.scanOther(column, at);
      if (at < 0 || column === last) return at;
      if (kinds[bytes[at]] === LINE_END) return -1;
    }
  }

  /** For a cell whose value `scanDecimal` has already stored. */
  private finishNumber(column: number, start: number, end: number): void {
    const mode = this.modes[column];
    if (mode === NUMBER && this.missingNumbers.length > 0) this.takeNumber(column, this.values[column]);
    else if (mode > NUMBER) this.takeText(column, this.cache.text(start, end));
  }

  /** Any cell but a bare plain number. Returns where it ends, or −1 to leave the whole record to the splitter. */
  private scanOther(column: number, from: number): number {
    const { bytes, syntax } = this;
    const { kinds, quote } = syntax;
    let start = from;
    while (kinds[bytes[start]] === PADDING) start++;
    let at = start;
    let end: number;
    if (bytes[start] === quote) {
      let isVerbatim = true;
      for (at = ++start; bytes[at] !== quote || bytes[at + 1] === quote; at++) {
        if (bytes[at] !== quote && bytes[at] !== syntax.escape && kinds[bytes[at]] !== LINE_END) continue;
        if (at + 1 === bytes.length || syntax.escape !== quote) return -1;
        if (bytes[at] === quote) at++;
        else this.innerLines += countLines(bytes, at, at + 1);
        isVerbatim = false;
      }
      const mode = this.modes[column];
      if (!isVerbatim && mode !== 0 && !(mode === NUMBER && this.cache.isSurelyWords(start, at))) return -1;
      for (end = at++; kinds[bytes[at]] === PADDING; ) at++;
      if (kinds[bytes[at]] < DELIMITER) return -1;
    } else {
      while (kinds[bytes[at]] < DELIMITER) at++;
      if (at === start && syntax.runs) return -1;
      for (end = at; end > start && kinds[bytes[end - 1]] === PADDING; ) end--;
    }
    if (start > from || end < at) {
      this.isPlain = false;
      if (scanDecimal(this, start, this.quotedMarks[column], this.values, column) === end) {
        if (this.fussy[column]) this.finishNumber(column, start, end);
        return at;
      }
    }
    this.otherCells++;
    if (this.modes[column] !== 0) this.takeBytes(column, start, end);
    return at;
  }

  private takeBytes(column: number, start: number, end: number): void {
    const mode = this.modes[column];
    if (mode === DATE) {
      const date = parseIsoDate(this.bytes, start, end);
      if (Number.isNaN(date)) this.takeText(column, this.cache.text(start, end));
      else this.takeNumber(column, date);
    } else if (mode & TEXT) this.takeText(column, this.cache.text(start, end));
    else if (start === end) this.gap(column, MISSING);
    else if (this.cache.isSurelyWords(start, end)) this.gap(column, WORDS);
    else this.takeText(column, this.cache.text(start, end));
  }
}
