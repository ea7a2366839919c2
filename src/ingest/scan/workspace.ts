import { scannerBase64 } from '../../generated/scanner.js';
import { LINE_FEED, type Syntax } from '../csv/dialect.js';

type Constant = { value: number };

/** The exports of assembly/scan, which documents them. Numbers that stand for places are addresses in `memory`. */
interface ScannerExports {
  memory: WebAssembly.Memory;
  FREE: Constant;
  BYTE_KINDS: Constant;
  FACTS: Constant;
  MISSING_LENGTHS: Constant;
  NO_NUMBER: Constant;
  SLOTS: Constant;
  WEIGHTS: Constant;
  WIDE_POWERS: Constant;
  WIDEST_EXPONENT: Constant;
  setLimit(end: number): void;
  setRow(
    width: number,
    values: number,
    modes: number,
    marks: number,
    kinds: number,
    notes: number,
    noted: number,
  ): void;
  setDialect(quote: number, escapeByte: number, hasRuns: boolean): void;
  setCells(cells: number, delimiter: number): void;
  setShape(root: number): void;
  lastRecordEnd(start: number): number;
  scanRecord(start: number): number;
  scanLine(start: number): number;
}

/** Line feeds on either side of the text, which end every search and take every load that runs past it. */
const PADDING_BYTES = 64;
const PAGE_BYTES = 2 ** 16;
/** Enough for a piece of the usual size. Pages that are never written cost nothing. */
const MIN_BYTES = 2 ** 23;

let compiled: WebAssembly.Module | undefined;
let current: Workspace | undefined;

/** The first 64 bits of each power of ten within ± `widest`, rounded down. */
function fillPowers(powers: BigUint64Array, widest: number): void {
  for (let exponent = 0, power = 1n; exponent <= widest; exponent++, power *= 10n) {
    const bits = BigInt(Math.floor(exponent * Math.log2(10)));
    powers[widest - exponent] = (1n << (64n + bits)) / power;
    powers[widest + exponent] = (power << 63n) >> bits;
  }
}

/** A byte that no number has, even `-USD 1e-5 EUR`, weighs `noNumber`; a letter that some have weighs 1. */
function weightOf(byte: number, noNumber: number): number {
  const character = String.fromCharCode(byte);
  if (/[:/_@]|[bcdgh-jl-qsu-y]/.test(character)) return noNumber;
  return /[A-Za-z]/.test(character) ? 1 : 0;
}

/** An instance of the wasm scanner, which works on one text at a time. Its memory never grows, so views stay valid. */
export class Workspace {
  readonly scanner: ScannerExports;
  readonly bytes: Buffer;
  readonly words: Int32Array;
  /** Where the text starts. */
  readonly text: number;
  /** Whoever loaded the text. */
  user: object | undefined;
  private hasTables = false;

  /** @internal */
  constructor(room: number) {
    compiled ??= new WebAssembly.Module(Buffer.from(scannerBase64, 'base64'));
    const parseSlowly = (start: number, end: number): number =>
      Number(this.bytes.toString('latin1', start, end).replace(',', '.'));
    this.scanner = new WebAssembly.Instance(compiled, { decimal: { parseSlowly } })
      .exports as unknown as ScannerExports;
    const { memory, FREE } = this.scanner;
    this.text = FREE.value + PADDING_BYTES;
    memory.grow(Math.ceil(room / PAGE_BYTES) + 1);
    this.bytes = Buffer.from(memory.buffer);
    this.words = new Int32Array(memory.buffer);
  }

  /** The first address after a text of that length and its padding, aligned for any array. */
  after(length: number): number {
    return (this.text + length + PADDING_BYTES + 15) & ~15;
  }

  load(text: Uint8Array, syntax: Syntax, user?: object): void {
    const { bytes, scanner } = this;
    const end = this.text + text.length;
    this.user = user;
    // `set` copies from shared memory with atomic loads, at a fifth of the speed.
    if (text.length > 0) bytes.fill(text, this.text, end);
    bytes.fill(LINE_FEED, end, end + PADDING_BYTES);
    bytes.set(syntax.kinds, scanner.BYTE_KINDS.value);
    scanner.setLimit(end);
    scanner.setDialect(syntax.quote, syntax.escape, syntax.runs);
  }

  /** Fills the tables that reading cells needs, and finding records does not. */
  prepareCells(missingTexts: Iterable<string>): void {
    const { bytes, words } = this;
    const { MISSING_LENGTHS, NO_NUMBER, WEIGHTS, WIDE_POWERS, WIDEST_EXPONENT } = this.scanner;
    const lengths = words.subarray(MISSING_LENGTHS.value / 4, MISSING_LENGTHS.value / 4 + 256).fill(0);
    for (const text of missingTexts) {
      const spelling = Buffer.from(text);
      lengths[spelling[0] ?? 0] |= 1 << Math.min(spelling.length, 31);
    }
    if (this.hasTables) return;
    this.hasTables = true;
    for (let byte = 0; byte < 256; byte++) bytes[WEIGHTS.value + byte] = weightOf(byte, NO_NUMBER.value);
    fillPowers(
      new BigUint64Array(bytes.buffer, WIDE_POWERS.value, 2 * WIDEST_EXPONENT.value + 1),
      WIDEST_EXPONENT.value,
    );
  }
}

/** This thread's workspace, with room for that many bytes of text and arrays. */
export function workspaceFor(bytes: number): Workspace {
  if (!current || current.after(bytes) > current.bytes.length)
    current = new Workspace(Math.max(MIN_BYTES, 1.5 * bytes));
  return current;
}
