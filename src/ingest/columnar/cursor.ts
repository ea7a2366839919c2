import type { Cell } from '../records/cells.js';
import { Cursor, NUMBER, type Reading, WORDS } from '../records/cursor.js';
import type { RecordLayout } from '../records/source.js';
import type { Block } from './blocks.js';
import { type NumberArray, numberCell, spreadSparse, type Texts } from './vector.js';

/** Decoded rows. */
export interface Blocks {
  blocks: Block[];
  /** Among the source's rows, from 0. */
  firstRow: number;
  rows: number;
}

/** Gives one block's cells, a row at a time. */
export class BlockReader {
  /** If it holds numbers, those of the current row start at `row × stride`. */
  readonly numbers: NumberArray | undefined;
  readonly stride: number;
  readonly texts: Texts | undefined;
  readonly block: Block;
  private row = -1;
  private cells: Cell[] = [];

  constructor(block: Block) {
    const { content, width } = block;
    this.block = block;
    this.numbers =
      content.kind === 'numbers' ? content.values : content.kind === 'sparse' ? new Float64Array(width) : undefined;
    this.stride = content.kind === 'numbers' ? width : 0;
    this.texts = content.kind === 'texts' ? content : undefined;
  }

  /** Sparse and irregular rows are spread out only now. */
  moveTo(row: number): void {
    const { content } = this.block;
    if (row === this.row) return;
    if (content.kind === 'sparse') spreadSparse(content, row, this.numbers as Float64Array);
    else if (content.kind === 'cells') this.cells = content.row(row);
    this.row = row;
  }

  /** Writes a row's cells into their columns of a record of the source. */
  fill(record: Cell[], row: number): void {
    const { column, width } = this.block;
    for (let index = 0; index < width; index++) record[column + index] = this.cell(row, index);
  }

  cell(row: number, index: number): Cell {
    const { content } = this.block;
    if (content.kind === 'numbers') return numberCell(content, row * this.stride + index);
    if (content.kind === 'texts') return content.text(row);
    this.moveTo(row);
    return this.numbers ? numberCell({ values: this.numbers }, index) : this.cells[index];
  }
}

/** `count` columns of the table from `column` on, which are those of a block from `index` on. */
interface Run {
  reader: BlockReader;
  index: number;
  column: number;
  count: number;
  /** Whether nothing but their numbers is wanted, and no value is to be taken for a missing one. */
  isPlain: boolean;
}

/** Walks typed columns. Numbers go from array to array, and only what is unusual becomes a cell. */
export class BlockCursor extends Cursor {
  private readonly data: Blocks;
  private readonly readers: BlockReader[];
  private readonly runs: Run[] = [];
  /** Wanted columns of the table that this source lacks. */
  private readonly lacking: number[];
  private row = 0;

  constructor(data: Blocks, layout: RecordLayout, reading: Reading) {
    super(layout, reading);
    const { modes, naValues } = reading;
    const { order } = layout;
    this.data = data;
    this.readers = data.blocks.map((block) => new BlockReader(block));
    this.lacking = order ? [...order.keys()].filter((column) => order[column] < 0 && modes[column] !== 0) : [];
    const places = order && new Map(order.map((own, column) => [own, column]));
    for (const reader of this.readers) {
      const { column: first, width } = reader.block;
      const hasOwnMissing = reader.numbers ? this.missingNumbers.length > 0 : naValues.length > 0;
      let run: Run | undefined;
      for (let index = 0; index < width; index++) {
        const column = places ? (places.get(first + index) ?? -1) : first + index;
        if (!modes[column]) continue;
        const isPlain = modes[column] === NUMBER && !hasOwnMissing;
        if (run?.isPlain === isPlain && run.index + run.count === index && run.column + run.count === column)
          run.count++;
        else {
          run = { reader, index, column, count: 1, isPlain };
          this.runs.push(run);
        }
      }
    }
  }

  next(): boolean {
    if (this.row >= this.data.rows) return false;
    const { runs, values } = this;
    const row = this.row++;
    this.start = row;
    this.line = this.data.firstRow + row + 1;
    this.gapCount = 0;
    for (let at = 0; at < runs.length; at++) {
      const { reader, index, column, count, isPlain } = runs[at];
      const { numbers, stride } = reader;
      if (isPlain && numbers !== undefined) {
        if (stride === 0) reader.moveTo(row);
        const start = (Math.imul(row, stride) + index) | 0;
        for (let step = 0; step < count; step++) {
          const value = numbers[(start + step) | 0];
          values[(column + step) | 0] = value;
          // Only NaN and the infinities fail this.
          if (value - value !== 0) this.takeAnyCell(column + step, value);
        }
      } else if (isPlain && reader.texts?.isWords(row)) this.gap(column, WORDS);
      else for (let step = 0; step < count; step++) this.takeAnyCell(column + step, reader.cell(row, index + step));
    }
    for (let at = 0; at < this.lacking.length; at++) this.takeAnyCell(this.lacking[at], this.layout.absent ?? null);
    return true;
  }

  protected recordAt(row: number): Cell[] {
    const record = new Array<Cell>(this.layout.width).fill(null);
    for (const reader of this.readers) reader.fill(record, row);
    return record;
  }
}
