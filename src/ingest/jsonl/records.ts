import { afterLineEnd, LINE_FEED, RETURN } from '../csv/dialect.js';
import { scalarCell } from '../readers/flatten.js';
import type { Cell } from '../records/cells.js';
import type { Reading } from '../records/cursor.js';
import { RecordError, type RecordLayout } from '../records/source.js';
import type { RecordSyntax } from '../scan/syntax.js';
import type { Workspace } from '../scan/workspace.js';
import { CutShort, parseValue } from './parse.js';
import { PackedShape } from './shape.js';

interface Line {
  /** Undefined if the line is blank. */
  value: unknown;
  /** Where the next starts. */
  next: number;
}

/** A line that has a field or an element with no column. */
export class UnknownField extends RecordError {
  readonly found: Line;

  /** @internal */
  constructor(line: number, found: Line) {
    super(line, 'this record has a field that was not there when the file was opened; try again once it is complete');
    this.found = found;
  }
}

/** The line at `start`, which must end in a line break. */
export function parseLine(bytes: Buffer, start: number, line: number): Line {
  let end = start;
  while (bytes[end] !== LINE_FEED && bytes[end] !== RETURN) end++;
  const text = bytes.toString('utf8', start, end);
  const next = afterLineEnd(bytes, end);
  if (/^[ \t]*$/.test(text)) return { value: undefined, next };
  if (/^\s*[[{]/.test(text) && !/[\]}],?$/.test(text.trimEnd().slice(-2))) throw new CutShort(line);
  return { value: parseValue(text, line), next };
}

/** Lines of JSON. Those whose fields all have columns are scanned in wasm. */
export class JsonRecords implements RecordSyntax {
  next = 0;
  readonly lines = 1;
  readonly isPlain = false;
  private readonly bytes: Buffer;
  private readonly workspace: Workspace;
  private readonly layout: RecordLayout;
  private readonly modes: Uint8Array;
  private readonly shape: PackedShape;

  /** @internal */
  constructor(bytes: Buffer, workspace: Workspace, layout: RecordLayout, { modes }: Reading) {
    this.bytes = bytes;
    this.workspace = workspace;
    this.layout = layout;
    this.modes = modes;
    this.shape = new PackedShape(layout.shape as Int32Array);
  }

  install(address: number): void {
    this.workspace.words.set(this.shape.forScanner(this.modes, this.layout.order), address / 4);
    this.workspace.scanner.setShape(address);
  }

  scan(start: number): number {
    const { scanner, text } = this.workspace;
    const end = scanner.scanLine(text + start) - text;
    if (end < 0) return -1;
    this.next = afterLineEnd(this.bytes, end);
    return end;
  }

  split(start: number, line: number): Cell[] | undefined {
    const found = parseLine(this.bytes, start, line);
    this.next = found.next;
    if (found.value === undefined) return undefined;
    const row = new Array<Cell>(this.layout.width).fill(null);
    if (!this.shape.spread(found.value, row)) throw new UnknownField(line, found);
    return row;
  }

  decode(start: number, end: number): Cell {
    return scalarCell(JSON.parse(this.bytes.toString('utf8', start, end)));
  }
}
