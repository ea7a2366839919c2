import { type Range, readRange } from '../ranges.js';
import { ensure, viewOf } from '../scratch.js';
import type { Decoding } from '../slice.js';
import { unpackLz4 } from './lz.js';

const MAGIC = 0x184d2204;
/** A block may refer to this much of what came before it. */
const HISTORY_BYTES = 2 ** 16;
const [HAS_BLOCK_CHECKSUMS, HAS_SIZE, HAS_DICTIONARY] = [16, 8, 1];

/**
 * The unpacked bytes from `start` up to `end` of an LZ4 frame. It is read a block at a time and only the latest history
 * is kept, so a part of a large frame takes little memory.
 */
export function readLz4Frame({ file, scratch }: Decoding, frame: Range, start: number, end: number): Uint8Array {
  const read = (at: number, target: Uint8Array): Uint8Array => {
    ensure(at + target.length <= frame.length, 'an LZ4 frame ends early');
    return readRange(file, frame.offset + at, target);
  };
  /** A block's length, with the top bit set if it is stored as it is. 0 ends the frame. */
  const headerAt = (at: number): number => viewOf(read(at, scratch.borrow('header', 4))).getInt32(0, true);
  ensure(headerAt(0) === MAGIC, 'a buffer is not an LZ4 frame');
  const [flags, sizes] = read(4, new Uint8Array(2));
  const blockBytes = 2 ** (8 + 2 * ((sizes >> 4) & 7));
  const window = scratch.take(end - start + HISTORY_BYTES + 2 * blockBytes + 8);
  let at = 7 + (flags & HAS_SIZE ? 8 : 0) + (flags & HAS_DICTIONARY ? 4 : 0);
  // The window holds `filled` bytes of the content, from `base` on.
  let [base, filled] = [0, 0];
  for (let header = headerAt(at); base + filled < end; ) {
    const length = header & 0x7fffffff;
    ensure(header !== 0 && length <= blockBytes, 'an LZ4 frame is broken');
    const after = at + 4 + length + (flags & HAS_BLOCK_CHECKSUMS ? 4 : 0);
    const next = headerAt(after);
    if (base + filled <= start && filled > HISTORY_BYTES) {
      // Moving by a multiple of 8 keeps the values aligned.
      const dropped = (filled - HISTORY_BYTES) & ~7;
      window.copyWithin(0, dropped, filled);
      [base, filled] = [base + dropped, filled - dropped];
    }
    if (header > 0) {
      const block = read(at + 4, scratch.borrow('packed', length));
      filled = unpackLz4(block, window.subarray(0, filled + blockBytes), filled);
    } else {
      const isHiddenByNext = next < 0 && (next & 0x7fffffff) >= HISTORY_BYTES;
      if (!isHiddenByNext || base + filled + length > start) read(at + 4, window.subarray(filled, filled + length));
      filled += length;
    }
    [at, header] = [after, next];
  }
  return window.subarray(start - base, end - base);
}
