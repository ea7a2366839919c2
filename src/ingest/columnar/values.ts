// What stored bytes mean: the one place where Parquet's, Arrow's and NumPy's types become numbers and text.
import { missingSpellings } from '../records/cells.js';
import { bufferOf, type Scratch, viewOf } from './scratch.js';
import type { Numbers, Texts } from './vector.js';

const ARRAYS = {
  f8: Float64Array,
  f4: Float32Array,
  f2: Uint16Array,
  i8: BigInt64Array,
  u8: BigUint64Array,
  i4: Int32Array,
  u4: Uint32Array,
  i2: Int16Array,
  u2: Uint16Array,
  i1: Int8Array,
  u1: Uint8Array,
};

/** As NumPy spells it: float, signed or unsigned, and the bytes. */
export type Storage = keyof typeof ARRAYS;

export function isStorage(name: string): name is Storage {
  return Object.hasOwn(ARRAYS, name);
}

export function storageBytes(storage: Storage): number {
  return Number(storage[1]);
}

export type TimeUnit = 'day' | 's' | 'ms' | 'us' | 'ns';

export type ValueType =
  | { kind: 'number'; storage: Storage }
  | { kind: 'decimal'; scale: number; isBigEndian: boolean }
  /** Since 1970, in 4 or 8 bytes. In 12, it is nanoseconds and then a Julian day. */
  | { kind: 'time'; unit: TimeUnit }
  | { kind: 'boolean' | 'text' | 'hex' | 'uuid' };

/** Little-endian values of one `width`, which start at a multiple of it; or values of any length, between bounds. */
export interface StoredValues {
  length: number;
  bytes: Uint8Array;
  width: number;
  bounds?: { starts: Int32Array; ends: Int32Array };
  /** 0 for each null. Absent if there is none. */
  valid?: Uint8Array;
}

let halfFloats: Float32Array | undefined;

function halfFloat(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction ? Number.NaN : sign * Infinity;
  return (sign * (exponent ? 1024 + fraction : 2 * fraction) * (1 << exponent)) / (1 << 25);
}

function widenHalves(halves: Uint16Array, target: Float32Array): Float32Array {
  halfFloats ??= new Float32Array(2 ** 16).map((_, bits) => halfFloat(bits));
  const table = halfFloats;
  for (let index = 0; index < halves.length; index++) target[index] = table[halves[index]];
  return target;
}

/** From 32-bit halves, which is far quicker than through BigInt, and rounds the same. */
function roundLongs(words: Int32Array, isSigned: boolean, target: Float64Array): Float64Array {
  for (let index = 0; index < target.length; index++) {
    const high = words[2 * index + 1];
    target[index] = (isSigned ? high : high >>> 0) * 2 ** 32 + (words[2 * index] >>> 0);
  }
  return target;
}

/** Floats stay where they are, so their nulls are overwritten. */
export function toNumbers({ bytes, length, valid }: StoredValues, storage: Storage, scratch: Scratch): Numbers {
  const [buffer, start] = [bytes.buffer as ArrayBuffer, bytes.byteOffset];
  const stored = new ARRAYS[storage](buffer, start, length);
  let [values, digits]: [Numbers['values'] | undefined, Numbers['digits']] = [undefined, undefined];
  if (stored instanceof Float64Array || stored instanceof Float32Array) values = stored;
  else if (stored instanceof BigInt64Array || stored instanceof BigUint64Array) {
    values = roundLongs(new Int32Array(buffer, start, 2 * length), storage === 'i8', scratch.takeFloats(length));
    digits = (index) => String(stored[index]);
  } else if (stored instanceof Int32Array && !valid) values = stored;
  else {
    const isNarrow = storageBytes(storage) < 4;
    values = isNarrow ? new Float32Array(scratch.take(4 * length).buffer, 0, length) : scratch.takeFloats(length);
    if (storage === 'f2') widenHalves(stored as Uint16Array, values as Float32Array);
    else values.set(stored);
  }
  if (valid) for (let index = 0; index < length; index++) if (valid[index] === 0) values[index] = Number.NaN;
  return { kind: 'numbers', values, digits };
}

function startOf({ bounds, width }: StoredValues, index: number): number {
  return bounds ? bounds.starts[index] : index * width;
}

function endOf({ bounds, width }: StoredValues, index: number): number {
  return bounds ? bounds.ends[index] : (index + 1) * width;
}

