import { NUMBER, type Reading } from '../records/cursor.js';
import type { RecordLayout } from '../records/source.js';
import { markByte, type RecordSyntax } from '../scan/syntax.js';
import type { Workspace } from '../scan/workspace.js';
import { afterLineEnd, Splitter, type Syntax } from './dialect.js';

const HASH = 0x23;

/** By first byte, whether a record with no number in it is surely data: neither blank, a comment nor the header. */
function dataStarts({ header }: RecordLayout): Uint8Array {
  const starts = new Uint8Array(256).fill(1, 0x41, 0x5b).fill(1, 0x61, 0x7b);
  if (header?.[0]) starts[header[0].charCodeAt(0)] = 0;
  return starts;
}

/** Records of delimited text. Those that are as wide as the table and surely data are scanned in wasm. */
export class DelimitedRecords implements RecordSyntax {
  next = 0;
  lines = 0;
  isPlain = false;
  private readonly bytes: Buffer;
  private readonly syntax: Syntax;
  private readonly workspace: Workspace;
  private readonly splitter: Splitter;
  /** For each column, as `setCells` takes them. */
  private readonly cells: Int32Array;
  private readonly facts: Int32Array;
  private readonly dataStarts: Uint8Array;
  private readonly canScan: boolean;

  /** @internal */
  constructor(bytes: Buffer, syntax: Syntax, workspace: Workspace, layout: RecordLayout, { modes, marks }: Reading) {
    this.bytes = bytes;
    this.syntax = syntax;
    this.workspace = workspace;
    this.splitter = new Splitter(bytes, syntax);
    this.facts = new Int32Array(workspace.bytes.buffer, workspace.scanner.FACTS.value, 3);
    this.dataStarts = dataStarts(layout);
    this.cells = new Int32Array(2 * modes.length);
    for (const [column, mark] of marks.entries()) {
      this.cells[2 * column] = markByte(syntax.kinds[markByte(mark)] ? undefined : mark);
    }
    this.canScan = !layout.order;
    for (const { start, length } of layout.order ? [] : (layout.vectors ?? [])) {
      const wanted = modes.subarray(start, start + length);
      this.cells[2 * start] = Number(wanted.some(Boolean));
      this.cells[2 * start + 1] = length;
      this.canScan &&= wanted.every((mode) => mode <= NUMBER);
    }
  }

  install(address: number): void {
    this.workspace.words.set(this.cells, address / 4);
    this.workspace.scanner.setCells(address);
  }

  scan(start: number): number {
    const { bytes, facts } = this;
    if (!this.canScan || (bytes[start] === HASH && bytes[start + 1] === HASH)) return -1;
    const { scanner, text } = this.workspace;
    const end = scanner.scanRecord(text + start) - text;
    if (end < 0) return -1;
    if (facts[2] === 0 && !this.dataStarts[bytes[bytes[start] === this.syntax.quote ? start + 1 : start]]) return -1;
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
