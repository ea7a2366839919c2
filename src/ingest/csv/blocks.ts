// Delimited text as the blocks of a sheet.
import { asBuffer } from '../bytes/decode.js';
import { type Piece, RecordError, type Records } from '../records/source.js';
import type { Block, Tail } from '../sheet/sheet.js';
import { afterLineEnd, countLines, type Dialect, LINE_FEED, RETURN, Splitter, syntaxOf } from './dialect.js';
import type { TextRecords } from './fallback.js';
import { lastRecordEnd } from './pieces.js';

export interface TextSyntax {
  dialect: Dialect;
  /** For text that the scanner does not take. */
  split?(bytes: Buffer, firstLine: number): TextRecords | Promise<TextRecords>;
}

export function afterLines(bytes: Uint8Array, lines: number): number {
  let at = 0;
  for (let line = 0; line < lines && at < bytes.length; line++) {
    while (at < bytes.length && bytes[at] !== LINE_FEED && bytes[at] !== RETURN) at++;
    at = afterLineEnd(bytes, at);
  }
  return Math.min(at, bytes.length);
}

/** Where the last `lines` lines start. The text ends in a line break. */
function beforeLines(bytes: Uint8Array, lines: number): number {
  let at = bytes.length;
  for (let line = 0; line < lines && at > 0; line++) {
    at -= bytes[at - 1] === LINE_FEED && bytes[at - 2] === RETURN ? 2 : 1;
    while (at > 0 && bytes[at - 1] !== LINE_FEED && bytes[at - 1] !== RETURN) at--;
  }
  return at;
}

/** Notes are often quoted carelessly, so a record whose quotes are wrong is taken as one line with none. */
function splitLeniently(bytes: Buffer, dialect: Dialect, damaged: Tail['damaged']): TextRecords {
  const quoted = new Splitter(bytes, syntaxOf(dialect));
  const unquoted = new Splitter(bytes, syntaxOf({ ...dialect, quote: '', escape: '' }));
  const result: TextRecords = { records: [], lines: [], nextLine: 0 };
  while (quoted.at < bytes.length) {
    [unquoted.at, unquoted.line] = [quoted.at, quoted.line];
    result.lines.push(quoted.line);
    try {
      result.records.push(quoted.record());
    } catch (error) {
      if (!(error instanceof RecordError)) throw error;
      damaged.add(result.records[result.records.push(unquoted.record()) - 1]);
      [quoted.at, quoted.line] = [unquoted.at, unquoted.line];
    }
  }
  return { ...result, nextLine: quoted.line };
}

export class TextBlock implements Block {
  readonly position: number;
  private readonly bytes: Buffer;
  private readonly syntax: TextSyntax;
  /** Only where the text is split here: a piece's lines are counted by whoever scans it. */
  private readonly firstLine: number;
  private lines: number | undefined;

  constructor(bytes: Uint8Array, syntax: TextSyntax, place: { firstLine: number; position: number }) {
    this.bytes = asBuffer(bytes);
    this.syntax = syntax;
    this.firstLine = place.firstLine;
    this.position = place.position;
  }

  get size(): number {
    return this.bytes.length;
  }

  countLines(): number {
    this.lines ??= countLines(this.bytes, 0, this.size);
    return this.lines;
  }

  async tail(count: number): Promise<Tail> {
    const { dialect, split } = this.syntax;
    const guess = beforeLines(this.bytes, count);
    const start = guess > 0 ? lastRecordEnd(this.bytes.subarray(0, guess + 1), syntaxOf(dialect)) : 0;
    const text = this.bytes.subarray(start);
    const damaged: Tail['damaged'] = new Set();
    let found: TextRecords | undefined;
    try {
      found = await split?.(text, 0);
    } catch (error) {
      if (!(error instanceof RecordError)) throw error;
    }
    const { records, lines, nextLine } = found ?? splitLeniently(text, dialect, damaged);
    return { rows: records, linesToEnd: lines.map((line) => nextLine - line), damaged, isWhole: start === 0 };
  }

  withoutLast(lines: number): Block | undefined {
    const { bytes, syntax, firstLine, position } = this;
    const end = beforeLines(bytes, lines);
    return end > 0 ? new TextBlock(bytes.subarray(0, end), syntax, { firstLine, position }) : undefined;
  }

  async batch(): Promise<Piece | Records> {
    const { dialect, split } = this.syntax;
    return split ? split(this.bytes, this.firstLine) : { bytes: this.bytes, dialect };
  }
}
