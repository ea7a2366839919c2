// Reads parts of an Arrow array's buffers, packed or not.
import type { InputFile } from '../../bytes/input-file.js';
import { readLz4Frame } from '../codecs/lz4-frame.js';
import { unpack } from '../codecs/unpack.js';
import { type Range, readRange } from '../ranges.js';
import { ensure, viewOf } from '../scratch.js';
import type { Decoding } from '../slice.js';
import { toNumbers } from '../values.js';
import type { ArrowNode } from './schema.js';

export type Codec = 'LZ4' | 'ZSTD';

/** Where one field of one batch lies. Its first buffer is its bitmap of values that are not null. */
export interface ArrowArray {
  length: number;
  nulls: number;
  codec: Codec | undefined;
  buffers: Range[];
  children: ArrowArray[];
  /** The values that its indices refer to, in parts. */
  dictionary: ArrowArray[] | undefined;
}

export interface ArrowPlan {
  format: 'arrow';
  node: ArrowNode;
  array: ArrowArray;
  /** The structs that hold it and have nulls. What is stored under a null means nothing. */
  masks: ArrowArray[];
  /** Within the batch. */
  firstRow: number;
}

/** A packed buffer starts with this, as a 64-bit integer. It is −1 if packing was of no use, and the bytes are plain. */
export function unpackedLength(file: InputFile, { offset, length }: Range): number {
  return length < 8 ? 0 : Number(viewOf(readRange(file, offset, new Uint8Array(8))).getBigInt64(0, true));
}

/** The bytes from `start` up to `end` of one of the buffers. They are aligned as `start` is. */
export function readBuffer(
  array: ArrowArray,
  index: number,
  start: number,
  end: number,
  decoding: Decoding,
): Uint8Array {
  const { file, scratch } = decoding;
  if (end === start) return scratch.take(0);
  const whole = array.buffers[index];
  const stated = array.codec ? unpackedLength(file, whole) : -1;
  const range = array.codec ? { offset: whole.offset + 8, length: whole.length - 8 } : whole;
  ensure(start >= 0 && start < end && end <= (stated === -1 ? range.length : stated), 'a buffer is too short');
  if (stated === -1) return readRange(file, range.offset + start, scratch.take(end - start));
  if (array.codec === 'LZ4') return readLz4Frame(decoding, range, start, end);
  const packed = readRange(file, range.offset, scratch.borrow('packed', range.length));
  const part = scratch.take(end - start);
  part.set(unpack('ZSTD', packed, scratch.borrow('page', stated)).subarray(start, end));
  return part;
}

/** A byte for each bit. */
export function readBits(
  array: ArrowArray,
  index: number,
  first: number,
  rows: number,
  decoding: Decoding,
): Uint8Array {
  const bits = readBuffer(array, index, Math.floor(first / 8), Math.ceil((first + rows) / 8), decoding);
  const bytes = decoding.scratch.take(rows);
  for (let row = 0, bit = first % 8; row < rows; row++, bit++) bytes[row] = (bits[bit >> 3] >> (bit & 7)) & 1;
  return bytes;
}

export function readValidity(
  array: ArrowArray,
  first: number,
  rows: number,
  decoding: Decoding,
): Uint8Array | undefined {
  if (array.nulls === 0 || rows === 0) return undefined;
  const valid = readBits(array, 0, first, rows, decoding);
  return valid.includes(0) ? valid : undefined;
}

/** Where some rows' bytes or items start and end. The `offsets` count from `base`. */
export function readOffsets(
  array: ArrowArray,
  width: number,
  first: number,
  rows: number,
  decoding: Decoding,
): { base: number; offsets: Int32Array } {
  const { scratch } = decoding;
  const offsets = scratch.takeInts(rows + 1).fill(0);
  if (rows === 0) return { base: 0, offsets };
  const bytes = readBuffer(array, 1, first * width, (first + rows + 1) * width, decoding);
  const { values } = toNumbers({ bytes, width, length: rows + 1 }, width === 4 ? 'i4' : 'i8', scratch);
  const base = values[0];
  for (let row = 1; row <= rows; row++) {
    offsets[row] = values[row] - base;
    ensure(values[row] >= values[row - 1] && offsets[row] === values[row] - base, 'its offsets are broken');
  }
  return { base, offsets };
}
