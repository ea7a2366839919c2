// A table may be one part of a larger data set. It then holds several runs of that set's rows, one after another, since
// a table for each would need its own copy of the centres.
import { countBelow } from '../engine/passes/gather.js';
import type { Block } from '../engine/task.js';

/** `rows` rows from the table's row `start`, which have the numbers from `firstRow` in the whole data set. */
export interface RowRun {
  start: number;
  firstRow: number;
  rows: number;
}

export function rowNumberOf(segments: RowRun[], row: number): number {
  const { start, firstRow } = segments.find(({ start, rows }) => row < start + rows) as RowRun;
  return firstRow + row - start;
}

/** The table's own rows among some ascending numbers, in runs, each with the index of its first among the numbers. */
export function heldRuns(segments: RowRun[], numbers: Float64Array): { start: number; rows: Float64Array }[] {
  return segments.flatMap(({ start, firstRow, rows }) => {
    const [from, to] = [countBelow(numbers, firstRow), countBelow(numbers, firstRow + rows)];
    return from < to ? { start: from, rows: numbers.slice(from, to).map((number) => number - firstRow + start) } : [];
  });
}

/** The same rows in blocks that bear their numbers in the whole data set. Only slots of float64 can be addressed. */
export function* renumbered(segments: RowRun[], blocks: Iterable<Block>): Generator<Block> {
  for (const { firstRow: own, rows: count, address } of blocks) {
    for (const { start, firstRow, rows } of segments) {
      const [from, to] = [Math.max(own, start), Math.min(own + count, start + rows)];
      if (from >= to) continue;
      yield {
        firstRow: firstRow + from - start,
        rows: to - from,
        address: (slot) => address(slot) && address(slot) + 8 * (from - own),
      };
    }
  }
}
