import type { Cell } from '../records/cells.js';

/** What differs between delimited text and JSON Lines. Places count bytes from the start of the piece. */
export interface RecordSyntax {
  /** Of the record that was last scanned or split: where the next starts, and how many lines it took. */
  next: number;
  lines: number;
  /** Of the record that was last scanned: whether it is just its cells joined by the delimiter. */
  readonly isPlain: boolean;
  /** Puts its tables in the workspace at `address`, where it has the room that it asked for. */
  install(address: number): void;
  /** Reads a record into the workspace's row. Returns where its line break is, or −1 if it must be split. */
  scan(start: number): number;
  /** The general way: the record's cells, or nothing for a blank line. `line` is for errors. */
  split(start: number, line: number): ArrayLike<Cell> | undefined;
  /** A cell whose bytes are not its text. */
  decode(start: number, end: number): Cell;
}
