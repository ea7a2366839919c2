// Snappy and LZ4 blocks. They are decoded here, not by a library, to fill a buffer that is used again, and to stop as
// soon as either the input or the output ends: the start of a page is all that the lengths of its lists need.
import { ensure, viewOf } from '../scratch.js';

/** Below this many bytes, a loop is quicker than a call to copy them. */
const SHORT_COPY = 48;
/** Most copies are no longer than this, and are made as that many bytes in two loads: what follows overwrites the rest. */
const WORDS_COPY = 8;

export function copyLiteral(input: Uint8Array, from: number, output: Uint8Array, to: number, length: number): void {
  if (length >= SHORT_COPY) output.set(input.subarray(from, from + length), to);
  else for (let index = 0; index < length; index++) output[to + index] = input[from + index];
}

export function copyMatch(output: Uint8Array, to: number, distance: number, length: number): void {
  ensure(distance > 0 && distance <= to, 'packed data refers to bytes before its start');
  const from = to - distance;
  if (length < SHORT_COPY) for (let index = 0; index < length; index++) output[to + index] = output[from + index];
  else {
    // A match may overlap itself, and then repeats with the period `distance`.
    for (let done = 0; done < length; done += distance + done) {
      output.copyWithin(to + done, from, from + Math.min(distance + done, length - done));
    }
  }
}

function copyWords(source: DataView, from: number, target: DataView, to: number): void {
  target.setInt32(to, source.getInt32(from, true), true);
  target.setInt32(to + 4, source.getInt32(from + 4, true), true);
}

/** Returns how much of `output` was filled. */
export function unpackSnappy(input: Uint8Array, output: Uint8Array): number {
  const [inputEnd, outputEnd] = [input.length | 0, output.length | 0];
  const [source, target] = [viewOf(input), viewOf(output)];
  let at = 0;
  let filled = 0;
  while (at < inputEnd && input[at++] > 127);
  while (at + 1 < inputEnd && filled < outputEnd) {
    const tag = input[at++];
    const kind = tag & 3;
    let length = (tag >> 2) + 1;
    if (kind === 0) {
      if (length > 60) {
        const count = length - 60;
        if (at + count > inputEnd) break;
        length = 1;
        for (let byte = 0; byte < count; byte++) length += input[at++] * 256 ** byte;
      }
      length = Math.min(length, inputEnd - at, outputEnd - filled) | 0;
      if (length <= WORDS_COPY && at + WORDS_COPY <= inputEnd && filled + WORDS_COPY <= outputEnd)
        copyWords(source, at, target, filled);
      else copyLiteral(input, at, output, filled, length);
      at += length;
    } else {
      if (at + (1 << (kind - 1)) > inputEnd) break;
      let distance = input[at++];
      if (kind === 1) {
        distance |= (tag >> 5) << 8;
        length = ((tag >> 2) & 7) + 4;
      } else distance |= input[at++] << 8;
      if (kind === 3) distance |= (input[at++] << 16) | (input[at++] << 24);
      length = Math.min(length, outputEnd - filled);
      if (length <= WORDS_COPY && distance >= 4 && distance <= filled && filled + WORDS_COPY <= outputEnd)
        copyWords(target, filled - distance, target, filled);
      else copyMatch(output, filled, distance, length);
    }
    filled += length;
  }
  return filled;
}

/** Appends to the first `start` bytes of `output`, which the block may refer to. Returns where it stopped. */
export function unpackLz4(input: Uint8Array, output: Uint8Array, start = 0): number {
  const [inputEnd, outputEnd] = [input.length | 0, output.length | 0];
  const [source, target] = [viewOf(input), viewOf(output)];
  let at = 0;
  let filled = start;
  while (at < inputEnd && filled < outputEnd) {
    const token = input[at++];
    let length = token >> 4;
    for (let more = length === 15; more && at < inputEnd; more = input[at++] === 255) length += input[at];
    length = Math.min(length, inputEnd - at, outputEnd - filled);
    if (length <= WORDS_COPY && at + WORDS_COPY <= inputEnd && filled + WORDS_COPY <= outputEnd)
      copyWords(source, at, target, filled);
    else copyLiteral(input, at, output, filled, length);
    at += length;
    filled += length;
    if (at + 2 > inputEnd) break;
    const distance = input[at++] | (input[at++] << 8);
    length = (token & 15) + 4;
    for (let more = length === 19; more && at < inputEnd; more = input[at++] === 255) length += input[at];
    length = Math.min(length, outputEnd - filled);
    if (length <= WORDS_COPY && distance >= 4 && distance <= filled && filled + WORDS_COPY <= outputEnd)
      copyWords(target, filled - distance, target, filled);
    else copyMatch(output, filled, distance, length);
    filled += length;
  }
  return filled;
}
