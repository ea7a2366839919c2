// Numbers above the table that are no data: years and series that name the columns, column numbers, and counts.
import { cellText, isBlank, looksNumeric, looseNumber } from '../records/cells.js';
import { type Body, countOf, filled, hasFraction, type Row, textAt } from './body.js';

const WHOLE_NUMBER = /^\d+(?:\.0)?$/;

function isYear(value: number): boolean {
  return Number.isInteger(value) && value >= 1800 && value <= 2200;
}

function evenStep(values: number[]): number {
  const step = values[1] - values[0];
  return values.every((value, index) => value === values[0] + index * step) ? step : 0;
}

/** A row's numbers, and what lies below them. */
interface Comparison {
  names: number[];
  others: number[][];
  below: number[];
  /** The share of those below that are written with a decimal mark. */
  fractions: number;
}

function compare(row: Row, body: Body): Comparison | undefined {
  const columns = body.numeric.filter((column) => looksNumeric(row[column]));
  if (columns.length === 0 || !columns.every((column) => WHOLE_NUMBER.test(textAt(row, column)))) return undefined;
  const rows = body.rows.filter((other) => other !== row);
  const others = rows.map((other) => columns.map((column) => looseNumber(other[column])));
  const below = others.flat().filter((value) => !Number.isNaN(value));
  // 3.0 below tells as much as 3.5 does, but only where the row itself is not written that way.
  const isBare = !cellText(row[columns[0]]).includes('.');
  const differs = (cell: Row[number]): boolean => (isBare ? /\d[.,]\d/.test(cellText(cell)) : hasFraction(cell));
  const count = rows.reduce((sum, other) => sum + countOf(columns, (column) => differs(other[column])), 0);
  return { names: columns.map((column) => looseNumber(row[column])), others, below, fractions: count / below.length };
}

/** Years in order, perhaps again for each of several groups, or each one repeated. */
function areOrderedYears(names: number[]): boolean {
  const years = [...new Set(names)];
  const direction = Math.sign(years[1] - years[0]);
  return years.every((year, at) => isYear(year) && (at === 0 || Math.sign(year - years[at - 1]) === direction));
}

/**
 * Whether whole numbers name the columns: years, wavelengths, or the 0, 1, 2… that pandas writes. The more the rows
 * below could pass for the same, the longer the series must be. Less is asked of a row that `isExpected` to be names.
 */
export function namesByNumber(row: Row, body: Body, isExpected: boolean): boolean {
  const isIndexed = row.length > 1 && row.every((cell, at) => cellText(cell) === (at > 0 ? `${at - 1}` : ''));
  if (isIndexed && body.rows.every((other) => other === row || !isBlank(other[0]))) return true;
  const { names = [], others = [], below = [], fractions = 0 } = compare(row, body) ?? {};
  if (names.length === 0) return false;
  if (areOrderedYears(names)) {
    const isVaried = new Set(names).size > 1 || isExpected || (fractions > 0.75 && others.length >= 3);
    return isVaried && countOf(below, isYear) < below.length / 20;
  }
  if (!evenStep(names) || others.length < 2 || (names.length > 2 && others.some(evenStep))) return false;
  const counts = names[0] <= 1 && evenStep(names) === 1;
  const isFromZero = counts && names[0] === 0;
  if (fractions > 0.75 && isFromZero) return names.length >= 3 || others.length >= (fractions === 1 ? 3 : 8);
  if (fractions > 0.5 && names.length >= (isExpected || isFromZero ? 3 : 5)) return others.length >= 3;
  if (!counts || others.length < 3) return false;
  const isOutside = names.length >= 3 && isFromZero && below.every((value) => Math.abs(value) > names.length);
  return isOutside || names.length >= (isFromZero || isExpected ? 5 : 8);
}

/** Years one after another, which a row of data hardly ever holds. */
export function isRunOfYears(row: Row, body: Body): boolean {
  const names = body.numeric.map((column) => looseNumber(row[column]));
  return names.length > 1 && names.every(isYear) && Math.abs(evenStep(names)) === 1;
}

/** `(1),(2),(3)`, or `1,2,3` across the labels too, or `A,1,2`: the numbers by which a report refers to its columns. */
export function isColumnNumbers(row: Row, body: Body): boolean {
  // A spreadsheet takes (1) for -1.
  const parts = row.map((_, at) => /^([([-]?)(\d+)[)\].]?$/.exec(textAt(row, at))).filter((part) => part !== null);
  const isBracketed = parts.every((part) => /[([]/.test(part[1]));
  const numbers = parts.map((part) => Number(part[2]));
  if (isBracketed) numbers.sort((left, right) => left - right);
  if (parts.length < 2 || numbers[0] > 3 || evenStep(numbers) !== 1) return false;
  if (isBracketed) return true;
  if (numbers[0] > 1 || parts.length < Math.max(3, body.numeric.length)) return false;
  if (body.labels.length === 0) return parts.length >= 5 && (compare(row, body)?.fractions ?? 0) > 0.75;
  const isShort = (cells: Row): boolean => body.labels.every((at) => /^(\p{L}|-?\d*)$/u.test(textAt(cells, at)));
  return isShort(row) && !body.rows.some((other) => other !== row && isShort(other));
}

/**
 * Whether a row may be a line of counts, such as `150 4` above 150 rows of 4 values. It is `sure` if it is too short
 * to be a row; otherwise it is one only if its first number proves to be the number of rows.
 */
export function countsClaim(row: Row, body: Body, rowsSeen: number): 'sure' | 'unless wrong' | undefined {
  const cells = row.filter((cell) => !isBlank(cell));
  // scikit-learn's own files name their classes after the counts.
  const hasClasses = cells.length > 3 && cells.slice(2).every((cell) => body.isWords(cell));
  if (hasClasses && Number(row[0]) >= rowsSeen && Number(row[1]) === body.width - 1 && body.wordsIn(row) > 0)
    return 'sure';
  const isCounts = cells.length <= 3 && cells.every((cell, at) => /^\d+$/.test(cellText(cell)) && cell === row[at]);
  if (!isCounts || body.numeric.length === 0 || rowsSeen < 2) return undefined;
  const counts = cells.map(Number);
  const isWidth = (count: number): boolean => [body.width, body.width - 1, body.numeric.length].includes(count);
  const others = body.rows.filter((other) => other !== row);
  if (others.every((other) => filled(other) > cells.length)) {
    // A second line of counts, or a header, may be among the rows seen.
    const isLength = counts[0] === rowsSeen || (counts[0] >= rowsSeen - 1 && row.length < body.width);
    return isLength || counts.some(isWidth) ? 'sure' : undefined;
  }
  if (counts[0] < rowsSeen || (counts.length > 1 && !isWidth(counts[1]))) return undefined;
  const isUnlike = (compare(row, body)?.fractions ?? 0) > 0.5;
  const isRare = counts.length > 1 && counts[0] >= 20 && others.every((other) => looseNumber(other[1]) > 3 * counts[1]);
  return isUnlike || isRare ? 'unless wrong' : undefined;
}
