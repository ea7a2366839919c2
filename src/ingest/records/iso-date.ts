const ZERO = 0x30;
const PLUS = 0x2b;
const DASH = 0x2d;
const DOT = 0x2e;
const COLON = 0x3a;
const SPACE = 0x20;
const LETTER_T = 0x54;
const LETTER_Z = 0x5a;

const MONTH_LENGTHS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** The number that two digits spell, or one so negative that it fails every range check. */
function twoDigits(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - ZERO;
  const ones = bytes[at + 1] - ZERO;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : -10_000;
}

/** Days since 1970-01-01, or NaN if the calendar has no such day. Months count from 1. */
export function epochDay(year: number, month: number, day: number): number {
  if (!(year >= 1 && month >= 1 && month <= 12 && day >= 1)) return Number.NaN;
  const isLeapDay = month === 2 && day === 29 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  if (day > MONTH_LENGTHS[month - 1] && !isLeapDay) return Number.NaN;
  // In a year that starts in March the leap day comes last, and every five months hold 153 days.
  const years = month > 2 ? year : year - 1;
  const dayOfYear = (((153 * (month > 2 ? month - 3 : month + 9) + 2) / 5) | 0) + day - 1;
  return years * 365 + (years >> 2) - ((years / 100) | 0) + ((years / 400) | 0) + dayOfYear - 719_468;
}

/** Minutes ahead of UTC for `Z`, `+01`, `+0100` or `+01:00`; NaN for anything else. */
function zoneMinutes(bytes: Uint8Array, start: number, end: number): number {
  const length = end - start;
  if (length === 1 && bytes[start] === LETTER_Z) return 0;
  const signed = bytes[start] === PLUS || bytes[start] === DASH;
  if (!signed || !(length === 3 || length === 5 || (length === 6 && bytes[start + 3] === COLON))) return Number.NaN;
  const minutes = twoDigits(bytes, start + 1) * 60 + (length === 3 ? 0 : twoDigits(bytes, end - 2));
  if (minutes < 0) return Number.NaN;
  return bytes[start] === PLUS ? minutes : -minutes;
}

/**
 * Epoch milliseconds of `2014-01-21`, optionally followed by `T` or a space, `17:45`, `:53`, `.587` and a zone. With
 * no zone it is UTC, so that the result does not depend on the machine. NaN for anything else.
 */
export function parseIsoDate(bytes: Uint8Array, start: number, end: number): number {
  if (end - start < 10 || bytes[start + 4] !== DASH || bytes[start + 7] !== DASH) return Number.NaN;
  const year = twoDigits(bytes, start) * 100 + twoDigits(bytes, start + 2);
  const midnight = epochDay(year, twoDigits(bytes, start + 5), twoDigits(bytes, start + 8)) * 86_400_000;
  if (end - start === 10) return midnight;
  const separator = bytes[start + 10];
  if (end - start < 16 || (separator !== LETTER_T && separator !== SPACE) || bytes[start + 13] !== COLON) {
    return Number.NaN;
  }
  const hour = twoDigits(bytes, start + 11);
  const minute = twoDigits(bytes, start + 14);
  let second = 0;
  let milliseconds = 0;
  let at = start + 16;
  if (at + 3 <= end && bytes[at] === COLON) {
    second = twoDigits(bytes, at + 1);
    at += 3;
    if (at + 1 < end && bytes[at] === DOT) {
      for (let place = 100; ++at < end && (bytes[at] - ZERO) >>> 0 <= 9; place = (place / 10) | 0) {
        milliseconds += (bytes[at] - ZERO) * place;
      }
    }
  }
  if (hour < 0 || hour > 23 || minute < 0 || minute > 59 || second < 0 || second > 60) return Number.NaN;
  const ahead = at === end ? 0 : zoneMinutes(bytes, at, end);
  return midnight + ((hour * 60 + minute - ahead) * 60 + second) * 1000 + milliseconds;
}

/** The same for a string. */
export function dateOf(text: string): number {
  const bytes = Buffer.from(text);
  return parseIsoDate(bytes, 0, bytes.length);
}
