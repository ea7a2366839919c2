import type { RowBatch } from '../ingest/read-rows.js';
import { type Cell, csvFields } from './csv.js';

const COMMA = 0x2c;
const NEWLINE = 0x0a;
/** A comma, ten digits and a line break. */
const LONGEST_ENDING = 12;

// The states of a check that reading and `csvField` would leave every field of a line as it is. Padding is trimmed by
// the reader, and a byte outside ASCII may belong to padding or to a full-width sign. Each is an offset into NEXT.
const [FIELD_START, IN_TEXT, AFTER_PADDING, IN_NEGATIVE, SUSPECT] = [0, 256, 512, 768, 1024];

function nextState(state: number, character: string): number {
  if (state === SUSPECT) return SUSPECT;
  if (character === ',') return state === AFTER_PADDING ? SUSPECT : FIELD_START;
  if (state === IN_NEGATIVE) return '0123456789.'.includes(character) ? IN_NEGATIVE : SUSPECT;
  const isVisible = character > ' ' && character <= '~';
  if (state !== FIELD_START) return isVisible ? IN_TEXT : AFTER_PADDING;
  if (character === '-') return IN_NEGATIVE;
  return isVisible && !'=+@'.includes(character) ? IN_TEXT : SUSPECT;
}

/** A table, since branches on the ends of fields and on signs are mispredicted half the time. */
const NEXT = Uint16Array.from({ length: SUSPECT + 256 }, (_, index) =>
  nextState(index & ~255, String.fromCharCode(index & 255)),
);

/** Copies a line of plain CSV, and tells whether the copy can stand. */
function copyChecked(bytes: Uint8Array, start: number, end: number, output: Uint8Array, position: number): boolean {
  const next = NEXT;
  let state = FIELD_START;
  for (let from = start, to = position; from < end; from++, to++) {
    const byte = bytes[from];
    output[to] = byte;
    state = next[state + byte];
  }
  return next[state + COMMA] === FIELD_START;
}

/** Writes batches of input rows as CSV, each row with its cluster as a last field. */
export class LabelledCsv {
  private output = Buffer.allocUnsafe(1 << 16);
  private length = 0;
  private readonly kept: number[] | undefined;

  /** With `kept`, only those columns of the input are written. */
  constructor(kept?: number[]) {
    this.kept = kept;
  }

  /** A negative label is left empty. `extra` gives fields to go before it. The bytes are valid until the next call. */
  format({ rows, plain, original }: RowBatch, labels: Int32Array, extra?: (row: number) => Cell[]): Uint8Array {
    const { kept } = this;
    this.length = 0;
    for (let row = 0; row < rows; row++) {
      const isCopied =
        !kept && plain && plain.ends[row] >= 0 && this.copy(plain.bytes, plain.starts[row], plain.ends[row]);
      if (!isCopied) {
        const all = original(row);
        this.write(csvFields(kept ? kept.map((column) => all[column]) : all));
      }
      if (extra) this.write(`,${csvFields(extra(row))}`);
      this.endRow(labels[row]);
    }
    return this.output.subarray(0, this.length);
  }

  private copy(bytes: Uint8Array, start: number, end: number): boolean {
    this.reserve(end - start);
    const isCopied = copyChecked(bytes, start, end, this.output, this.length);
    if (isCopied) this.length += end - start;
    return isCopied;
  }

  private write(text: string): void {
    this.reserve(3 * text.length);
    this.length += this.output.write(text, this.length);
  }

  private endRow(label: number): void {
    const digits = label < 0 ? '' : String(label);
    this.output[this.length++] = COMMA;
    for (let index = 0; index < digits.length; index++) this.output[this.length++] = digits.charCodeAt(index);
    this.output[this.length++] = NEWLINE;
  }

  private reserve(bytes: number): void {
    const needed = this.length + bytes + LONGEST_ENDING;
    if (needed <= this.output.length) return;
    const grown = Buffer.allocUnsafe(2 * needed);
    this.output.copy(grown, 0, 0, this.length);
    this.output = grown;
  }
}
