// Records of delimited text.
import { byteAt, CLOSE_LIST, COMMA, DOT, equalTo, LINE_FEED, OPEN_LIST, RETURN, SPACE } from './bytes';
import { scanDecimal } from './decimal';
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
/** Two i32 for each column that starts a cell: its decimal mark outside quotes and 0; or whether its vector is wanted, and the length. */
let cells: usize = 0;

export function setDialect(quoteByte: i32, escaping: i32, runs: bool): void {
  quote = quoteByte;
  escapeByte = escaping;
  hasRuns = runs;
}

export function setCells(cellsAt: usize): void {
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

/** The next quote, escape or line break. The padding after the text has one. */
function nextSpecial(from: usize): usize {
  let at = from;
  while (true) {
    const text = v128.load(at);
    const breaks = v128.or(equalTo(text, LINE_FEED), equalTo(text, RETURN));
    const found = i8x16.bitmask(v128.or(breaks, v128.or(equalTo(text, quote), equalTo(text, escapeByte))));
    if (found !== 0) return at + ctz(found);
    at += 16;
  }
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
  const last = values + 8 * (column + length - 1);
  let commas: u32 = 0;
  for (let target = values + 8 * column; ; target += 8) {
    const end = inline.always(scanDecimal(at, DOT, target, false));
    if (end === 0) return 0;
    const isComma = <u32>(byteAt(end) === COMMA);
    commas += isComma;
    at = end + isComma;
    // NumPy puts a second space where a number has no sign.
    at += <usize>(byteAt(at) === SPACE);
    at += <usize>(byteAt(at) === SPACE);
    if (byteAt(at) <= SPACE) at = skipSpaces(at, isQuoted);
    if (target === last) {
      if (isComma) return 0;
      break;
    }
    if (at === end) return 0;
  }
  if (commas > 0 && (commas !== length - 1 || (!isQuoted && load<u8>(COMMA, BYTE_KINDS) === DELIMITER))) return 0;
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
    while (kindAt(at) < DELIMITER) at++;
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
    if (hasRuns) while (kindAt(at) - PADDING <= DELIMITER - PADDING) at++;
    const length = load<u32>(cells + 8 * column, 4);
    let end: usize = 0;
    if (length > 0) {
      const isWanted = load<u32>(cells + 8 * column) !== 0;
      end = isWanted ? scanVector(at, column, length) : scanOther(at, column);
      if (isWanted) store<i32>(FACTS, 1, 8);
      column += length;
    } else {
      if (byteAt(modes + column) <= NUMBER)
        end = inline.always(scanDecimal(at, load<u32>(cells + 8 * column), values + 8 * column, false));
      if (end !== 0 && kindAt(end) >= DELIMITER) store<i32>(FACTS, 1, 8);
      else end = scanOther(at, column);
      column++;
    }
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
