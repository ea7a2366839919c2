import { ingestTuning, limits } from '../limits.js';
import { workspaceFor } from '../scan/workspace.js';
import { LINE_FEED, RETURN, type Syntax } from './dialect.js';

/** Where the last complete record ends, or 0. */
export function lastRecordEnd(bytes: Buffer, syntax: Syntax): number {
  if (syntax.quote >= 0 && bytes.includes(syntax.quote)) {
    const workspace = workspaceFor(bytes.length);
    workspace.load(bytes, syntax);
    return workspace.scanner.lastRecordEnd(workspace.text) - workspace.text;
  }
  // A return that is the very last byte may be half of a line break.
  for (let at = bytes.length - (bytes.at(-1) === RETURN ? 2 : 1); at >= 0; at--) {
    if (bytes[at] === LINE_FEED || bytes[at] === RETURN) return at + 1;
  }
  return 0;
}

/** Thrown with the start of a record that has no end within the limit. */
export class EndlessRecord extends Error {}

interface Cutting {
  skip: number;
  syntax: Syntax;
  spare: ArrayBufferLike[];
  pieceBytes?: number;
}

/**
 * Cuts text, less its first `skip` bytes, into pieces of whole records, in memory that workers can share. Cutting at
 * true record ends means that no thread has to guess whether it starts inside quotes.
 */
export async function* cutPieces(
  chunks: AsyncIterable<Uint8Array>,
  { skip, syntax, spare, pieceBytes = ingestTuning.pieceBytes }: Cutting,
): AsyncGenerator<Uint8Array> {
  const allocate = (bytes: number): Buffer => {
    const used = spare.pop();
    return Buffer.from(used && used.byteLength > bytes ? used : new SharedArrayBuffer(bytes + 1));
  };
  let target = pieceBytes;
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
      target = Math.max(pieceBytes, Math.min(2 * (filled - end), limits.recordBytes + 1), filled - end + 1);
      buffer = allocate(target);
      filled = full.copy(buffer, 0, end, filled);
      if (end > 0) yield full.subarray(0, end);
    }
  }
  if (filled === 0) return void spare.push(buffer.buffer);
  if (buffer[filled - 1] !== LINE_FEED) buffer[filled++] = LINE_FEED;
  yield buffer.subarray(0, filled);
}
