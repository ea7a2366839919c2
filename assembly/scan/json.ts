// Lines of JSON that fit a known tree of fields. Each function returns where its value ends, or 0 to leave the line to
// `JSON.parse`, and accepts nothing that `JSON.parse` refuses.
import {
  areSame,
  BACKSLASH,
  byteAt,
  CLOSE_LIST,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  equalTo,
  isDigit,
  LINE_FEED,
  OPEN_LIST,
  OPEN_OBJECT,
  QUOTE,
  RETURN,
  SPACE,
  TAB,
} from './bytes';
import { runLength, scanItem, scanJsonRun } from './decimal';
import { EMPTY, ENCODED, kinds, listNote, modes, NUMBER, noted, noteText, takeVerbatim, values, width } from './row';

/** One field or element, as jsonl/shape.ts packs it. Places count bytes from the root. */
class ShapeNode {
  /** Of a value that is no container, or −1. */
  column: i32;
  /** Its elements, and after them its fields. */
  children: u32;
  elements: u32;
  fields: u32;
  /** Its key in JSON, with the quotes. */
  key: u32;
  keyLength: u32;
  /** Whether its elements are neighbouring columns, of which at most a number is wanted. */
  isRun: u32;
  /** The start of the last line that had it. */
  seenIn: usize;
}

const NODE_BYTES: u32 = 32;
/** Past this many fields out of place, a hash table finds a key sooner. */
const MAX_KEYS_TRIED: u32 = 256;

let root: usize = 0;
let lineStart: usize = 0;

export function setShape(rootAt: usize): void {
  root = rootAt;
}

function childOf(node: ShapeNode, index: u32): ShapeNode {
  return changetype<ShapeNode>(root + node.children + NODE_BYTES * index);
}

function skipSpaces(from: usize): usize {
  let at = from;
  while (byteAt(at) === SPACE || byteAt(at) === TAB) at++;
  return at;
}

function isHexadecimal(byte: u32): bool {
  return isDigit(byte) || (byte | 0x20) - 0x61 < 6;
}

/** Whether the string that `skipString` last crossed has an escape. */
let isEscaped = false;

function skipString(start: usize): usize {
  isEscaped = false;
  let at = start + 1;
  while (true) {
    const text = v128.load(at);
    const isControl = i8x16.lt_u(text, i8x16.splat(<i8>SPACE));
    const found = i8x16.bitmask(v128.or(isControl, v128.or(equalTo(text, QUOTE), equalTo(text, BACKSLASH))));
    at += ctz(found | 0x10000);
    if (found === 0) continue;
    if (byteAt(at) !== BACKSLASH) return byteAt(at) === QUOTE ? at + 1 : 0;
    isEscaped = true;
    const letter = byteAt(at + 1);
    at += 2;
    if (letter === 0x75) {
      for (const end = at + 4; at < end; at++) if (!isHexadecimal(byteAt(at))) return 0;
      // The rest are " \ / and b f n r t, which are bits of the mask by their place in the alphabet.
    } else if (
      letter - 0x61 < 26
        ? ((0xa2022 >> (letter - 0x61)) & 1) === 0
        : letter !== QUOTE && letter !== BACKSLASH && letter !== 0x2f
    )
      return 0;
  }
}

/** A list of strings that each start as no number does, such as tags. */
function skipWordList(first: usize): usize {
  let at = first;
  while (true) {
    const isWord = byteAt(at) === QUOTE && (byteAt(at + 1) | 0x20) - 0x61 < 26 && load<u32>(at + 1) !== 0x224e614e; // NaN"
    at = isWord ? skipString(at) : 0;
    if (at === 0) return 0;
    at = skipSpaces(at);
    if (byteAt(at) !== COMMA) return byteAt(at) === CLOSE_LIST ? at + 1 : 0;
    at = skipSpaces(at + 1);
  }
}

function takeEncoded(column: i32, start: usize, end: usize): usize {
  if (end !== 0 && byteAt(modes + column) !== 0) noteText(column, ENCODED, start, end);
  return end;
}