/** Each is the double nearest to its digits: a quotient of two exact doubles is, and the rest go through text. */
function toDecimals(stored: StoredValues, scale: number, isBigEndian: boolean, scratch: Scratch): Numbers {
  const { bytes, length, valid } = stored;
  const values = scratch.takeFloats(length).fill(Number.NaN);
  const divisor = scale >= 0 && scale <= 22 ? Number(`1e${scale}`) : undefined;
  const step = isBigEndian ? 1 : -1;
  for (let index = 0; index < length; index++) {
    if (valid?.[index] === 0) continue;
    const count = endOf(stored, index) - startOf(stored, index);
    const top = isBigEndian ? startOf(stored, index) : endOf(stored, index) - 1;
    const sign = count > 0 && bytes[top] > 127 ? -1 : 0;
    let whole = sign;
    for (let byte = 0; byte < count; byte++) whole = 256 * whole + bytes[top + step * byte];
    if (divisor && Math.abs(whole) < 2 ** 52) values[index] = whole / divisor;
    else {
      let exact = BigInt(sign);
      for (let byte = 0; byte < count; byte++) exact = 256n * exact + BigInt(bytes[top + step * byte]);
      values[index] = Number(`${exact}e${-scale}`);
    }
  }
  return { kind: 'numbers', values };
}

const NANOSECONDS = { day: 86_400n * 10n ** 9n, s: 10n ** 9n, ms: 10n ** 6n, us: 1000n, ns: 1n };
const JULIAN_DAY_OF_1970 = 2_440_588n;

function timeReader({ bytes, width }: StoredValues, unit: TimeUnit): (index: number) => string | null {
  const view = viewOf(bytes);
  return (index) => {
    const at = index * width;
    let time = (width === 4 ? BigInt(view.getInt32(at, true)) : view.getBigInt64(at, true)) * NANOSECONDS[unit];
    if (width === 12) time += (BigInt(view.getInt32(at + 8, true)) - JULIAN_DAY_OF_1970) * NANOSECONDS.day;
    const date = new Date(Number(time / NANOSECONDS.ms));
    return Number.isNaN(date.getTime()) ? null : date.toISOString();
  };
}

/** No number, with its currency and exponent, and no usual spelling of a missing value has more letters than this. */
const MAX_LETTERS = 7;

/** By first character, a bit for each length that a usual spelling of a missing value has. */
const MISSING_LENGTHS = new Int32Array(256);
for (const spelling of missingSpellings()) MISSING_LENGTHS[spelling.charCodeAt(0) & 255] |= 1 << spelling.length;

function isLetter(byte: number): boolean {
  return ((byte | 32) - 97) >>> 0 < 26;
}

/** True for text with many letters, and for a word without digits whose first letter and length no missing value has. */
function isSurelyWords(bytes: Uint8Array, start: number, end: number): boolean {
  let letters = 0;
  let isPlain = true;
  for (let at = start; at < end; at++) {
    if (!isLetter(bytes[at])) isPlain &&= at > start && at < end - 1 && (bytes[at] < 48 || bytes[at] > 57);
    else if (++letters > MAX_LETTERS) return true;
  }
  return isPlain && letters > 0 && (MISSING_LENGTHS[bytes[start]] & (1 << (end - start))) === 0;
}

function toTexts(stored: StoredValues, type: ValueType): Texts {
  const { valid } = stored;
  const bytes = bufferOf(stored.bytes);
  const isValid = (index: number): boolean => valid?.[index] !== 0;
  const spell = (index: number, encoding: BufferEncoding): string =>
    bytes.toString(encoding, startOf(stored, index), endOf(stored, index));
  const readers = {
    boolean: (index: number) => (bytes[index] ? 'true' : 'false'),
    hex: (index: number) => `0x${spell(index, 'hex')}`,
    uuid: (index: number) => spell(index, 'hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
    text: (index: number) => spell(index, 'utf8'),
  };
  const read = type.kind === 'time' ? timeReader(stored, type.unit) : readers[type.kind as keyof typeof readers];
  const text = (index: number): string | null => (isValid(index) ? read(index) : null);
  if (type.kind !== 'text') return { kind: 'texts', text, isWords: isValid };
  return {
    kind: 'texts',
    text,
    isWords: (index) => isValid(index) && isSurelyWords(bytes, startOf(stored, index), endOf(stored, index)),
    bytes: (index) => (isValid(index) ? bytes.subarray(startOf(stored, index), endOf(stored, index)) : null),
  };
}

export function holdsNumbers(type: ValueType | undefined): boolean {
  return type?.kind === 'number' || type?.kind === 'decimal';
}

export function toVector(stored: StoredValues, type: ValueType, scratch: Scratch): Numbers | Texts {
  if (type.kind === 'number') return toNumbers(stored, type.storage, scratch);
  return type.kind === 'decimal' ? toDecimals(stored, type.scale, type.isBigEndian, scratch) : toTexts(stored, type);
}
