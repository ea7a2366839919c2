import { JsonRecords } from '../jsonl/records.js';
import type { Cell } from '../records/cells.js';
import { Cursor, DATE, MISSING, NUMBER, type Reading, TEXT, WORDS } from '../records/cursor.js';
import { parseIsoDate } from '../records/iso-date.js';
import type { Piece, RecordLayout } from '../records/source.js';
import type { RecordSyntax } from '../scan/syntax.js';
import { type Workspace, workspaceFor } from '../scan/workspace.js';
import { type Syntax, syntaxOf } from './dialect.js';
import { DelimitedRecords } from './records.js';

/** Kinds of note on a cell that is no plain number, as in assembly/scan/row.ts. Any other kind has to be decoded. */
const [EMPTY, SURELY_WORDS, VERBATIM] = [1, 2, 3];
const NO_GAP = -1;

/** Where the row's arrays lie, in the order of `setRow`, and after them the syntax's tables. */
function addressesFrom(start: number, width: number) {
  const padded = (width + 16) & ~15;
  const at = (bytesPerColumn: number): number => start + bytesPerColumn * padded;
  return { values: start, modes: at(8), marks: at(9), kinds: at(10), notes: at(11), noted: at(27), tables: at(31) };
}

/**
 * The fast path over a piece of delimited text or JSON Lines. Wasm stores each record's numbers in `values` and leaves
 * notes on its other cells, so no string is made unless one is wanted. A record that wasm declines is split and
 * admitted the general way. `values` lasts until this thread's next scanner starts.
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
  private readonly workspace: Workspace;
  private readonly syntax: Syntax;
  private readonly records: RecordSyntax;
  private readonly markBytes: Uint8Array;
  private readonly addresses: ReturnType<typeof addressesFrom>;
  /** By slot: where the text that was last decoded starts, and what it gave. */
  private readonly seen: { starts: Int32Array; texts: string[]; values: Float64Array; gaps: Int8Array };

  constructor({ bytes, dialect }: Piece, layout: RecordLayout, reading: Reading) {
    const width = reading.modes.length;
    const tableBytes = layout.shape?.byteLength ?? 16 * width;
    const workspace = workspaceFor(addressesFrom(bytes.length + 32, width).tables + tableBytes);
    const addresses = addressesFrom(workspace.after(bytes.length), width);
    super(layout, reading, new Float64Array(workspace.bytes.buffer, addresses.values, width));
    this.bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.workspace = workspace;
    this.addresses = addresses;
    this.syntax = syntaxOf(dialect);
    this.markBytes = Uint8Array.from(reading.marks, (mark) => (mark ?? '"').charCodeAt(0));
    this.records = layout.shape
      ? new JsonRecords(this.bytes, workspace, layout, reading)
      : new DelimitedRecords(this.bytes, dialect, workspace, layout, reading);
    const slots = workspace.scanner.SLOTS.value;
    this.seen = {
      starts: new Int32Array(slots),
      texts: new Array<string>(slots).fill(''),
      values: new Float64Array(slots),
      gaps: new Int8Array(slots),
    };
  }

  next(): boolean {
    const { records } = this;
    if (this.workspace.user !== this.seen) this.install();
    while (this.at < this.bytes.length) {
      this.start = this.at;
      this.line = this.nextLine;
      this.end = records.scan(this.start);
      const cells = this.end < 0 ? records.split(this.start, this.line) : undefined;
      this.at = records.next;
      this.nextLine += records.lines;
      this.isPlain = this.end >= 0 && records.isPlain;
      if (this.end >= 0) return this.takeNotes();
      if (cells && this.admit(cells)) return true;
    }
    return false;
  }

  protected recordAt(start: number): ArrayLike<Cell> {
    return this.records.split(start, this.line) ?? [];
  }

  private install(): void {
    const { workspace } = this;
    const { values, modes, marks, kinds, notes, noted, tables } = this.addresses;
    workspace.load(this.bytes, this.syntax, this.seen);
    workspace.prepareCells(this.missingTexts);
    workspace.bytes.fill(0, modes, notes).set(this.modes, modes);
    workspace.bytes.set(this.markBytes, marks);
    workspace.scanner.setRow(this.modes.length, values, modes, marks, kinds, notes, noted);
    this.records.install(tables);
  }

  private takeNotes(): true {
    const { words } = this.workspace;
    const first = (this.addresses.noted >> 2) + 1;
    const checksNumbers = this.missingNumbers.length > 0;
    this.gapCount = 0;
    let checked = 0;
    for (let at = first, end = first + words[first - 1]; at < end; at++) {
      const column = words[at];
      if (checksNumbers) this.checkNumbers(checked, column);
      checked = column + 1;
      this.takeNote(column);
    }
    if (checksNumbers) this.checkNumbers(checked, this.modes.length);
    return true;
  }

  /** Finds the user's missing values among plain numbers. */
  private checkNumbers(from: number, to: number): void {
    for (let column = from; column < to; column++) {
      if (this.modes[column] === NUMBER) this.takeNumber(column, this.values[column]);
    }
  }

  private takeNote(column: number): void {
    const { bytes, words, text } = this.workspace;
    const { seen } = this;
    const kind = bytes[this.addresses.kinds + column];
    const mode = this.modes[column];
    if (kind === SURELY_WORDS) return void this.gap(column, WORDS);
    if (kind === EMPTY) {
      if (mode & TEXT) this.texts[column] = '';
      return void (mode & (NUMBER | DATE) && this.gap(column, MISSING));
    }
    const note = (this.addresses.notes >> 2) + 4 * column;
    const start = words[note];
    const end = words[note + 1];
    const slot = words[note + 2];
    this.slots[column] = slot;
    if (slot >= 0 && seen.starts[slot] === start) {
      if (mode & TEXT) this.texts[column] = seen.texts[slot];
      if (seen.gaps[slot] === NO_GAP) this.values[column] = seen.values[slot];
      else this.gap(column, seen.gaps[slot]);
      return;
    }
    const date = mode === DATE && kind === VERBATIM ? parseIsoDate(bytes, start, end) : Number.NaN;
    if (!Number.isNaN(date)) return void this.takeNumber(column, date);
    const gaps = this.gapCount;
    const isVerbatim = kind === VERBATIM;
    this.takeAnyCell(
      column,
      isVerbatim ? bytes.toString('utf8', start, end) : this.records.decode(start - text, end - text),
    );
    if (slot < 0) return;
    seen.starts[slot] = start;
    seen.texts[slot] = this.texts[column];
    seen.values[slot] = this.values[column];
    seen.gaps[slot] = this.gapCount > gaps ? this.gapKinds[gaps] : NO_GAP;
  }
}
