// Zstandard frames (RFC 8878), without dictionaries. Node 20 has no decoder, and the packages that can be bundled are
// slower than this.
import { ensure, viewOf } from '../scratch.js';
import { copyLiteral, copyMatch } from './lz.js';
import {
  BROKEN,
  bitsAt,
  decodeHuffman,
  type FseTable,
  fseTable,
  readFseTable,
  readHuffmanTable,
  streamTop,
} from './zstd-entropy.js';

const MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a5;
const MAX_BLOCK_BYTES = 2 ** 17;
/** Bits are loaded four bytes at a time, so a block and its literals have this much room on either side. */
const MARGIN = 16;
const [RAW, REPEATED, PACKED] = [0, 1, 2];

const repeat = (value: number, count: number): number[] => new Array<number>(count).fill(value);

/** A code stands for a base, to which so many extra bits are added. Each base follows on the last one's range. */
function lengthCodes(first: number, extraBits: number[]): Int32Array {
  let base = first;
  return Int32Array.from(extraBits, (bits) => {
    base += 1 << bits;
    return ((base - (1 << bits)) << 5) | bits;
  });
}

const LITERAL_LENGTHS = lengthCodes(0, [
  ...repeat(0, 16),
  1,
  1,
  1,
  1,
  2,
  2,
  3,
  3,
  4,
  6,
  7,
  8,
  9,
  10,
  11,
  12,
  13,
  14,
  15,
  16,
]);
const MATCH_LENGTHS = lengthCodes(3, [
  ...repeat(0, 32),
  1,
  1,
  1,
  1,
  2,
  2,
  3,
  3,
  4,
  4,
  5,
  7,
  8,
  9,
  10,
  11,
  12,
  13,
  14,
  15,
  16,
]);

/** Literal lengths, offsets and match lengths: their codes' limits, and the table that a block need not describe. */
const FIELDS = [
  {
    maxLog: 9,
    symbols: 36,
    usual: fseTable(6, [4, 3, ...repeat(2, 11), 1, 1, 1, ...repeat(2, 9), 3, 2, ...repeat(1, 5), ...repeat(-1, 4)]),
  },
  { maxLog: 8, symbols: 31, usual: fseTable(5, [...repeat(1, 6), 2, 2, 2, ...repeat(1, 15), ...repeat(-1, 5)]) },
  { maxLog: 9, symbols: 53, usual: fseTable(6, [1, 4, 3, ...repeat(2, 6), ...repeat(1, 37), ...repeat(-1, 7)]) },
];

const block = new Uint8Array(MAX_BLOCK_BYTES + 2 * MARGIN);
const literals = new Uint8Array(MAX_BLOCK_BYTES + MARGIN);
const [blockView, literalView] = [viewOf(block), viewOf(literals)];

/** Copies up to this long go a word at a time, and may write a little past their end. */
const WORDS_COPY = 32;

function copyWords(source: DataView, from: number, target: DataView, to: number, length: number): void {
  for (let done = 0; done < length; done += 4) target.setInt32(to + done, source.getInt32(from + done, true), true);
}

/** One frame's output so far, and what each block may take over from the last. */
class Frame {
  filled = 0;
  private readonly output: Uint8Array;
  private readonly recent = Int32Array.of(1, 4, 8);
  private readonly tables: FseTable[] = [];
  private huffman: Uint16Array | undefined;
  private literalCount = 0;

  constructor(output: Uint8Array) {
    this.output = output;
  }

  addBlock(type: number, content: Uint8Array, size: number): void {
    ensure(size <= MAX_BLOCK_BYTES && type <= PACKED, BROKEN);
    if (type !== PACKED) {
      this.append(type === RAW ? content : literals.fill(content[0], 0, size).subarray(0, size));
      return;
    }
    block.set(content, MARGIN);
    let at = this.readLiterals(MARGIN);
    let count = block[at++];
    if (count >= 128)
      count = count < 255 ? ((count - 128) << 8) + block[at++] : 0x7f00 + block[at++] + (block[at++] << 8);
    const used = count > 0 ? this.runSequences(count, this.readTables(at), MARGIN + size) : 0;
    this.append(literals.subarray(used, this.literalCount));
  }

  private append(bytes: Uint8Array): void {
    this.output.set(bytes, this.filled);
    this.filled += bytes.length;
  }

  /** Returns where they end. */
  private readLiterals(start: number): number {
    const [type, form] = [block[start] & 3, (block[start] >> 2) & 3];
    const isPlain = type < PACKED;
    const bits = (isPlain ? [5, 12, 5, 20] : [10, 10, 14, 18])[form];
    const count = bitsAt(blockView, 8 * start + (bits === 5 ? 3 : 4), bits);
    ensure(count <= MAX_BLOCK_BYTES, BROKEN);
    this.literalCount = count;
    let at = start + ((4 + (isPlain ? bits : 2 * bits)) >> 3);
    if (type === RAW) literals.set(block.subarray(at, at + count));
    if (type === REPEATED) literals.fill(block[at], 0, count);
    if (isPlain) return at + (type === RAW ? count : 1);
    const end = at + bitsAt(blockView, 8 * start + 4 + bits, bits);
    if (type === PACKED) [this.huffman, at] = readHuffmanTable(blockView, at);
    ensure(this.huffman, BROKEN);
    const bounds = [form === 0 ? at : at + 6];
    for (const stream of form === 0 ? [] : [0, 1, 2])
      bounds.push(bounds[stream] + blockView.getUint16(at + 2 * stream, true));
    decodeHuffman(blockView, [...bounds, end], this.huffman, literalView, count);
    return end;
  }

