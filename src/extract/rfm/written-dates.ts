import { MILLISECONDS_PER_DAY } from '../../features/apply.js';
import { epochDay } from '../../ingest/records/iso-date.js';

/** The calendar day, counted from 1970, under each order of day and month. NaN where that reading is impossible. */
export type Readings = readonly [dayFirst: number, monthFirst: number];

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/;
/** The day as it is written counts, so the time and its zone are cut off unread. */
const TIME =
  /(?:,?\s+(?:at\s+)?|(?<=\d)[t_]|(?<=[a-z]\d{4}):)\d{1,2}(?::\d\d.*|\s*[ap]\.?m\.?)$|(?<=\d{4})(?:\s+\d{1,2}\.\d\d.*|t\d{4,6}.*)$/;
const UNIX_DATE = /^([a-z]{3} +\d{1,2}) \d\d:\d\d:\d\d(?: [a-z]+| [+-]\d{4})? (\d{4})$/;
const LONGEST_DATE = 100;
/** Day 0 of a spreadsheet is 1899-12-30. */
const SERIAL_OF_1970 = 25_569;

/** As POSIX has it, two digits mean 1969 to 2068. */
function yearOf(digits: string): number {
  if (digits.length !== 2) return digits.length === 4 ? Number(digits) : Number.NaN;
  return Number(digits) + (Number(digits) < 69 ? 2000 : 1900);
}

function monthOf(part: string): number {
  return /^\d/.test(part) ? Number(part) : MONTHS.findIndex((name) => part.length >= 3 && name.startsWith(part)) + 1;
}

/**
 * `20101201` with or without a time, a spreadsheet's serial number, or Unix time in seconds or milliseconds. Their
 * lengths differ, except that `201012010826` would be milliseconds in 1976.
 */
function dayOfNumber(whole: string): number {
  if (whole.length === 5) return Number(whole) - SERIAL_OF_1970;
  if (whole.length === 8 || whole.length === 14 || /^(19|20)\d{10}$/.test(whole)) {
    return epochDay(Number(whole.slice(0, 4)), Number(whole.slice(4, 6)), Number(whole.slice(6, 8)));
  }
  const unit = { 9: 1000, 10: 1000, 12: 1, 13: 1 }[whole.length] ?? Number.NaN;
  return Math.floor((Number(whole) * unit) / MILLISECONDS_PER_DAY);
}

/** Reads `2010-12-01 08:26`, `1/12/10`, `01.12.2010`, `1-Dec-2010`, `Wed, December 1st, 2010 8:26 AM` and the like. */
export function readDate(written: string): Readings {
  if (written.length > LONGEST_DATE) return [Number.NaN, Number.NaN];
  const text = written.trim().toLowerCase().replace(WEEKDAY, '').replace(UNIX_DATE, '$1 $2').replace(TIME, '');
  const whole = /^(\d+)(?:[.,]\d+)?$/.exec(text)?.[1];
  if (whole) return [dayOfNumber(whole), dayOfNumber(whole)];
  const parts = text.replace(/(?<=\d)(?:st|nd|rd|th)\b(?: of)?/, '').match(/\d+|[a-z]+/g);
  if (parts?.length !== 3) return [Number.NaN, Number.NaN];
  const [first, second, third] = parts;
  const on = (year: string, month: string, day: string): number => epochDay(yearOf(year), monthOf(month), Number(day));
  if (/^\d{4}$/.test(first)) return [on(first, second, third), on(first, second, third)];
  if (/^\D/.test(first)) return [on(third, first, second), on(third, first, second)];
  return [on(third, second, first), /^\D/.test(second) ? on(third, second, first) : on(third, first, second)];
}
