import type { Job } from '../../engine/task.js';
import { parseIsoDate } from '../../ingest/records/iso-date.js';
import { type Field, FieldKind } from './fields.js';
import { QUOTE, ValueReader } from './values.js';

export interface ScanRequest {
  /** Whole `<row …/>` elements up to `end`, and padding after it. */
  bytes: Uint8Array;
  end: number;
  /** No two may have the same name. */
  fields: Field[];
}

export interface ScanResult {
  rows: number;
  /** Row-major, one number for each field; it may be longer than needed. */
  records: Float64Array;
  /** The attributes' names, in order of first appearance. */
  names: string[];
  /** Set where the scan stopped short, in the row after `rows`: the offset of what is not a plain row. */
  stoppedAt?: number;
  /** Set where it stopped at a value that is not of its field's kind. */
  badField?: number;
}

const SPACE = 0x20;
const SLASH = 0x2f;
const EQUALS = 0x3d;
const GREATER_THAN = 0x3e;
/** `<row`, read as one little-endian word. */
const ROW_TAG = 0x776f723c;

const IS_NAME_BYTE = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(byte >= 0x80 || /[\w:.-]/.test(String.fromCharCode(byte))),
);

/** Rows repeat a few orders of attributes, so the next name is guessed and compared four bytes at a time. */
class Attribute {
  /** The index of its field, or −1. */
  readonly field: number;
  /** The length of ` Name="`. */
  readonly length: number;
  /** The attributes that have been seen to follow it. */
  readonly successors: Attribute[] = [];
  /** That text as words, the last of which may overlap the one before. */
  private readonly spelling: Int32Array;

  constructor(name: string, field: number) {
    const text = Buffer.from(` ${name}="`);
    this.field = field;
    this.length = text.length;
    this.spelling = Int32Array.from({ length: Math.ceil(text.length / 4) }, (_, word) =>
      text.readInt32LE(Math.min(4 * word, text.length - 4)),
    );
  }

  isAt(words: DataView, start: number): boolean {
    const { spelling } = this;
    const last = spelling.length - 1;
    for (let word = 0; word < last; word++) if (words.getInt32(start + 4 * word, true) !== spelling[word]) return false;
    return words.getInt32(start + this.length - 4, true) === spelling[last];
  }
}

const MAX_SUCCESSORS = 16;

class RowScanner {
  badField: number | undefined;
  /** Where the last row that was read ends, or where it went wrong. */
  at = 0;
  /** All that have been met, in order. */
  readonly attributes = new Map<string, Attribute>();
  private readonly rowStart = new Attribute('row', -1);
  private readonly fields: Field[];
  private readonly bytes: Buffer;
  private readonly words: DataView;
  private readonly values: ValueReader;
  private readonly end: number;

  constructor({ bytes, end, fields }: ScanRequest) {
    this.bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.values = new ValueReader(bytes);
    this.end = end;
    this.fields = fields;
  }

  /** Moves to the next row, if anything is left. */
  hasMore(): boolean {
    this.at = this.afterSpaces(this.at);
    return this.at < this.end;
  }

  /** Writes one row's fields from `records[first]` on. False if it is not plain, or holds a bad value. */
  readRow(records: Float64Array, first: number): boolean {
    const { bytes, words, values, end } = this;
    let at = this.at + 4;
    if (words.getInt32(this.at, true) !== ROW_TAG || IS_NAME_BYTE[bytes[at]]) return false;
    for (let previous = this.rowStart; ; at = values.end + 1) {
      const { successors } = previous;
      let guess = 0;
      while (guess < successors.length && !successors[guess].isAt(words, at)) guess++;
      if (guess < successors.length) previous = successors[guess];
      else {
        at = this.afterSpaces(at);
        if (bytes[at] === SLASH && bytes[at + 1] === GREATER_THAN) break;
        const met = this.meet(at, successors);
        if (!met) return false;
        previous = met;
        at--;
      }
      if (previous.field < 0) values.skip(at + previous.length);
      else if (!this.readField(previous.field, at + previous.length, records, first)) return false;
      if (values.end >= end) return false;
    }
    this.at = at + 2;
    return true;
  }

  private afterSpaces(start: number): number {
    const { bytes } = this;
    let at = start;
    while (bytes[at] <= SPACE && bytes[at] !== 0) at++;
    return at;
  }

  /** The attribute whose name starts here, if it is plain. It becomes one of the guesses. */
  private meet(start: number, guesses: Attribute[]): Attribute | undefined {
    const { bytes } = this;
    let end = start;
    while (IS_NAME_BYTE[bytes[end]]) end++;
    if (end === start || bytes[end] !== EQUALS || bytes[end + 1] !== QUOTE) return undefined;
    const name = bytes.toString('utf8', start, end);
    const field = this.fields.findIndex((wanted) => wanted.name === name);
    const attribute = this.attributes.get(name) ?? new Attribute(name, field);
    // A name that is not UTF-8 changes its length when decoded.
    if (attribute.length !== end - start + 3) return undefined;
    this.attributes.set(name, attribute);
    if (guesses.length < MAX_SUCCESSORS && !guesses.includes(attribute)) guesses.push(attribute);
    return attribute;
  }

  private readField(field: number, start: number, records: Float64Array, first: number): boolean {
    const { values } = this;
    const { kind } = this.fields[field];
    let value = start;
    if (kind === FieldKind.Integer) value = values.integer(start);
    else if (kind === FieldKind.Length || kind === FieldKind.TextLength) {
      value = values.length(start, kind === FieldKind.TextLength);
    } else {
      values.skip(start);
      if (kind === FieldKind.Date) value = parseIsoDate(this.bytes, start, values.end);
      else if (kind === FieldKind.Filled) value = values.end > start ? 1 : 0;
    }
    records[first + field] = value;
    if (!Number.isNaN(value) || values.end === start) return true;
    this.badField = field;
    this.at = start;
    return false;
  }
}

/** The fast path: reads rows of the form `<row Name="value" … />`, and stops at anything else. */
export function scanRows(request: ScanRequest): ScanResult {
  const scanner = new RowScanner(request);
  const width = request.fields.length;
  let records = new Float64Array(width * Math.ceil(request.end / 256)).fill(Number.NaN);
  let rows = 0;
  for (; scanner.hasMore(); rows++) {
    if ((rows + 1) * width > records.length) {
      const grown = new Float64Array(records.length * 2).fill(Number.NaN, records.length);
      grown.set(records);
      records = grown;
    }
    if (!scanner.readRow(records, rows * width)) {
      return { rows, records, names: [], stoppedAt: scanner.at, badField: scanner.badField };
    }
  }
  return { rows, records, names: [...scanner.attributes.keys()] };
}

export const scanRowsJob: Job<ScanRequest, ScanResult> = { name: 'extract.scan', run: scanRows };