  /** Each field's table is the usual one, a single symbol, described here, or the last block's. Returns where they end. */
  private readTables(start: number): number {
    let at = start + 1;
    for (const [field, { maxLog, symbols, usual }] of FIELDS.entries()) {
      const mode = (block[start] >> (6 - 2 * field)) & 3;
      if (mode === 0) this.tables[field] = usual;
      else if (mode === 1) {
        ensure(block[at] < symbols, BROKEN);
        this.tables[field] = { log: 0, states: Int32Array.of(block[at++]) };
      } else if (mode === 2) [this.tables[field], at] = readFseTable(blockView, at, maxLog, symbols);
      ensure(this.tables[field], BROKEN);
    }
    return at;
  }

  /** The first three values of an offset pick among the recent distances, shifted by one after no literals. */
  private distanceOf(offset: number, hasLiterals: boolean): number {
    const { recent } = this;
    const choice = offset > 3 ? 4 : hasLiterals ? offset - 1 : offset;
    if (choice === 0) return recent[0];
    const distance = choice === 4 ? offset - 3 : choice === 3 ? recent[0] - 1 : recent[choice];
    if (choice > 1) recent[2] = recent[1];
    recent[1] = recent[0];
    recent[0] = distance;
    return distance;
  }

  /** Each sequence is some literals and then a match. Returns how many literals they used. */
  private runSequences(count: number, start: number, end: number): number {
    const { output, literalCount } = this;
    const [view, target] = [blockView, viewOf(output)];
    const [literalStates, offsetStates, matchStates] = this.tables.map(({ states }) => states);
    const [literalLog, offsetLog, matchLog] = this.tables.map(({ log }) => log);
    let at = streamTop(view, end) - literalLog - offsetLog - matchLog;
    let literalState = literalStates[bitsAt(view, at + matchLog + offsetLog, literalLog)];
    let offsetState = offsetStates[bitsAt(view, at + matchLog, offsetLog)];
    let matchState = matchStates[bitsAt(view, at, matchLog)];
    let filled = this.filled | 0;
    let used = 0;
    for (let left = count; left > 0; left--) {
      const offsetBits = offsetState & 255;
      const matchCode = MATCH_LENGTHS[matchState & 255];
      const literalCode = LITERAL_LENGTHS[literalState & 255];
      at -= offsetBits;
      let offset = (1 << offsetBits) | bitsAt(view, at, Math.min(offsetBits, 24));
      if (offsetBits > 24) offset |= bitsAt(view, at + 24, offsetBits - 24) << 24;
      at -= matchCode & 31;
      const matched = (matchCode >> 5) + bitsAt(view, at, matchCode & 31);
      at -= literalCode & 31;
      const copied = (literalCode >> 5) + bitsAt(view, at, literalCode & 31);
      if (left > 1) {
        at -= (literalState >> 8) & 255;
        literalState = literalStates[(literalState >> 16) + bitsAt(view, at, (literalState >> 8) & 255)];
        at -= (matchState >> 8) & 255;
        matchState = matchStates[(matchState >> 16) + bitsAt(view, at, (matchState >> 8) & 255)];
        at -= (offsetState >> 8) & 255;
        offsetState = offsetStates[(offsetState >> 16) + bitsAt(view, at, (offsetState >> 8) & 255)];
      }
      const distance = this.distanceOf(offset, copied > 0);
      const room = output.length - filled - copied - matched;
      ensure(room >= 0 && used + copied <= literalCount && distance > 0 && distance <= filled + copied, BROKEN);
      if (copied <= WORDS_COPY && room >= 4) copyWords(literalView, used, target, filled, copied);
      else copyLiteral(literals, used, output, filled, copied);
      used += copied;
      filled += copied;
      if (matched <= WORDS_COPY && room >= 4 && distance >= 4)
        copyWords(target, filled - distance, target, filled, matched);
      else copyMatch(output, filled, distance, matched);
      filled += matched;
    }
    ensure(at === 8 * start, BROKEN);
    this.filled = filled;
    return used;
  }
}

/** Unpacks every block that is all there. Returns how much of `output` was filled. */
export function unpackZstd(input: Uint8Array, output: Uint8Array): number {
  const view = viewOf(input);
  let filled = 0;
  for (let at = 0; at + 8 <= input.length; ) {
    if (view.getUint32(at, true) >>> 4 === SKIPPABLE_MAGIC) {
      at += 8 + view.getUint32(at + 4, true);
      continue;
    }
    const flags = input[at + 4];
    ensure(view.getUint32(at, true) === MAGIC, BROKEN);
    ensure((flags & 3) === 0, 'zstd with a dictionary is not supported');
    // A window's size or a short content size takes one byte, and a longer content size 2, 4 or 8.
    at += 5 + (flags >> 6 === 0 ? 1 : (1 << (flags >> 6)) + (flags & 32 ? 0 : 1));
    const frame = new Frame(output.subarray(filled));
    for (let isLast = false; !isLast; ) {
      const header = input[at] | (input[at + 1] << 8) | (input[at + 2] << 16);
      const [type, size] = [(header >> 1) & 3, header >> 3];
      const end = at + 3 + (type === REPEATED ? 1 : size);
      if (end > input.length) return filled + frame.filled;
      frame.addBlock(type, input.subarray(at + 3, end), size);
      [at, isLast] = [end, (header & 1) === 1];
    }
    filled += frame.filled;
    // The checksum is not verified.
    at += flags & 4;
  }
  return filled;
}
