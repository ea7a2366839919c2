import { WasmeansError } from '../../base/error.js';
import { formatBytes } from '../../base/text.js';
import { PADDING, pad } from './values.js';

/** Whole rows in UTF-8 up to `end`, padded, in memory that workers can read. */
export interface Chunk {
  bytes: Buffer;
  end: number;
  isLast: boolean;
}

/** It changes speed and never a result. Tests shrink it to put a cut everywhere. */
export const chunkTuning = { bytes: 2 ** 22 };
const LONGEST_ROW_BYTES = 2 ** 27;
const SPACE = 0x20;

/** Cuts a table's text between rows, and blanks all that is not a row: prolog, comments and the root's tags. */
export class Chunker {
  private readonly label: string;
  private readonly spare: Buffer[] = [];
  private bytes: Buffer = Buffer.alloc(0);
  private filled = 0;
  private cutAfter = chunkTuning.bytes;
  private root: { name: string; isEmpty: boolean } | undefined;

  constructor(label: string) {
    this.label = label;
  }

  /** Takes more text, and returns a chunk once there is enough. */
  add(piece: Uint8Array): Chunk | undefined {
    const needed = this.filled + piece.length + PADDING;
    if (needed > this.bytes.length) this.moveTail(0, needed);
    // `set` copies into shared memory in small atomic steps, and takes five times as long.
    if (piece.length > 0) this.bytes.fill(piece, this.filled, this.filled + piece.length);
    this.filled += piece.length;
    if (this.filled < this.cutAfter) return undefined;
    const text = this.clean();
    const end = this.root ? text.lastIndexOf('<row') : -1;
    if (end <= 0) {
      if (this.filled > LONGEST_ROW_BYTES)
        throw this.fault(`runs on for ${formatBytes(this.filled)} without a new <row>`);
      this.cutAfter = this.filled * 2;
      return undefined;
    }
    const { bytes } = this;
    this.moveTail(end, this.filled - end + PADDING);
    this.cutAfter = chunkTuning.bytes;
    pad(bytes, end);
    return { bytes, end, isLast: false };
  }

  /** The rest, which must end by closing the root. */
  finish(): Chunk {
    const text = this.clean();
    const tagStart = text.lastIndexOf('<');
    const closing = /^<\/([^\s>]+)\s*>[\s\0]*$/.exec(text.toString('latin1', Math.max(tagStart, 0)));
    if (text.length < this.filled || !this.root || (!this.root.isEmpty && closing?.[1] !== this.root.name)) {
      const missing = this.root ? `</${this.root.name}>` : 'its rows';
      throw new WasmeansError(
        'INVALID_DATA',
        `${this.label} is truncated: it ends before ${missing}; download or unpack it again.`,
      );
    }
    const end = this.root.isEmpty ? text.length : tagStart;
    pad(this.bytes, end);
    return { bytes: this.bytes, end, isLast: true };
  }

  /** Takes back the memory of a chunk that nothing reads any more. */
  recycle({ bytes }: Chunk): void {
    this.spare.push(bytes);
  }

  /** Carries on in another buffer, from `start`. */
  private moveTail(start: number, needed: number): void {
    const spare = this.spare.pop();
    const size = Math.max(2 * needed, 2 * chunkTuning.bytes);
    const next = spare && spare.length >= needed ? spare : Buffer.from(new SharedArrayBuffer(size));
    this.filled = this.bytes.copy(next, 0, start, this.filled);
    this.bytes = next;
  }

  /** Blanks what it can, and returns the text up to the first comment or declaration that has not ended yet. */
  private clean(): Buffer {
    const text = this.bytes.subarray(0, this.filled);
    let end = text.length;
    let declaration = text.indexOf('<!');
    let instruction = text.indexOf('<?');
    while (declaration >= 0 || instruction >= 0) {
      const start = instruction < 0 || (declaration >= 0 && declaration < instruction) ? declaration : instruction;
      const after = this.endOfMarkup(text, start);
      if (after < 0) {
        end = start;
        break;
      }
      text.fill(SPACE, start, after);
      if (declaration >= 0 && declaration < after) declaration = text.indexOf('<!', after);
      if (instruction >= 0 && instruction < after) instruction = text.indexOf('<?', after);
    }
    const complete = text.subarray(0, end);
    this.root ??= this.takeRoot(complete);
    return complete;
  }

  private endOfMarkup(text: Buffer, start: number): number {
    const opening = text.toString('latin1', start, start + 4);
    let closer = opening.startsWith('<?') ? '?>' : '>';
    if (opening === '<!--') closer = '-->';
    const close = text.indexOf(closer, start + (closer === '-->' ? 4 : 2));
    if (close < 0) return -1;
    if (closer === '>' && !/^<!DOCTYPE[^[]*$/.test(text.toString('latin1', start, close))) {
      throw this.fault('declares entities or holds a CDATA section, which are never expanded');
    }
    return close + closer.length;
  }

  private takeRoot(text: Buffer): Chunker['root'] {
    const start = text.findIndex((byte) => byte > SPACE);
    if (start < 0) return undefined;
    const close = text.indexOf('>', start);
    if (close < 0 && text[start] === 0x3c) return undefined;
    const tag = /^<([^\s/>]+)[^>]*?(\/?)$/.exec(text.toString('latin1', start, Math.max(close, start)));
    if (!tag || tag[1] === 'row') throw this.fault('does not start with a root element such as <users>');
    text.fill(SPACE, start, close + 1);
    return { name: tag[1], isEmpty: tag[2] === '/' };
  }

  private fault(what: string): WasmeansError {
    return new WasmeansError('INVALID_DATA', `${this.label} ${what}; give a table of a Stack Exchange dump.`);
  }
}
