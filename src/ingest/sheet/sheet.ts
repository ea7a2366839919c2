// What text and workbooks have in common: rows that people laid out, with a table somewhere among them.
import type { Piece, Records } from '../records/source.js';
import type { Row } from './body.js';

/** The records at the end of a block. */
export interface Tail {
  rows: Row[];
  /** For each row, the lines from its start to the end of the block. */
  linesToEnd: number[];
  /** Rows whose quotes are wrong, which were split without regard to them. */
  damaged: Set<Row>;
  isWhole: boolean;
}

/** A run of whole records. */
export interface Block {
  /** In bytes, or about as much as it would take as text. */
  size: number;
  /** How far the input had been read when it was cut. */
  position: number;
  countLines(): number;
  /** The records on at least its last `lines` lines. */
  tail(lines: number): Promise<Tail>;
  /** Undefined if nothing is left. */
  withoutLast(lines: number): Block | undefined;
  batch(): Promise<Piece | Records>;
}

export interface Sheet {
  name: string;
  unit: 'line' | 'row';
  /** The first records after those that the user skips, blank ones included, and the line after them. */
  head: { records: Row[]; lines: number[]; nextLine: number; isWhole: boolean };
  hasSemicolons?: boolean;
  /** From a line that starts a record of the head, to the end. A block's buffer may come from `spare`. */
  blocks(firstLine: number, spare: ArrayBufferLike[]): AsyncIterable<Block>;
  /** For a pipe, whose blocks come only once until it is held. */
  pipe?: { hold(): Promise<void>; isHeld(): boolean };
}