function scanScalar(start: usize, column: i32): usize {
  const word = load<u32>(start);
  if (word === 0x6c6c756e) return start + 4; // null
  if (column < 0) return 0;
  let end: usize = 0;
  if (byteAt(start) === QUOTE) {
    end = skipString(start);
    if (end === 0 || isEscaped) return takeEncoded(column, start, end);
    takeVerbatim(column, start + 1, end - 1);
    return end;
  }
  if (word === 0x65757274)
    end = start + 4; // true
  else if (word === 0x736c6166 && byteAt(start + 4) === 0x65)
    end = start + 5; // false
  else if ((word & 0xffffff) === 0x4e614e) end = start + 3; // NaN, which Python writes
  if (end !== 0) {
    takeVerbatim(column, start, end);
    return end;
  }
  end = scanItem(start, values + 8 * column, true);
  if (byteAt(modes + column) > NUMBER) return takeEncoded(column, start, end);
  store<u8>(kinds + column, 0);
  return end;
}

function scanList(start: usize, node: ShapeNode): usize {
  let at = skipSpaces(start + 1);
  if (byteAt(at) === CLOSE_LIST) return at + 1;
  // Only a list at the top may have a column for each of its words.
  if (byteAt(at) === QUOTE && changetype<usize>(node) !== root) {
    return node.column < 0 ? 0 : takeEncoded(node.column, start, skipWordList(at));
  }
  const count = node.elements;
  const first = node.isRun ? childOf(node, 0).column : -1;
  for (let index: u32 = 0; index < count; index++) {
    if (first >= 0) {
      at = skipSpaces(scanJsonRun(at, values + 8 * (first + index), count - index - 1));
      memory.fill(kinds + first + index, 0, runLength);
      index += runLength;
    }
    let end = scanValue(at, childOf(node, index));
    if (end === 0) return 0;
    if (byteAt(end) !== COMMA) end = skipSpaces(end);
    if (byteAt(end) !== COMMA) return byteAt(end) === CLOSE_LIST ? end + 1 : 0;
    at = skipSpaces(end + 1);
  }
  return 0;
}

function scanObject(start: usize, node: ShapeNode): usize {
  let at = skipSpaces(start + 1);
  if (byteAt(at) === CLOSE_OBJECT) return at + 1;
  // Fields nearly always come in the same order, so the search starts after the last that was found.
  let next: u32 = 0;
  while (true) {
    let field: ShapeNode = node;
    let tries = min(node.fields, MAX_KEYS_TRIED);
    for (; tries > 0; tries--) {
      field = childOf(node, node.elements + next);
      if (++next === node.fields) next = 0;
      if (field.keyLength > 0 && areSame(root + field.key, at, field.keyLength)) break;
    }
    // A key that comes twice replaces all of its first value.
    if (tries === 0 || field.seenIn === lineStart) return 0;
    field.seenIn = lineStart;
    at = skipSpaces(at + field.keyLength);
    at = byteAt(at) === COLON ? scanValue(skipSpaces(at + 1), field) : 0;
    if (at === 0) return 0;
    at = skipSpaces(at);
    if (byteAt(at) !== COMMA) return byteAt(at) === CLOSE_OBJECT ? at + 1 : 0;
    at = skipSpaces(at + 1);
  }
}

function scanValue(start: usize, node: ShapeNode): usize {
  if (byteAt(start) === OPEN_OBJECT) return scanObject(start, node);
  return byteAt(start) === OPEN_LIST ? scanList(start, node) : scanScalar(start, node.column);
}

/** Reads a line into the row. Returns where its line break is, or 0. */
export function scanLine(start: usize): usize {
  lineStart = start;
  // A wanted column is empty until the line shows otherwise. The arrays are padded with zeros to whole vectors.
  for (let column: u32 = 0; column < width; column += 16) {
    v128.store(kinds + column, i8x16.min_u(v128.load(modes + column), i8x16.splat(<i8>EMPTY)));
  }
  const end = scanValue(skipSpaces(start), changetype<ShapeNode>(root));
  const at: usize = end === 0 ? 0 : skipSpaces(end);
  if (at === 0 || (byteAt(at) !== LINE_FEED && byteAt(at) !== RETURN)) return 0;
  store<i32>(noted, 0);
  for (let column: u32 = 0; column < width; column += 16) {
    const hasNotes = i8x16.bitmask(equalTo(v128.load(kinds + column), 0)) ^ 0xffff;
    for (let rest = hasNotes; rest !== 0; rest &= rest - 1) listNote(column + ctz(rest));
  }
  return at;
}
