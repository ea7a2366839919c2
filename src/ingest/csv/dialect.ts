import { quoted } from '../../base/columns.js';
import { msg, option } from '../../base/message.js';
import { RecordError } from '../records/source.js';

export interface Dialect {
  /** A space stands for tabs too. */
  delimiter: string;
  /** Whether a run of delimiters counts as one, and as none at either end of a line. */
  runs: boolean;
  /** Empty where quotes are ordinary text. */
  quote: string;
  /** Within quotes: the quote again, or a backslash as Spark writes. */
  escape: string;
}

export const LINE_FEED = 0x0a;
export const RETURN = 0x0d;
const BACKSLASH = 0x5c;

/** Kinds of byte. One at or above `DELIMITER` ends a cell. */
const PADDING = 1;
const DELIMITER = 2;
const LINE_END = 3;

/** A dialect as bytes. Of a longer delimiter it knows only the last byte, which is enough to find records. */
export interface Syntax {
  kinds: Uint8Array;
  runs: boolean;
  /** −1 for none. */
  quote: number;
  escape: number;
}

export function syntaxOf(dialect: Dialect): Syntax {
  const kinds = new Uint8Array(256);
  kinds[0x20] = PADDING;
  kinds[0x09] = dialect.delimiter === ' ' ? DELIMITER : PADDING;
  kinds[Buffer.from(dialect.delimiter).at(-1) as number] = DELIMITER;
  kinds[LINE_FEED] = LINE_END;
  kinds[RETURN] = LINE_END;
  const quote = dialect.quote ? dialect.quote.charCodeAt(0) : -1;
  return { kinds, runs: dialect.runs, quote, escape: dialect.escape.charCodeAt(0) || -1 };
}

/** Where the quote that closes a cell is, looking from just inside it; `bytes.length` or more if there is none. */
function closingQuote(bytes: Uint8Array, from: number, syntax: Syntax): number {
  const { quote, escape: escapeByte } = syntax;
  let at = from;
  for (; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === escapeByte && (byte !== quote || bytes[at + 1] === quote)) at++;
    else if (byte === quote) break;
  }
  return at;
}

export function countLines(bytes: Uint8Array, start: number, end: number): number {
  let lines = 0;
  for (let at = start; at < end; at++) {
    if (bytes[at] === LINE_FEED || (bytes[at] === RETURN && bytes[at + 1] !== LINE_FEED)) lines++;
  }
  return lines;
}

/** Where the line after the line break at `at` starts. */
export function afterLineEnd(bytes: Uint8Array, at: number): number {
  return bytes[at] === RETURN && at + 1 < bytes.length && bytes[at + 1] === LINE_FEED ? at + 2 : at + 1;
}

/** A quote that opens a cell and does not close it properly. */
export class QuoteError extends RecordError {
  /** Whether it closes on its own line with more text after it, as in `"Big" Joe`. */
  readonly isInline: boolean;

  /** @internal */
  constructor(line: number, bytes: Buffer, open: number, close: number) {
    const start = quoted(bytes.toString('utf8', open + 1, Math.min(open + 80, bytes.length)).split(/[\r\n]/)[0]);
    const fault =
      close < bytes.length ? 'closes in the middle of a cell' : 'is never closed, so the file may be cut short';
    // The dialect comes from the start of the file, where there may be no backslash to go by.
    const remedy =
      bytes[close - 1] === BACKSLASH
        ? `write quotes inside cells as "" and not as \\", which in Spark is the option escape='"'`
        : msg`mend it, or give ${option('quote', 'none')} if quotes are plain text`;
    super(line, msg`the quote that opens before ${start} ${fault}; ${remedy}`);
    this.isInline = close < bytes.length && countLines(bytes, open, close) === 0;
  }
}

/** Cuts records into cells, the plain way. The text must end in a line break. */
export class Splitter {
  at = 0;
  /** The line at `at`. */
  line = 0;
  private readonly bytes: Buffer;
  private readonly syntax: Syntax;
  private readonly escapes: RegExp;

  /** @internal */
  constructor(bytes: Buffer, syntax: Syntax) {
    this.bytes = bytes;
    this.syntax = syntax;
    this.escapes = syntax.escape === syntax.quote ? (syntax.quote === 0x22 ? /"(")/g : /'(')/g) : /\\(.)/gs;
  }

  /** The text between two quotes. */
  unescaped(start: number, end: number): string {
    return this.bytes.toString('utf8', start, end).replace(this.escapes, '$1');
  }

  record(): string[] {
    const { bytes } = this;
    const { kinds, runs, quote } = this.syntax;
    const cells: string[] = [];
    for (let at = this.at; ; at++) {
      while (kinds[bytes[at]] === PADDING) at++;
      const start = at;
      if (bytes[start] === quote) {
        const close = closingQuote(bytes, start + 1, this.syntax);
        for (at = close + 1; kinds[bytes[at]] === PADDING; ) at++;
        if (!(kinds[bytes[at]] >= DELIMITER)) throw new QuoteError(this.line, bytes, start, close);
        this.line += countLines(bytes, start, close);
        cells.push(this.unescaped(start + 1, close));
      } else {
        while (kinds[bytes[at]] < DELIMITER) at++;
        if (at > start || !runs) cells.push(bytes.toString('utf8', start, at).trim());
      }
      if (kinds[bytes[at]] === DELIMITER) continue;
      this.at = afterLineEnd(bytes, at);
      this.line++;
      return cells;
    }
  }
}
