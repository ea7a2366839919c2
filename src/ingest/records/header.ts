import { listSome, quoted } from '../../base/columns.js';
import type { Message } from '../../base/message.js';
import { msg, option } from '../../base/message.js';
import { plural } from '../../base/text.js';
import { checkWidth } from '../limits.js';
import type { FormatOptions } from '../options.js';
import { type Cell, cellText, givenMissing, isBlank, looksNumeric, looseNumber, missingSpellings } from './cells.js';
import { isRemark, nonData } from './cursor.js';
import { columnNames, type RecordLayout, SAMPLE_ROWS } from './source.js';

type Row = readonly Cell[];

/** What the first records of a hand-made table say about all of it. */
export interface Heading {
  columns: string[];
  named: boolean;
  startsUnnamed: boolean;
  layout: RecordLayout;
  /** The index of the first record after any titles and header. */
  bodyStart: number;
  sample: Row[];
  warnings: Message[];
}

const BODY_ROWS_TRIED = 20;

/** The larger of a tie; 0 for no values. */
export function commonest(values: number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((left, right) => right[1] - left[1] || right[0] - left[0])[0]?.[0] ?? 0;
}

function filled(row: Row): number {
  return row.reduce<number>((count, cell) => count + (isBlank(cell) ? 0 : 1), 0);
}

/** Its length without trailing blanks. */
function reach(row: Row): number {
  return row.findLastIndex((cell) => !isBlank(cell)) + 1;
}

