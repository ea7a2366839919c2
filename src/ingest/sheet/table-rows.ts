// A sheet's last blocks are held back until the end is in sight, so that notes and totals can be cut off a stream.
// Only a row that may be a total costs a second reading.
import { ingestTuning } from '../limits.js';
import { type Bottom, findBottom, type TableStart } from './bottom.js';
import type { Block } from './sheet.js';
import type { ColumnSums } from './totals.js';

function withoutLast(blocks: Block[], lines: number): Block[] {
  const kept = [...blocks];
  for (let rest = lines; rest > 0 && kept.length > 0; ) {
    const last = kept.pop() as Block;
    const start = last.withoutLast(rest);
    if (start) return [...kept, start];
    rest -= last.countLines();
  }
  return kept;
}

/** The table's rows in blocks. What was left off the end is found on the first reading, and known on later ones. */
export class TableRows {
  bottom: Bottom | undefined;
  private readonly table: TableStart;

  constructor(table: TableStart) {
    this.table = table;
  }

  async *blocks(spare: ArrayBufferLike[]): AsyncGenerator<Block> {
    const { sheet, body, firstLine, skipFooter } = this.table;
    const mayHaveTotal = skipFooter === undefined && body.numeric.length > 0;
    // What has passed of a pipe cannot be read again, so it is added up as it passes.
    const passed = mayHaveTotal && sheet.pipe && !sheet.pipe.isHeld() ? this.table.newSums() : undefined;
    const held: Block[] = [];
    let released = 0;
    try {
      for await (const block of sheet.blocks(firstLine, spare)) {
        held.push(block);
        for (; this.isFarFromEnd(held); released++) {
          passed?.add(await held[0].batch());
          yield held.shift() as Block;
        }
      }
    } catch (error) {
      // What came before decides the line, and may hold the real cause.
      yield* held;
      throw error;
    }
    let above: Promise<ColumnSums> | undefined;
    const sumsAbove = async (lines: number): Promise<ColumnSums> => {
      above ??= passed ? Promise.resolve(passed) : this.sumFirst(released);
      const sums = (await above).copy();
      for (const block of withoutLast(held, lines)) sums.add(await block.batch());
      return sums;
    };
    this.bottom ??= await findBottom(held, this.table, mayHaveTotal ? sumsAbove : undefined);
    yield* withoutLast(held, this.bottom.lines);
  }

  async sumAll(): Promise<ColumnSums> {
    const sums = this.table.newSums();
    for await (const block of this.blocks([])) sums.add(await block.batch());
    return sums;
  }

  private isFarFromEnd(held: Block[]): boolean {
    const after = held.slice(1);
    if (after.reduce((size, block) => size + block.size, 0) < ingestTuning.footerBytes) return false;
    const { skipFooter = 0 } = this.table;
    return skipFooter === 0 || after.reduce((lines, block) => lines + block.countLines(), 0) > 2 * skipFooter + 1000;
  }

  private async sumFirst(count: number): Promise<ColumnSums> {
    const sums = this.table.newSums();
    let added = 0;
    for await (const block of count > 0 ? this.table.sheet.blocks(this.table.firstLine, []) : []) {
      sums.add(await block.batch());
      if (++added === count) break;
    }
    return sums;
  }
}
