import { splitList } from '../../base/columns.js';
import type { FormatOptions } from '../options.js';
import { isVector } from './vector.js';

/** Text is still to be interpreted; a number comes from a format that has them; null is an absent value. */
export type Cell = string | number | null;

/** A decimal mark. While a file has shown none, it is undefined and only whole numbers are read. */
export type Mark = '.' | ',' | undefined;

const USUAL_MISSING = [
  ...['NA', 'N/A', 'N.A.', 'NaN', '-NaN', 'NaT', 'Null', 'None', 'Nil', 'Missing', '<NA>', '(null)', '\\N'],
  ...['', '?', '-', '--', '–', '—', '.', '..', '...', '…', ':'],
  ...['#N/A', '#NA', '#DIV/0!', '#VALUE!', '#NULL!', '#NUM!', '#REF!', '#NAME?'],
].flatMap((spelling) => [spelling, spelling.toLowerCase(), spelling.toUpperCase()]);

/** Text with commas counts whole and as a list, but `-999,5` is two numbers in a string and one in an array. */
export function givenMissing({ naValues = [] }: FormatOptions): string[] {
  return [naValues].flat().flatMap((value) => {
    const text = String(value).trim();
    if (!looksNumeric(text)) return [text, ...splitList(text)];
    return Array.isArray(naValues) ? [text] : splitList(text);
  });
}

export function missingSpellings(given: readonly string[] = []): Set<string> {
  return new Set([...USUAL_MISSING, ...given]);
}

export function cellText(cell: Cell | undefined): string {
  return Number.isNaN(cell) ? '' : String(cell ?? '');
}

export function isBlank(cell: Cell | undefined): boolean {
  // DOS ended a text file with Ctrl-Z.
  return cellText(cell).trim() === '' || cell === '\x1a';
}

const LONGEST_DRESSED = 400;
const CURRENCY = '(?:[A-Z]{0,2}\\p{Sc}|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|CZK|kr\\.?|zł|Kč|Ft)';
const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const GROUPED = /^[1-9]\d{0,2}(?:([.,'’\s])\d{3}(?:\1\d{3})*|(?:,\d\d)+,\d{3})(?![\d\s'’])/;
let dressing: RegExp | undefined;

/** Takes away sign, currency and percent, leaving digits and separators; undefined if that is not all there is. */
function stripFormatting(text: string): { negative: boolean; digits: string } | undefined {
  dressing ??= new RegExp(
    `^([+-]?)\\s?(?:${CURRENCY}\\s?)?([+-]?)([.,]?\\d(?:[\\d.,'’\\s]*[\\d.])?(?:[eE][+-]?\\d+)?)(-?)(?:\\s?(?:%|${CURRENCY}))?$`,
    'u',
  );
  // Spreadsheets keep a number as text with a leading apostrophe or ="…", and accountants negate it with brackets.
  const bare = text.replace(/^(?:'|="(.*)"$)/, '$1').replace(/^[−–]/, '-');
  const parts = dressing.exec(bare.replace(/^([^\d(]{0,4})\((.*)\)(\D{0,4})$/, '$1-$2$3'));
  if (!parts) return undefined;
  const sign = parts[1] + parts[2] + parts[4];
  return sign.length > 1 ? undefined : { negative: sign === '-', digits: parts[3] };
}

function finite(value: number): number {
  return Number.isFinite(value) ? value : Number.NaN;
}

/** The finite number that trimmed text spells, such as `1.5e3`, `$1,250.50` or `12,5 %`; otherwise NaN. */
export function parseNumber(text: string, mark: Mark): number {
  if (!mark && /[.,]\d/.test(text)) return Number.NaN;
  if (PLAIN.test(text) && (mark === '.' || !/\.\d/.test(text))) return finite(Number(text));
  if (text.length > LONGEST_DRESSED || !/\d/.test(text)) return Number.NaN;
  const number = stripFormatting(text);
  if (!number) return Number.NaN;
  const groups = GROUPED.exec(number.digits)?.[0] ?? '';
  const whole = mark && groups.includes(mark) ? '' : groups;
  const rest = number.digits.slice(whole.length);
  if (mark === ',' && rest.includes('.')) return Number.NaN;
  const plain = whole.replace(/\D/g, '') + (mark === ',' ? rest.replace(',', '.') : rest);
  return PLAIN.test(plain) ? finite(number.negative ? -Number(plain) : Number(plain)) : Number.NaN;
}

/** Its value under whichever decimal mark makes it a number, or NaN: good enough for guessing at a layout. */
export function looseNumber(cell: Cell | undefined): number {
  if (typeof cell !== 'string') return cell ?? Number.NaN;
  const value = parseNumber(cell.trim(), '.');
  return Number.isNaN(value) ? parseNumber(cell.trim(), ',') : value;
}

/** A number, or a vector of them. */
export function looksNumeric(cell: Cell | undefined): boolean {
  return !Number.isNaN(looseNumber(cell)) || isVector(cell);
}
