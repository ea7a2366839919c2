// The two entropy codes of Zstandard (RFC 8878): finite state entropy (FSE) and Huffman. Their streams are read backwards,
// so a position is the number of bits that lie before it in the view, and falls as bits are taken.
import { ensure } from '../scratch.js';

export const BROKEN = 'zstd data is broken';

/** The `count` bits from `position` up, at most 25. The view must reach 4 bytes past any position. */
export function bitsAt(view: DataView, position: number, count: number): number {
  return (view.getInt32(position >> 3, true) >>> (position & 7)) & ((1 << count) - 1);
}

function highBit(value: number): number {
  return 31 - Math.clz32(value);
}

/** Where a stream that ends before the byte `end` starts to be read: below its highest set bit. */
export function streamTop(view: DataView, end: number): number {
  ensure(view.getUint8(end - 1) !== 0, BROKEN);
  return 8 * (end - 1) + highBit(view.getUint8(end - 1));
}

/** For each of its 2^`log` states: the symbol, then 8 bits up how many bits to read, then 16 up what they are added to. */
export interface FseTable {
  log: number;
  states: Int32Array;
}

/** `counts` are the symbols' shares of the states. −1 is less than one state, and gets one from the table's end. */
export function fseTable(log: number, counts: number[]): FseTable {
  const size = 1 << log;
  const states = new Int32Array(size);
  let free = size;
  for (const [symbol, count] of counts.entries()) if (count < 0) states[--free] = symbol;
  const step = (size >> 1) + (size >> 3) + 3;
  let state = 0;
  for (const [symbol, count] of counts.entries()) {
    for (let left = count; left > 0; left--) {
      states[state] = symbol;
      do state = (state + step) & (size - 1);
      while (state >= free);
    }
  }
  const next = counts.map(Math.abs);
  for (state = 0; state < size; state++) {
    const rank = next[states[state]]++;
    const bits = log - highBit(rank);
    states[state] |= (bits << 8) | (((rank << bits) - size) << 16);
  }
  return { log, states };
}

/** Reads a table's description, which goes forwards from the byte `start`. */
export function readFseTable(view: DataView, start: number, maxLog: number, symbols: number): [FseTable, end: number] {
  const log = bitsAt(view, 8 * start, 4) + 5;
  ensure(log <= maxLog, BROKEN);
  const counts: number[] = [];
  let position = 8 * start + 4;
  for (let left = 1 << log; left > 0; ) {
    // A count plus 1 is at most `left` + 1, and the smallest values take one bit less than the others.
    const bits = highBit(left + 1);
    const short = (2 << bits) - 2 - left;
    const isShort = bitsAt(view, position, bits) < short;
    const value = bitsAt(view, position, isShort ? bits : bits + 1);
    const count = (value >= 1 << bits ? value - short : value) - 1;
    position += isShort ? bits : bits + 1;
    counts.push(count);
    left -= Math.abs(count);
    for (let zeros = count === 0 ? 3 : 0; zeros === 3; position += 2) {
      zeros = bitsAt(view, position, 2);
      for (let zero = 0; zero < zeros; zero++) counts.push(0);
    }
    ensure(counts.length <= symbols, BROKEN);
  }
  return [fseTable(log, counts), (position + 7) >> 3];
}

/** Two states take turns on one stream. When it runs out, the other state gives the last weight. */
function readPackedWeights(view: DataView, start: number, end: number): number[] {
  const [{ log, states }, streamStart] = readFseTable(view, start, 6, 256);
  let position = streamTop(view, end) - 2 * log;
  const turns = [states[bitsAt(view, position + log, log)], states[bitsAt(view, position, log)]];
  const weights: number[] = [];
  for (let turn = 0; weights.length < 255; turn ^= 1) {
    const bits = (turns[turn] >> 8) & 255;
    weights.push(turns[turn] & 255);
    position -= bits;
    if (position < 8 * streamStart) return [...weights, turns[turn ^ 1] & 255];
    turns[turn] = states[(turns[turn] >> 16) + bitsAt(view, position, bits)];
  }
  throw new Error(BROKEN);
}

