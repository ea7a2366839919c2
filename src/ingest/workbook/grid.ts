// A worksheet's rows as a sheet in which to find the table.
import { batchRows } from '../readers/flatten.js';
import type { Cell } from '../records/cells.js';
import { type Records, SAMPLE_ROWS } from '../records/source.js';
import type { Block, Sheet, Tail } from '../sheet/sheet.js';
import type { SheetRow } from './rows.js';

/** What a cell would take as text. */
const CELL_BYTES = 8;

class GridBlock implements Block {
  readonly position: number;
  private readonly rows: SheetRow[];
  private readonly width: number;
  /** The number of the row after the block, so that the blank rows between two blocks count. */
  private readonly end: number;

  constructor(rows: SheetRow[], width: number, end: number) {
    this.rows = rows;
    this.width = width;
    this.end = end;
    this.position = end - 1;
  }

  get size(): number {
    return this.rows.length * this.width * CELL_BYTES;
  }

  countLines(): number {
    return this.end - this.rows[0].number;
  }

  async tail(lines: number): Promise<Tail> {
    const { records, lines: numbers } = recordsOf(this.rows.slice(-lines), this.width);
    const linesToEnd = numbers.map((number) => this.end - number);
    return { rows: records, linesToEnd, damaged: new Set(), isWhole: lines >= this.rows.length };
  }

  withoutLast(lines: number): Block | undefined {
    const rows = this.rows.filter(({ number }) => number < this.end - lines);
    return rows.length > 0 ? new GridBlock(rows, this.width, this.end - lines) : undefined;
  }

  async batch(): Promise<Records> {
    return recordsOf(this.rows, this.width);
  }
}

/** The rows at their full width. A sheet has no ragged rows, only empty cells. */
function recordsOf(rows: SheetRow[], width: number): { records: Cell[][]; lines: number[] } {
  const padded = ({ cells }: SheetRow): Cell[] =>
    cells.length < width ? cells.concat(new Array<Cell>(width - cells.length).fill(null)) : cells;
  return { records: rows.map(padded), lines: rows.map(({ number }) => number) };
}

export function sheetOf(name: string, all: SheetRow[], skipRows = 0): Sheet {
  // A table need not start in column A.
  const margin = all.reduce(
    (least, { cells }) =>
      Math.min(
        least,
        cells.findIndex((cell) => cell !== null),
      ),
    Infinity,
  );
  const rows: SheetRow[] = [];
  for (const { number, cells } of all.filter((row) => row.number > skipRows)) {
    // Two blank rows stand for a gap of any height.
    const previous = rows.at(-1)?.number ?? number;
    for (let blank = previous + 1; blank < Math.min(number, previous + 3); blank++)
      rows.push({ number: blank, cells: [] });
    rows.push({ number, cells: margin > 0 ? cells.slice(margin) : cells });
  }
  const first = rows.slice(0, SAMPLE_ROWS);
  const width = Math.max(0, ...first.map(({ cells }) => cells.length));
  const numberAt = (index: number): number => rows[index]?.number ?? (rows.at(-1)?.number ?? 0) + 1;
  return {
    name,
    unit: 'row',
    head: { ...recordsOf(first, width), nextLine: numberAt(first.length), isWhole: first.length === rows.length },
    async *blocks(firstLine): AsyncGenerator<Block> {
      const size = batchRows(width);
      for (let start = rows.findIndex(({ number }) => number >= firstLine) >>> 0; start < rows.length; start += size) {
        yield new GridBlock(rows.slice(start, start + size), width, numberAt(start + size));
      }
    },
  };
}
