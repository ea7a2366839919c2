// Rows that sum up the table. A label or a size only makes a row a candidate: the sums of the other rows decide.
import { Scanner } from '../csv/scanner.js';
import { type Cell, cellText, isBlank, looseNumber, type Mark, parseNumber } from '../records/cells.js';
import { NUMBER, type Reading, RecordCursor } from '../records/cursor.js';
import { addEvidence, evidenceOf, Marks } from '../records/decimal-mark.js';
import { type Piece, RecordError, type RecordLayout, type Records } from '../records/source.js';
import { type Body, countOf, type Row, textAt } from './body.js';
import { summaryKind } from './words.js';

export interface Summary {
  row: Row;
  /** What its label says. `unlabelled` is a row with no such label, or none at all, that is as large as a sum. */
  kind: 'sum' | 'mean' | 'other' | 'unlabelled';
  label: string;
}

/** An unlabelled total must agree with the sums in this many digits altogether, which chance seldom does. */
const MIN_DIGITS = 4;

/** Whether it is at least the sum of the first rows in half of the columns, as the sum of all rows would be. */
function isAsLargeAsSum(row: Row, others: Row[], { numeric }: Body): boolean {
  let allowed = Math.min(numeric.length / 2, numeric.length - 2);
  for (const column of numeric) {
    let rest = 1.01 * looseNumber(row[column]);
    for (let at = 0; at < others.length && rest > 0; at++) rest -= Math.abs(looseNumber(others[at][column]) || 0);
    if (!(rest > 0) && --allowed < 0) return false;
  }
  return others.length >= 3 && allowed >= 0;
}

/** What a row may sum up, if anything. `others` are the table's first rows, without this one. */
export function asSummary(row: Row, others: Row[], body: Body): Summary | undefined {
  if (body.numbersIn(row) === 0) return undefined;
  for (const [column, cell] of row.entries()) {
    const label = typeof cell === 'string' ? cell.trim() : '';
    const kind = summaryKind(label);
    if (kind && !others.some((other) => textAt(other, column) === label)) return { row, kind, label };
  }
  const isNameless = body.labels.length > 0 && body.labels.every((column) => isBlank(row[column]));
  const label = textAt(row, body.labels[0]);
  return isNameless || isAsLargeAsSum(row, others, body) ? { row, kind: 'unlabelled', label } : undefined;
}

/** How to read the numeric columns for their sums. The decimal marks are those of the first rows. */
export function readingOf(
  sample: Row[],
  body: Body,
  given: { width: number; naValues: string[]; decimal: Mark; hasSemicolons: boolean },
): Reading {
  const modes = new Uint8Array(given.width);
  const evidence = new Uint8Array(given.width);
  for (const column of body.numeric) {
    modes[column] = NUMBER;
    for (const row of sample) evidence[column] = addEvidence(evidence[column], evidenceOf(textAt(row, column)));
  }
  const marks = new Marks(new Array(given.width).fill(false), given.decimal, given.hasSemicolons);
  marks.learn(evidence);
  const custom = given.hasSemicolons ? ',' : '.';
  return { modes, marks: marks.values.map((mark) => mark ?? custom), naValues: given.naValues };
}

/** The sums of the numeric columns over the batches that are added. */
export class ColumnSums {
  rows = 0;
  private readonly sums: Float64Array;
  private readonly counts: Float64Array;
  private readonly layout: RecordLayout;
  private readonly reading: Reading;
  private readonly columns: number[];

  constructor(layout: RecordLayout, reading: Reading) {
    this.layout = layout;
    this.reading = reading;
    this.columns = [...reading.modes.keys()].filter((column) => reading.modes[column] !== 0);
    this.sums = new Float64Array(layout.width);
    this.counts = new Float64Array(layout.width);
  }

  copy(): ColumnSums {
    const copy = new ColumnSums(this.layout, this.reading);
    copy.rows = this.rows;
    copy.sums.set(this.sums);
    copy.counts.set(this.counts);
    return copy;
  }

  add(batch: Piece | Records): void {
    const { layout, reading, columns, sums, counts } = this;
    const cursor = 'records' in batch ? new RecordCursor(batch, layout, reading) : new Scanner(batch, layout, reading);
    try {
      for (; cursor.next(); this.rows++) {
        for (const column of columns) {
          const value = cursor.values[column];
          if (Number.isNaN(value)) continue;
          sums[column] += value;
          counts[column]++;
        }
      }
    } catch (error) {
      // The real reading reports a damaged record, with its line.
      if (!(error instanceof RecordError)) throw error;
      sums.fill(Number.NaN);
    }
  }

  /** Whether the row holds these sums, or for a row so labelled the means, in at least half of its columns. */
  bearsOut({ row, kind }: Summary): boolean {
    const cells = this.columns
      .map((column) => this.compare(row[column], column, kind))
      .filter((cell) => cell !== undefined);
    const sums = cells.filter(({ isSum }) => isSum);
    const digits = [...new Map(sums.map((cell) => [cell.value, cell.digits])).values()].reduce((a, b) => a + b, 0);
    if (kind === 'unlabelled') {
      return this.rows >= 3 && sums.length >= Math.max(2, cells.length / 2) && digits >= MIN_DIGITS;
    }
    if (kind === 'other' || this.rows < 2) return false;
    if (kind === 'mean') return cells.length > 0 && 2 * countOf(cells, ({ isMean }) => isMean) > cells.length;
    // A total has sums under counts, but means or ratios under rates.
    const isHalf = 2 * countOf(cells, ({ isSum, isMean }) => isSum || isMean) >= cells.length;
    return sums.length > 0 && (isHalf || digits >= MIN_DIGITS + 1);
  }

  private compare(cell: Cell | undefined, column: number, kind: Summary['kind']) {
    const text = cellText(cell).trim();
    const mark = typeof cell === 'number' ? '.' : this.reading.marks[column];
    const value = parseNumber(text, mark);
    if (!value) return undefined;
    const size = Math.abs(value);
    const lastDigit = Math.max(10 ** -(text.split(mark as string)[1]?.replace(/\D.*/, '').length ?? 0), size * 1e-9);
    // Each row was rounded by itself, and the errors add up as a random walk.
    const rounding = (lastDigit * (1 + Math.sqrt(this.counts[column]))) / 2;
    const tolerance = Math.min(rounding, size * (kind === 'unlabelled' ? 0.001 : 0.01));
    return {
      value,
      isSum: Math.abs(this.sums[column] - value) <= tolerance,
      isMean: Math.abs(this.sums[column] / this.counts[column] - value) <= Math.min(lastDigit, size * 0.05),
      digits: Math.log10(size / Math.max(lastDigit, tolerance)),
    };
  }
}