/** The longest code. A table has an entry for each pattern of so many bits: the symbol, then 8 bits up its code's length. */
const CODE_BITS = 11;

export function readHuffmanTable(view: DataView, start: number): [Uint16Array, end: number] {
  const header = view.getUint8(start);
  const end = start + 1 + (header < 128 ? header : (header - 126) >> 1);
  const plainWeight = (_: unknown, at: number): number =>
    (view.getUint8(start + 1 + (at >> 1)) >> (at & 1 ? 0 : 4)) & 15;
  const weights =
    header < 128 ? readPackedWeights(view, start + 1, end) : Array.from({ length: header - 127 }, plainWeight);
  // A symbol of weight w has a share of 2^(w − 1). The last has what brings the total up to a power of 2.
  const total = weights.reduce((sum, weight) => sum + ((1 << weight) >> 1), 0);
  const longest = highBit(total) + 1;
  const rest = (1 << longest) - total;
  ensure(total > 0 && longest <= CODE_BITS && (rest & (rest - 1)) === 0, BROKEN);
  weights.push(highBit(rest) + 1);
  const table = new Uint16Array(1 << CODE_BITS);
  let filled = 0;
  for (let length = longest; length > 0; length--) {
    for (let symbol = 0; symbol < weights.length; symbol++) {
      if (weights[symbol] !== longest + 1 - length) continue;
      for (let left = 1 << (CODE_BITS - length); left > 0; left--) table[filled++] = symbol | (length << 8);
    }
  }
  return [table, end];
}

/** Decodes two symbols from one load. Bits from before a stream's start may be among them, and decide no code. */
function decodePair(view: DataView, position: number, table: Uint16Array, target: DataView, to: number): number {
  // CODE_BITS is spelled out, since a bundler makes it a variable, and loading that here costs a third of the speed.
  const low = (position - 22) | 0;
  const bits = view.getInt32(low >> 3, true) >> (low & 7);
  const first = table[(bits >> 11) & 2047];
  const second = table[(bits >> (11 - (first >> 8))) & 2047];
  target.setUint16(to, (first & 255) | (second << 8), true);
  return (position - (first >> 8) - (second >> 8)) | 0;
}

/** Four streams in step, so that the processor can overlap their chains of loads. */
function decodeInStep(
  view: DataView,
  positions: number[],
  table: Uint16Array,
  target: DataView,
  stride: number,
  count: number,
): void {
  let [first, second, third, fourth] = [positions[0] | 0, positions[1] | 0, positions[2] | 0, positions[3] | 0];
  for (let to = 0; to < count; to += 2) {
    first = decodePair(view, first, table, target, to);
    second = decodePair(view, second, table, target, (to + stride) | 0);
    third = decodePair(view, third, table, target, (to + 2 * stride) | 0);
    fourth = decodePair(view, fourth, table, target, (to + 3 * stride) | 0);
  }
  positions.splice(0, 4, first, second, third, fourth);
}

/** Decodes `count` symbols from one stream or four, which lie between the bytes `bounds`. */
export function decodeHuffman(
  view: DataView,
  bounds: number[],
  table: Uint16Array,
  target: DataView,
  count: number,
): void {
  const positions = bounds.slice(1).map((end) => streamTop(view, end));
  const stride = Math.ceil(count / positions.length);
  const inStep = positions.length === 4 ? Math.max(count - 3 * stride, 0) & ~1 : 0;
  if (inStep > 0) decodeInStep(view, positions, table, target, stride, inStep);
  for (let [stream, position] of positions.entries()) {
    for (let to = stream * stride + inStep; to < Math.min((stream + 1) * stride, count); to++) {
      const entry = table[bitsAt(view, position - CODE_BITS, CODE_BITS)];
      target.setUint8(to, entry);
      position -= entry >> 8;
    }
    ensure(position === 8 * bounds[stream], BROKEN);
  }
}
