// Records of delimited text.
import {
  byteAt,
  CLOSE_LIST,
  COMMA,
  DOT,
  equalTo,
  LINE_FEED,
  MINUS,
  OPEN_LIST,
  RETURN,
  SPACE,
  TAB,
  ZERO,
} from './bytes';
import { runLength, scanDecimal, scanItem, scanRun } from './decimal';
import { ENCODED, kinds, limit, listNote, modes, NUMBER, noted, noteText, takeVerbatim, values, width } from './row';

/** u8: the kind of each byte, as in csv/dialect.ts. The host fills it. */
export const BYTE_KINDS: usize = memory.data(256);
const PADDING: u32 = 1;
const DELIMITER: u32 = 2;
const LINE_END: u32 = 3;

/** i32, of the last record: line breaks within quotes; whether it has no quotes or padding; whether it has a number. */
export const FACTS: usize = memory.data(12, 4);

/** −1 for none. */
let quote: u32 = 0;
let escapeByte: u32 = 0;
let hasRuns: bool = false;
let delimiter: u32 = 0;
/** A `Cell` for each column. */
let cells: usize = 0;

/** How to read the cell that a column starts, as csv/records.ts writes it. */
class Cell {
  /** Its decimal mark outside quotes, or the delimiter for none. */
  mark: u32;
  /** How many cells from here on, short of the last, may go through the hot loop together. */
  run: u32;
  /** The length of its vector, or 0. */
  length: u32;
  isVectorWanted: u32;
}

export function setDialect(quoteByte: i32, escaping: i32, runs: bool): void {
  quote = quoteByte;
  escapeByte = escaping;
  hasRuns = runs;
}

export function setCells(cellsAt: usize, delimiterByte: u32): void {
  delimiter = delimiterByte;
  cells = cellsAt;
}

function kindAt(at: usize): u32 {
  return load<u8>(byteAt(at), BYTE_KINDS);
}

function skipPadding(from: usize): usize {
  let at = from;
  while (kindAt(at) === PADDING) at++;
  return at;
}

function skipRuns(from: usize): usize {
  let at = from;
  while (kindAt(at) === PADDING || kindAt(at) === DELIMITER) at++;
  return at;
}

/** True from the minus sign up to the last digit. */
function mayStartNumber(at: usize): bool {
  return byteAt(at) - MINUS <= ZERO + 9 - MINUS;
}

/** The next line break, or either of two bytes. The padding after the text has one. */
function nextOf(from: usize, one: i32, other: i32): usize {
  let at = from;
  while (true) {
    const text = v128.load(at);
    const breaks = v128.or(equalTo(text, LINE_FEED), equalTo(text, RETURN));
    const found = i8x16.bitmask(v128.or(breaks, v128.or(equalTo(text, one), equalTo(text, other))));
    if (found !== 0) return at + ctz(found);
    at += 16;
  }
}

function nextSpecial(from: usize): usize {
  return inline.always(nextOf(from, quote, escapeByte));
}

function countBreak(at: usize): void {
  if (byteAt(at) === LINE_FEED || (byteAt(at) === RETURN && byteAt(at + 1) !== LINE_FEED)) {
    store<i32>(FACTS, load<i32>(FACTS) + 1);
  }
}

/** Whether the cell that `closingQuote` last crossed has an escape. */
let isEscaped = false;

/** Where the quote that closes a cell is, looking from just inside it; `limit` or more if there is none. */
function closingQuote(from: usize): usize {
  isEscaped = false;
  let at = nextSpecial(from);
  for (; at < limit; at = nextSpecial(at + 1)) {
    const byte = byteAt(at);
    if (byte === escapeByte && (byte !== quote || byteAt(at + 1) === quote)) {
      isEscaped = true;
      at++;
    } else if (byte === quote) break;
    countBreak(at);
  }
  return at;
}

/** Where the last complete record of a text ends, or `start`. The dialect must have quotes. */
export function lastRecordEnd(start: usize): usize {
  let end = start;
  for (let at = nextSpecial(start); at < limit; at = nextSpecial(at + 1)) {
    if (byteAt(at) === quote) {
      let before = at;
      while (before > start && kindAt(before - 1) === PADDING) before--;
      if (before === start || kindAt(before - 1) >= DELIMITER) at = closingQuote(at + 1);
      // A return that is the very last byte may be half of a line break.
    } else if (byteAt(at) === LINE_FEED || (byteAt(at) === RETURN && at + 1 < limit)) end = at + 1;
  }
  return end;
}

