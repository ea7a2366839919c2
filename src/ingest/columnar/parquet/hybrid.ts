// Parquet's mix of runs and bit-packed groups, in which levels and dictionary indices are stored.
import { bufferOf, ensure, viewOf } from '../scratch.js';

type Target = Uint8Array | Int32Array;

/** A 32-bit load holds a whole value at any bit position only if it is no wider than this. */
const MAX_LOADED_BITS = 25;

/** Unpacks values of `bits` each, lowest bit first, from `bytes` at `start` into `target` from `first` up to `end`. */
export function unpackBits(
  bytes: Uint8Array,
  start: number,
  bits: number,
  target: Target,
  first: number,
  end: number,
): void {
  ensure(start + ((end - first) * bits) / 8 <= bytes.length, 'a page ends early');
  let index = first;
  if (bits <= MAX_LOADED_BITS && end - first > 16) {
    const view = viewOf(bytes);
    const mask = (1 << bits) - 1;
    const lastLoad = bytes.length - 4;
    for (let at = start, shift = 0; index < end && at <= lastLoad; index++) {
      target[index] = (view.getInt32(at, true) >>> shift) & mask;
      shift += bits;
      at += shift >> 3;
      shift &= 7;
    }
  }
  for (let position = (index - first) * bits; index < end; index++) {
    let value = 0;
    for (let bit = 0; bit < bits; bit++, position++) {
      value |= ((bytes[start + Math.floor(position / 8)] >> (position & 7)) & 1) << bit;
    }
    target[index] = value;
  }
}

/** Fills `target`. Returns the value of every entry if all were runs of that one value, and otherwise −1. */
export function readHybrid(bytes: Uint8Array, bits: number, target: Target): number {
  ensure(bits <= 32, 'a page is broken');
  if (bits === 0) {
    target.fill(0);
    return 0;
  }
  let only: number | undefined;
  for (let at = 0, filled = 0; filled < target.length; ) {
    let header = 0;
    for (let scale = 1, more = true; more; scale *= 128) {
      ensure(at < bytes.length, 'a page ends early');
      header += (bytes[at] & 127) * scale;
      more = bytes[at++] > 127;
    }
    const isPacked = header % 2 === 1;
    const count = Math.floor(header / 2);
    const end = Math.min(filled + (isPacked ? 8 * count : count), target.length);
    let value = -1;
    if (isPacked) {
      unpackBits(bytes, at, bits, target, filled, end);
      at += count * bits;
    } else {
      value = 0;
      for (let shift = 0; shift < bits; shift += 8) value |= bytes[at++] << shift;
      ensure(at <= bytes.length, 'a page ends early');
      target.fill(value, filled, end);
    }
    only = only === undefined || only === value ? value : -1;
    filled = end;
  }
  return only ?? -1;
}

export function bitsFor(maxLevel: number): number {
  return 32 - Math.clz32(maxLevel);
}

/** Calls back with each position at which a row starts, which is where the repetition level is 0. */
export function forEachRowStart(repetitions: Uint8Array, visit: (entry: number) => void): void {
  const levels = bufferOf(repetitions);
  for (let at = 0; at < levels.length; at++) {
    // A native search repays its call only on a long list.
    const near = Math.min(at + 16, levels.length);
    while (at < near && levels[at] !== 0) at++;
    if (at === near) at = levels.indexOf(0, at);
    if (at < 0) return;
    visit(at);
  }
}
