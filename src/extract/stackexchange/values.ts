const TAB = 0x09;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
export const QUOTE = 0x22;
const HASH = 0x23;
const AMPERSAND = 0x26;
const APOSTROPHE = 0x27;
const MINUS = 0x2d;
const ZERO = 0x30;
const SEMICOLON = 0x3b;
const LESS_THAN = 0x3c;
const GREATER_THAN = 0x3e;

/** Four bytes as one little-endian number. Unlike long constants, members of an enum are inlined when bundled. */
enum Word {
  Ones = 0x01010101,
  HighBits = 0x80808080 | 0,
  Quotes = Ones * 0x22,
  Ampersands = Ones * 0x26,
  Spaces = Ones * 0x20,
  GreaterThans = Ones * 0x3e,
  /** `&lt;`, `&gt;`, and then what follows the ampersand in `&amp;`, `&quot;`, `&apos;` and `&#xA;`. */
  Lt = 0x3b746c26,
  Gt = 0x3b746726,
  Amp = 0x3b706d61,
  Quot = 0x746f7571,
  Apos = 0x736f7061,
  LineFeed = 0x3b417823,
}

/** Sets the high bit of the lowest byte in which two words agree. Bits above it, and low bits, mean nothing. */
function marks(word: number, wanted: Word): number {
  const difference = word ^ wanted;
  return (difference - Word.Ones) & ~difference;
}

function lowestMarkedByte(bits: number): number {
  return (31 - Math.clz32(bits & -bits)) >> 3;
}

function digitValue(byte: number): number {
  if (byte >= ZERO && byte <= ZERO + 9) return byte - ZERO;
  const letter = (byte | 0x20) - 0x61;
  return letter >= 0 && letter < 6 ? letter + 10 : 16;
}

/** Bytes that must follow the text, all quotes, so that no loop here needs to look for the end. */
export const PADDING = 8;

export function pad(bytes: Uint8Array, end: number): void {
  bytes.fill(QUOTE, end, end + PADDING);
}

/** Reads attribute values in double quotes from padded UTF-8. Each method takes the offset of a value's first byte. */
export class ValueReader {
  /** Where the value or reference last read ends: at the closing quote, or after the semicolon. */
  end = 0;
  private readonly bytes: Buffer;
  private readonly words: DataView;

  constructor(bytes: Uint8Array) {
    this.bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  skip(start: number): void {
    const { words } = this;
    let at = start;
    let found = marks(words.getInt32(at, true), Word.Quotes) & Word.HighBits;
    while (found === 0) {
      at += 4;
      found = marks(words.getInt32(at, true), Word.Quotes) & Word.HighBits;
    }
    this.end = at + lowestMarkedByte(found);
  }

  /** NaN unless the value is plain digits, with a minus or without. */
  integer(start: number): number {
    const { bytes } = this;
    const first = bytes[start] === MINUS ? start + 1 : start;
    let at = first;
    let value = 0;
    for (let digit = bytes[at] - ZERO; digit >= 0 && digit <= 9; digit = bytes[++at] - ZERO) value = value * 10 + digit;
    this.end = at;
    if (bytes[at] === QUOTE && at > first && at - first <= 15) return first === start ? value : 0 - value;
    this.skip(at);
    return Number.NaN;
  }

  /** Code points after decoding; `withoutTags` leaves out whatever matches `<[^>]*>`. */
  length(start: number, withoutTags: boolean): number {
    const { bytes, words } = this;
    const bracketBits = withoutTags ? -1 : 0;
    let at = start;
    let count = 0;
    let countBeforeTag = -1;
    for (;;) {
      // Four ordinary bytes at a time. Setting bit 2 makes `"` equal `&`, and setting bit 1 makes `<` equal `>`.
      const word = words.getInt32(at, true);
      const brackets = marks(word | (2 * Word.Ones), Word.GreaterThans) & bracketBits;
      const found =
        (marks(word | (4 * Word.Ones), Word.Ampersands) | brackets | word | (word - Word.Spaces)) & Word.HighBits;
      if (found === 0) {
        at += 4;
        count += 4;
        continue;
      }
      const ordinary = lowestMarkedByte(found);
      at += ordinary;
      count += ordinary;
      let point = bytes[at];
      if (point === QUOTE) break;
      if (point === AMPERSAND) {
        point = this.reference(at);
        at = this.end;
      } else {
        at++;
        if ((point & 0xc0) === 0x80 || (point === CARRIAGE_RETURN && bytes[at] === LINE_FEED)) continue;
      }
      if (withoutTags && point === LESS_THAN && countBeforeTag < 0) countBeforeTag = count;
      count++;
      if (point === GREATER_THAN && countBeforeTag >= 0) {
        count = countBeforeTag;
        countBeforeTag = -1;
      }
    }
    this.end = at;
    return count;
  }

  /** The decoded value. As XML requires, a literal tab or line break in it is a space. */
  text(start: number): string {
    const { bytes } = this;
    let text = '';
    let from = start;
    let at = start;
    while (bytes[at] !== QUOTE) {
      const byte = bytes[at];
      if (byte === AMPERSAND) {
        text += bytes.toString('utf8', from, at) + String.fromCodePoint(this.reference(at));
        from = at = this.end;
      } else if (byte === TAB || byte === LINE_FEED || byte === CARRIAGE_RETURN) {
        text += `${bytes.toString('utf8', from, at)} `;
        from = at += byte === CARRIAGE_RETURN && bytes[at + 1] === LINE_FEED ? 2 : 1;
      } else at++;
    }
    this.end = at;
    return text + bytes.toString('utf8', from, at);
  }

  /** The code point of the reference at `start`. Only XML's own five entities are known; any other stays as written. */
  private reference(start: number): number {
    const { bytes, words } = this;
    const whole = words.getInt32(start, true);
    this.end = start + 4;
    if (whole === Word.Lt || whole === Word.Gt) return whole === Word.Lt ? LESS_THAN : GREATER_THAN;
    const name = words.getInt32(start + 1, true);
    this.end = start + 5;
    if (name === Word.LineFeed || name === Word.Amp) return name === Word.Amp ? AMPERSAND : LINE_FEED;
    this.end = start + 6;
    if ((name === Word.Quot || name === Word.Apos) && bytes[start + 5] === SEMICOLON) {
      return name === Word.Quot ? QUOTE : APOSTROPHE;
    }
    this.end = start + 1;
    return bytes[start + 1] === HASH ? this.characterReference(start) : AMPERSAND;
  }

  /** Dumps hold references that XML 1.0 forbids: to control characters, and to the two halves of a surrogate pair. */
  private characterReference(start: number): number {
    const high = this.numberedPoint(start);
    const { bytes, end } = this;
    if (high >> 10 !== 0xd800 >> 10 || bytes[end] !== AMPERSAND || bytes[end + 1] !== HASH) return high;
    const low = this.numberedPoint(end);
    if (low >> 10 === 0xdc00 >> 10) return 0x10000 + ((high & 0x3ff) << 10) + (low & 0x3ff);
    this.end = end;
    return high;
  }

  private numberedPoint(start: number): number {
    const { bytes } = this;
    const radix = bytes[start + 2] === 0x78 ? 16 : 10;
    const first = start + (radix === 16 ? 3 : 2);
    let at = first;
    let point = 0;
    while (point <= 0x10ffff && digitValue(bytes[at]) < radix) point = point * radix + digitValue(bytes[at++]);
    const isReference = at > first && point <= 0x10ffff && bytes[at] === SEMICOLON;
    this.end = isReference ? at + 1 : start + 1;
    return isReference ? point : AMPERSAND;
  }
}