function skipSpaces(from: usize, isQuoted: bool): usize {
  let at = from;
  for (; byteAt(at) === SPACE || (isQuoted && kindAt(at) === LINE_END && at < limit); at++) countBreak(at);
  return at;
}

/** Reads a cell that is exactly `length` numbers in brackets. Returns where it ends, or 0. */
function scanVector(start: usize, column: u32, length: u32): usize {
  const isQuoted = byteAt(start) === quote;
  let at = start + <usize>isQuoted;
  if (byteAt(at) !== OPEN_LIST || (!isQuoted && load<u8>(SPACE, BYTE_KINDS) === DELIMITER)) return 0;
  at = skipSpaces(at + 1, isQuoted);
  const first = values + 8 * column;
  let separator: u32 = 0;
  for (let index: u32 = 0; index < length; index++) {
    if (index > 0) {
      at = skipSpaces(scanRun(at, DOT, separator, SPACE, first + 8 * index, length - index - 1), isQuoted);
      index += runLength;
    }
    const end = scanItem(at, first + 8 * index, false);
    if (end === 0) return 0;
    const isComma = byteAt(end) === COMMA;
    at = skipSpaces(end + <usize>isComma, isQuoted);
    if (index === 0) separator = isComma ? COMMA : SPACE;
    if (index === length - 1 ? isComma : at === end || isComma !== (separator === COMMA)) return 0;
  }
  if (!isQuoted && load<u8>(separator, BYTE_KINDS) === DELIMITER) return 0;
  if (byteAt(at++) !== CLOSE_LIST || (isQuoted && byteAt(at++) !== quote)) return 0;
  if (isQuoted) store<i32>(FACTS, 0, 4);
  return kindAt(at) >= DELIMITER ? at : 0;
}

/** Any cell but a bare plain number or a vector. Returns where it ends, or 0. */
function scanOther(from: usize, column: u32): usize {
  let start = skipPadding(from);
  let at = start;
  let end: usize;
  isEscaped = false;
  if (byteAt(start) === quote) {
    end = closingQuote(++start);
    if (end >= limit) return 0;
    at = skipPadding(end + 1);
    if (kindAt(at) < DELIMITER) return 0;
  } else {
    at = inline.always(nextOf(at, delimiter, delimiter === SPACE ? TAB : delimiter));
    if (at === start && hasRuns) return 0;
    for (end = at; end > start && kindAt(end - 1) === PADDING; ) end--;
  }
  if (start > from || end < at) store<i32>(FACTS, 0, 4);
  if (isEscaped && byteAt(modes + column) !== 0) noteText(column, ENCODED, start, end);
  else if (takeVerbatim(column, start, end)) store<i32>(FACTS, 1, 8);
  if (byteAt(kinds + column) !== 0) listNote(column);
  return at;
}

/** Reads a record that is as wide as the table into the row. Returns where its line break is, or 0 for any other. */
export function scanRecord(start: usize): usize {
  store<i32>(noted, 0);
  store<i32>(FACTS, 0);
  store<i32>(FACTS, 1, 4);
  store<i32>(FACTS, 0, 8);
  let at = start;
  for (let column: u32 = 0; ; at++) {
    if (hasRuns) at = skipRuns(at);
    let cell = changetype<Cell>(cells + 16 * column);
    if (cell.run > 0 && mayStartNumber(at)) {
      at = scanRun(at, cell.mark, delimiter, hasRuns ? delimiter : -1, values + 8 * column, cell.run);
      if (hasRuns) at = skipRuns(at);
      if (runLength > 0) store<i32>(FACTS, 1, 8);
      column += runLength;
      cell = changetype<Cell>(cells + 16 * column);
    }
    let end: usize = 0;
    if (cell.isVectorWanted) end = scanVector(at, column, cell.length);
    else if (cell.length === 0 && byteAt(modes + column) <= NUMBER && mayStartNumber(at)) {
      const mark = cell.mark;
      end = inline.always(scanDecimal(at, mark, delimiter, values + 8 * column, false));
    }
    if (end !== 0 && kindAt(end) >= DELIMITER) store<i32>(FACTS, 1, 8);
    else end = cell.isVectorWanted ? 0 : scanOther(at, column);
    column += max<u32>(cell.length, 1);
    at = end;
    if (at === 0 || column === width) break;
    if (kindAt(at) === LINE_END) return 0;
  }
  if (at === 0) return 0;
  for (; kindAt(at) !== LINE_END; at++) {
    if (kindAt(at) === 0) return 0;
    store<i32>(FACTS, 0, 4);
  }
  return at;
}
