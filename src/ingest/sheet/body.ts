// What the rows in the middle of a sheet look like. Titles, headers, totals and notes are told by how they differ.
import { type Cell, cellText, isBlank, looksNumeric } from '../records/cells.js';
import { isRemark } from '../records/cursor.js';

export type Row = readonly Cell[];

const ROWS_COUNTED = 60;
const ROWS_PROFILED = 20;

/** The larger of a tie; 0 for no values. */
export function commonest(values: number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((left, right) => right[1] - left[1] || right[0] - left[0])[0]?.[0] ?? 0;
}

export function countOf<Item>(items: readonly Item[], test: (item: Item) => boolean): number {
  return items.reduce((count, item) => count + Number(test(item)), 0);
}

export function filled(row: Row): number {
  return countOf(row, (cell) => !isBlank(cell));
}

export function isEmpty(row: Row): boolean {
  return row.every(isBlank);
}

export function textAt(row: Row, column: number): string {
  return cellText(row[column]).trim();
}

export function rowText(row: Row): string {
  return row
    .filter((cell) => !isBlank(cell))
    .map(cellText)
    .join(' ');
}

/** How many numbers a typical row has. Rows count by their numbers, so many lines of `key,1` do not outvote a table. */
function usualCount(rows: Row[]): number {
  const counts: number[] = [];
  for (const row of rows) {
    const count = countOf(row, looksNumeric);
    if (count > 0 && counts.push(count) === ROWS_COUNTED) break;
  }
  let half = counts.reduce((sum, count) => sum + count, 0) / 2;
  for (const count of counts.sort((left, right) => left - right)) {
    half -= count;
    if (half <= 0) return count;
  }
  return 0;
}

export class Body {
  /** A few rows from the later half of those that are surely inside the table. */
  readonly rows: Row[];
  readonly width: number;
  /** The columns that mostly hold numbers. */
  readonly numeric: number[];
  /** The other columns that are nearly always filled. */
  readonly labels: number[];
  /** The most cells that a row fills, which leaves out columns that are always empty. */
  readonly used: number;
  /** Whether blank rows lie between the rows, so that a gap sets nothing apart. */
  readonly isSpaced: boolean;
  /** The fewest cells that a row of data fills, and how many numbers it usually has. */
  readonly leastFill: number;
  readonly usualNumbers: number;
  private readonly missing: Set<string>;

  constructor(records: Row[], missing: Set<string>) {
    this.missing = missing;
    const all = records.filter((row) => !isEmpty(row) && !isRemark(row));
    const usual = usualCount(all);
    const isRich = (row: Row): boolean => 2 * countOf(row, looksNumeric) > usual;
    const between = all.slice(all.findIndex(isRich), all.findLastIndex(isRich) + 1);
    const isTable = between.length > 1 || (between.length === 1 && (usual > 1 || all.length < 4));
    const inside = isTable ? between : all;
    const rows = inside.slice(Math.floor(inside.length / 2)).slice(0, ROWS_PROFILED);
    this.rows = rows;
    this.width = commonest(rows.map((row) => row.length));
    const columns = Array.from({ length: this.width }, (_, column) => column);
    this.numeric = columns.filter((column) => {
      const numbers = countOf(rows, (row) => looksNumeric(row[column]));
      return (
        numbers > 0 && (2 * numbers >= rows.length || numbers >= countOf(rows, (row) => this.isWords(row[column])))
      );
    });
    const numeric = new Set(this.numeric);
    this.labels = columns.filter(
      (column) => !numeric.has(column) && countOf(rows, (row) => this.isWords(row[column])) >= 0.6 * rows.length,
    );
    this.used = Math.min(Math.max(...rows.map(filled)), this.width);
    this.leastFill = Math.min(...rows.filter((row) => !this.isWordy(row)).map(filled), this.used);
    this.usualNumbers = Math.min(usual, this.numeric.length);
    const span = records.lastIndexOf(rows.at(-1) as Row) - records.indexOf(rows[0]);
    this.isSpaced = rows.length > 2 && span >= 2 * (rows.length - 1);
  }

  /** Text that is neither a number nor a spelling of a missing value. */
  isWords(cell: Cell | undefined): boolean {
    return !this.missing.has(cellText(cell).trim()) && !looksNumeric(cell);
  }

  /** This and `wordsIn` count only in the numeric columns. */
  numbersIn(row: Row): number {
    return countOf(this.numeric, (column) => looksNumeric(row[column]));
  }

  wordsIn(row: Row): number {
    return countOf(this.numeric, (column) => this.isWords(row[column]));
  }

  /** Whether it has mostly words where numbers belong. */
  isWordy(row: Row): boolean {
    const words = this.wordsIn(row);
    if (words === 0) return false;
    const numbers = this.numbersIn(row);
    const isWhole = (column: number): boolean => !looksNumeric(row[column]) || !hasFraction(row[column]);
    return words > numbers || (words === numbers && this.numeric.every(isWhole));
  }
}

/** For a cell that holds a number: whether it is written with a fraction other than zero. */
export function hasFraction(cell: Cell | undefined): boolean {
  return /[.,]\d*[1-9]/.test(cellText(cell));
}
