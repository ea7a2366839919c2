import { ingestTuning, limits } from '../limits.js';
import { closingQuote, DELIMITER, LINE_FEED, PADDING, RETURN, type Syntax } from './dialect.js';

/** A call into native code pays only over a distance. */
const NEARBY_BYTES = 24;

function nextQuote(bytes: Buffer, from: number, quote: number): number {
  const near = Math.min(from + NEARBY_BYTES, bytes.length);
  for (let at = from; at < near; at++) if (bytes[at] === quote) return at;
  return bytes.indexOf(quote, near);
}

/** Where the last complete record ends, or 0. It hops from quote to quote, so unquoted text costs next to nothing. */
export function lastRecordEnd(bytes: Buffer, syntax: Syntax): number {
  const { kinds, quote } = syntax;
  /** Start and end of each quoted cell that holds a line break or is still open. */
  const spans: number[] = [];
  let lineFeed = -1;
  let carriageReturn = -1;
  const nextOf = (byte: number, from: number): number => bytes.indexOf(byte, from) >>> 0;
  for (let at = quote < 0 ? -1 : nextQuote(bytes, 0, quote); at >= 0; at = nextQuote(bytes, at + 1, quote)) {
    let before = at - 1;
    while (before >= 0 && kinds[bytes[before]] === PADDING) before--;
    if (before >= 0 && kinds[bytes[before]] < DELIMITER) continue;
    if (lineFeed < at) lineFeed = nextOf(LINE_FEED, at);
    if (carriageReturn < at) carriageReturn = nextOf(RETURN, at);
    const close = closingQuote(bytes, at + 1, syntax);
    if (Math.min(lineFeed, carriageReturn) < close) spans.push(at, close);
    at = close;
  }
  // A return that is the very last byte may be half of a line break.
  for (let at = bytes.length - (bytes.at(-1) === RETURN ? 2 : 1); at >= 0; at--) {
    if (spans.length > 0 && at <= spans[spans.length - 1]) at = spans.splice(-2)[0];
    else if (bytes[at] === LINE_FEED || bytes[at] === RETURN) return at + 1;
  }
  return 0;
}

/** Thrown with the start of a record that has no end within the limit. */
export class EndlessRecord extends Error {}

/**
 * Cuts text, less its first `skip` bytes, into pieces of whole records, in memory that workers can share. Cutting at
 * true record ends means that no thread has to guess whether it starts inside quotes.
 */
export async function* cutPieces(
  chunks: AsyncIterable<Uint8Array>,
  { skip, syntax, spare }: { skip: number; syntax: Syntax; spare: ArrayBufferLike[] },
): AsyncGenerator<Uint8Array> {
  const allocate = (bytes: number): Buffer => {
    const used = spare.pop();
    return Buffer.from(used && used.byteLength > bytes ? used : new SharedArrayBuffer(bytes + 1));
  };
  let target = ingestTuning.pieceBytes;
  let buffer = allocate(target);
  let filled = 0;
  let toSkip = skip;
  for await (const chunk of chunks) {
    let taken = Math.min(toSkip, chunk.length);
    toSkip -= taken;
    while (taken < chunk.length) {
      const part = chunk.subarray(taken, taken + target - filled);
      // `set` copies into shared memory with atomic stores, at a fifth of the speed.
      buffer.fill(part, filled, filled + part.length);
      filled += part.length;
      taken += part.length;
      if (filled < target) continue;
      const end = lastRecordEnd(buffer.subarray(0, filled), syntax);
      if (end === 0 && filled > limits.recordBytes) throw new EndlessRecord();
      const full = buffer;
      target = Math.max(
        ingestTuning.pieceBytes,
        Math.min(2 * (filled - end), limits.recordBytes + 1),
        filled - end + 1,
      );
      buffer = allocate(target);
      filled = full.copy(buffer, 0, end, filled);
      if (end > 0) yield full.subarray(0, end);
    }
  }
  if (filled === 0) return void spare.push(buffer.buffer);
  if (buffer[filled - 1] !== LINE_FEED) buffer[filled++] = LINE_FEED;
  yield buffer.subarray(0, filled);
}
