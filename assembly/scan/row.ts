// The current row: a value for each column, and a note on each cell that the host has to finish.
import { areSame, byteAt, isDigit, MINUS, QUOTE, SPACE } from './bytes';
import { numeralEnd, scanDecimal, storeSlowly } from './decimal';

/** The mode of a column of which only a number is wanted, as in records/cursor.ts. */
export const NUMBER: u32 = 1;

/** Kinds of note, as in csv/scanner.ts. */
export const EMPTY: u32 = 1;
export const WORDS: u32 = 2;
export const VERBATIM: u32 = 3;
export const ENCODED: u32 = 4;

/** Texts that were seen lately: kind and column, start, length. */
export const SLOTS: u32 = 2048;
const SEEN: usize = memory.data(16 * SLOTS, 16);
const LONGEST_REMEMBERED: u32 = 96;
/** 2^64 / φ, which spreads any key over the high bits of a product. */
const GOLDEN_RATIO: u64 = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;

/** u8: how much a byte counts against a cell's being a number. The host fills it. */
export const WEIGHTS: usize = memory.data(256);
export const NO_NUMBER: u32 = 10;
/** u32: by first byte, a bit for each length (the highest for all beyond) that a spelling of "missing" has. */
export const MISSING_LENGTHS: usize = memory.data(4 * 256, 4);

/** Where the text ends. */
export let limit: usize = 0;
export let width: u32 = 0;
/** f64 for each column. */
export let values: usize = 0;
/** u8 for each column: what is wanted of it, its decimal mark or a quote for none, and its kind of note. */
export let modes: usize = 0;
export let marks: usize = 0;
export let kinds: usize = 0;
/** Four i32 for each column: the start and end of the note's text, and its slot or −1. */
let notes: usize = 0;
/** i32: how many columns have notes, and then those columns. */
export let noted: usize = 0;

export function setLimit(end: usize): void {
  limit = end;
}

export function setRow(
  columns: u32,
  valuesAt: usize,
  modesAt: usize,
  marksAt: usize,
  kindsAt: usize,
  notesAt: usize,
  notedAt: usize,
): void {
  width = columns;
  values = valuesAt;
  modes = modesAt;
  marks = marksAt;
  kinds = kindsAt;
  notes = notesAt;
  noted = notedAt;
  memory.fill(SEEN, 0, 16 * SLOTS);
}

export function listNote(column: u32): void {
  const count = load<u32>(noted) + 1;
  store<u32>(noted, count);
  store<u32>(noted + 4 * count, column);
}

/** Whether a byte could start one of Unicode's wider spaces. */
function leadsSpace(byte: u32): bool {
  return byte === 0xc2 || byte - 0xe1 <= 2 || byte === 0xef;
}

/** True only for a cell that is neither missing nor a number under any decimal mark. */
function isSurelyWords(start: usize, end: usize): bool {
  const first = byteAt(start);
  const last = byteAt(end - 1);
  if (first <= SPACE || last <= SPACE || leadsSpace(first)) return false;
  if (last >= 0x80 && (leadsSpace(byteAt(end - 2)) || leadsSpace(byteAt(end - 3)))) return false;
  if (load<u32>(4 * first, MISSING_LENGTHS) & (1 << min(<u32>(end - start), 31))) return false;
  let weight: u32 = 0;
  let hasDigit = false;
  for (let at = start; at < end && weight < NO_NUMBER; at++) {
    weight += load<u8>(byteAt(at), WEIGHTS);
    if (!isDigit(byteAt(at))) continue;
    hasDigit = true;
    // As in a date or a range.
    if (byteAt(at + 1) === MINUS && at + 2 < end && isDigit(byteAt(at + 2))) return true;
  }
  return weight >= NO_NUMBER || !hasDigit;
}

/** Notes a text by the place where its column last had the same bytes, so that the host decodes it only once. */
export function noteText(column: u32, kind: u32, start: usize, end: usize): void {
  const length = <u32>(end - start);
  let known = start;
  let slot = -1;
  if (length <= LONGEST_REMEMBERED) {
    const key = 8 * column + kind;
    const spare = <u64>(64 - 8 * min<u32>(length, 8));
    const ends = (load<u64>(start) << spare) ^ rotl<u64>(load<u64>(end - 8) >> spare, 29);
    slot = <i32>(((ends + ((key << 8) | length)) * GOLDEN_RATIO) >> (64 - ctz(SLOTS)));
    const entry = SEEN + 16 * slot;
    if (load<u32>(entry) === key && load<u32>(entry, 8) === length && areSame(load<u32>(entry, 4), start, length)) {
      known = load<u32>(entry, 4);
    }
    store<u32>(entry, key);
    store<u32>(entry, known, 4);
    store<u32>(entry, length, 8);
  }
  store<u8>(kinds + column, kind);
  store<u32>(notes + 16 * column, known);
  store<u32>(notes + 16 * column, known + length, 4);
  store<i32>(notes + 16 * column, slot, 8);
}

function takeNumeral(column: u32, start: usize, end: usize): bool {
  const mark = byteAt(marks + column);
  const target = values + 8 * column;
  if (scanDecimal(start, mark, QUOTE, target, false) === end) return true;
  return numeralEnd(start, mark, false) === end && storeSlowly(start, end, target);
}

/** Takes a cell whose bytes are its text, and says whether it was a plain number. */
export function takeVerbatim(column: u32, start: usize, end: usize): bool {
  const isNumber = isDigit(byteAt(start + <usize>(byteAt(start) === MINUS))) && takeNumeral(column, start, end);
  const mode = byteAt(modes + column);
  if (mode === 0 || (isNumber && mode === NUMBER)) store<u8>(kinds + column, 0);
  else if (start === end) store<u8>(kinds + column, EMPTY);
  else if (mode === NUMBER && isSurelyWords(start, end)) store<u8>(kinds + column, WORDS);
  else noteText(column, VERBATIM, start, end);
  return isNumber;
}