/** NumPy writes `# x y z`. */
function uncommented(row: Row, width: number): Row {
  if (row[0] === '#') return row.length > width ? row.slice(1) : row;
  return [cellText(row[0]).replace(/^#\s+/, ''), ...row.slice(1)];
}

function isYear(value: number): boolean {
  return Number.isInteger(value) && value >= 1800 && value <= 2200;
}

function evenStep(values: number[]): number {
  const step = values[1] - values[0];
  return values.every((value, index) => value === values[0] + index * step) ? step : 0;
}

/**
 * Whether whole numbers in even steps name the columns: years, wavelengths, or the 0, 1, 2… that pandas writes. The
 * more the rows below could pass for the same, the longer the series must be.
 */
function countsColumns(row: Row, numeric: number[], body: Row[]): boolean {
  const columns = numeric.filter((column) => looksNumeric(row[column]));
  const numbersOf = (cells: Row): number[] => columns.map((column) => looseNumber(cells[column]));
  const names = numbersOf(row);
  if (!evenStep(names) || !columns.every((column) => /^\d+$/.test(cellText(row[column])))) return false;
  const others = body.filter((other) => other !== row).map(numbersOf);
  const below = others.flat().filter((value) => !Number.isNaN(value));
  if (names.every(isYear)) return below.filter(isYear).length < below.length / 20;
  if (others.length < 4 || (names.length > 2 && others.some(evenStep))) return false;
  const counts = names[0] <= 1 && evenStep(names) === 1;
  const areFractions = below.filter((value) => value % 1 !== 0).length > 0.75 * below.length;
  return areFractions
    ? names.length >= 5 || (counts && names[0] === 0 && others.length >= 8)
    : counts && names.length >= 8;
}

/** pandas writes `,0,1,2` above a matrix and its row numbers. */
function countsBesideIndex(row: Row, body: Row[]): boolean {
  const counts = row.length > 1 && row.every((cell, column) => cellText(cell) === (column > 0 ? `${column - 1}` : ''));
  return counts && body.every((other) => other === row || !isBlank(other[0]));
}

/** The record that starts the table, and whether it is a header. */
function findStart(records: Row[], options: FormatOptions): { start: number; named: boolean; byCount?: boolean } {
  const rows = records.filter((row) => filled(row) > 0 && !isRemark(row));
  const body = rows.slice(Math.floor(rows.length / 2)).slice(0, BODY_ROWS_TRIED);
  const width = commonest(body.map((row) => row.length));
  const missing = missingSpellings(givenMissing(options));
  const isWords = (cell: Cell): boolean => !missing.has(cellText(cell).trim()) && !looksNumeric(cell);
  const numeric = Array.from({ length: width }, (_, column) => column).filter((column) => {
    const cells = body.map((row) => row[column]);
    const numbers = cells.filter(looksNumeric).length;
    return numbers > 0 && numbers >= cells.filter(isWords).length;
  });
  const isHeaderLike = (row: Row): boolean => {
    const cells = numeric.map((column) => row[column]);
    const numbers = cells.filter(looksNumeric).map(looseNumber);
    const words = cells.filter(isWords).length;
    return words > numbers.length || (words > 0 && words === numbers.length && numbers.every(Number.isInteger));
  };
  // Columns that are always empty do not count towards a full row.
  const used = Math.min(Math.max(...body.map(filled)), width);
  const usualFill = Math.min(...body.filter((row) => !isHeaderLike(row)).map(filled), used);
  const isData = (row: Row): boolean =>
    !isRemark(row) && !isHeaderLike(row) && numeric.some((at) => looksNumeric(row[at]));
  const firstFull = records.findIndex((row) => isData(row) && filled(row) >= Math.max(usualFill, used * 0.6));
  const titlesEnd = options.skipRows === undefined && firstFull >= 0 ? firstFull : records.indexOf(rows[0]) + 1;

  // The fullest wordy row above the data. Of two as full, the later wins only if a gap or a comment sets it apart.
  let header = -1;
  let fullest = 0;
  for (let index = 0; index < titlesEnd; index++) {
    const row = isRemark(records[index]) ? uncommented(records[index], width) : records[index];
    const fits = isRemark(records[index]) ? row.length === width && !isData(row) : filled(row) > used / 2;
    if (!fits || !(numeric.length === 0 || isHeaderLike(row))) continue;
    const isApart = header >= 0 && (filled(records[index - 1]) === 0 || isRemark(records[header]));
    const fullness = filled(row) > width ? width - 0.5 : filled(row);
    if (fullness > fullest || (fullness === fullest && isApart)) [header, fullest] = [index, fullness];
  }
  if (header >= 0 && options.header !== false) return { start: header, named: true };

  const first = records.indexOf(rows[0]);
  const isTitle = (row: Row): boolean =>
    filled(row) === 0 || isRemark(row) || (filled(row) === 1 && row.some(isWords) && used > 1);
  const untitled = options.skipRows === undefined ? records.findIndex((row) => !isTitle(row)) : first;
  const start = Math.max(untitled < 0 ? first : untitled, 0);
  const row = records[start] ?? [];
  const byCount = options.header === undefined && (countsBesideIndex(row, body) || countsColumns(row, numeric, body));
  return { start, named: options.header ?? (byCount || isHeaderLike(row) || numeric.length === 0), byCount };
}

/** Finds titles, header and width. `place` is the input's name. */
export function findHeading(records: Row[], options: FormatOptions, place: string): Heading {
  for (const row of records) checkWidth(row.length, place);
  const { start, named, byCount } = findStart(records, options);
  const bodyStart = named ? start + 1 : start;
  const body = records.slice(bodyStart).filter((row) => filled(row) > 0 && !isRemark(row));
  const bodyLength = commonest(body.map((row) => row.length));
  const warnings: Message[] = [];
  let header = named && records[start] ? uncommented(records[start], bodyLength) : [];
  const usualReach = commonest(body.map(reach));
  if (header.length > 0 && body.length > 1 && usualReach === header.length + 1 && bodyLength === usualReach) {
    header = ['', ...header];
    warnings.push(
      `${place} has one name fewer than columns, so its first column was taken for row names, as R writes.`,
    );
  }
  const furthest = Math.max(0, ...body.map(reach));
  const width = Math.max(reach(header), Math.min(furthest, named ? header.length : bodyLength));
  const names = header.slice(0, width).map((cell) => cellText(cell).trim());
  const layout: RecordLayout = { width, byHand: true, header: named && !names.some(looksNumeric) ? names : undefined };

  const titles = records.slice(0, start).filter((row) => filled(row) > 0);
  if (titles.length > 0) {
    const shown = quoted(titles[0].map(cellText).join(' ').trim());
    warnings.push(
      msg`Skipped ${plural(titles.length, 'title row')} of ${place}, from ${shown}; ${option('skipRows')} overrides that.`,
    );
  }
  if (byCount) {
    warnings.push(
      msg`The first row of ${place} (${listSome(names.filter(Boolean), 4)}) was taken for a header; if it is data, give ${option('header', false)}.`,
    );
  }
  const sample = records.slice(bodyStart).filter((row) => !nonData(row, layout));
  return {
    columns: columnNames(names, width),
    named,
    startsUnnamed: names[0] === '',
    layout,
    bodyStart,
    sample: sample.slice(0, SAMPLE_ROWS),
    warnings,
  };
}
