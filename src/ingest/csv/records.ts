import { NUMBER, type Reading } from '../records/cursor.js';
import type { RecordLayout, VectorCell } from '../records/source.js';
import type { RecordSyntax } from '../scan/syntax.js';
import type { Workspace } from '../scan/workspace.js';
import { afterLineEnd, type Dialect, Splitter, syntaxOf } from './dialect.js';

const HASH = 0x23;

/** By first byte, whether a record with no number in it is surely data: neither blank, a comment nor the header. */
function dataStarts({ header }: RecordLayout): Uint8Array {
  const starts = new Uint8Array(256).fill(1, 0x41, 0x5b).fill(1, 0x61, 0x7b);
  if (header?.[0]) starts[header[0].charCodeAt(0)] = 0;
  return starts;
}

/** Four words for each column, as `Cell` in assembly/scan/delimited.ts has them. */
function planCells({ vectors = [] }: RecordLayout, { modes, marks }: Reading, delimiter: number): Int32Array {
  const [MARK, RUN, LENGTH, IS_VECTOR_WANTED] = [0, 1, 2, 3];
  const cells = new Int32Array(4 * modes.length);
  for (const { start, length } of vectors) {
    cells[4 * start + LENGTH] = length;
    cells[4 * start + IS_VECTOR_WANTED] = Number(modes.subarray(start, start + length).some(Boolean));
  }
  for (let column = modes.length - 1; column >= 0; column--) {
    const [cell, next] = [4 * column, 4 * column + 4];
    cells[cell + MARK] = marks[column]?.charCodeAt(0) ?? delimiter;
    if (next === cells.length || modes[column] > NUMBER || cells[cell + LENGTH] > 0) continue;
    cells[cell + RUN] = 1 + (cells[next + MARK] === cells[cell + MARK] ? cells[next + RUN] : 0);
  }
  return cells;
}

/** Records of delimited text. Those that are as wide as the table and surely data are scanned in wasm. */
export class DelimitedRecords implements RecordSyntax {
  next = 0;
  lines = 0;
  isPlain = false;
  private readonly bytes: Buffer;
  private readonly quote: number;
  private readonly delimiter: number;
  private readonly workspace: Workspace;
  private readonly splitter: Splitter;
  private readonly cells: Int32Array;
  private readonly facts: Int32Array;
  private readonly dataStarts: Uint8Array;
  private readonly canScan: boolean;

  /** @internal */
  constructor(bytes: Buffer, dialect: Dialect, workspace: Workspace, layout: RecordLayout, reading: Reading) {
    const syntax = syntaxOf(dialect);
    this.bytes = bytes;
    this.quote = syntax.quote;
    this.delimiter = dialect.delimiter.charCodeAt(0);
    this.workspace = workspace;
    this.splitter = new Splitter(bytes, syntax);
    this.facts = new Int32Array(workspace.bytes.buffer, workspace.scanner.FACTS.value, 3);
    this.dataStarts = dataStarts(layout);
    this.cells = planCells(layout, reading, this.delimiter);
    const isNumbers = ({ start, length }: VectorCell): boolean =>
      reading.modes.subarray(start, start + length).every((mode) => mode <= NUMBER);
    this.canScan = !layout.order && (layout.vectors ?? []).every(isNumbers);
  }

  install(address: number): void {
    this.workspace.words.set(this.cells, address / 4);
    this.workspace.scanner.setCells(address, this.delimiter);
  }

  scan(start: number): number {
    const { bytes, facts } = this;
    if (!this.canScan || (bytes[start] === HASH && bytes[start + 1] === HASH)) return -1;
    const { scanner, text } = this.workspace;
    const end = scanner.scanRecord(text + start) - text;
    if (end < 0) return -1;
    if (facts[2] === 0 && !this.dataStarts[bytes[bytes[start] === this.quote ? start + 1 : start]]) return -1;
    this.lines = 1 + facts[0];
    this.isPlain = facts[1] !== 0;
    this.next = afterLineEnd(bytes, end);
    return end;
  }

  split(start: number, line: number): string[] {
    const { splitter } = this;
    splitter.at = start;
    splitter.line = line;
    const cells = splitter.record();
    this.next = splitter.at;
    this.lines = splitter.line - line;
    return cells;
  }

  decode(start: number, end: number): string {
    return this.splitter.unescaped(start, end);
  }
}
