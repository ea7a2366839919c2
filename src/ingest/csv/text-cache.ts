const SLOTS = 2048;
const LONGEST_CACHED = 48;

/** How much a byte counts against a cell's being a number: none reaches `NO_NUMBER`, even `-USD 1e-5 EUR`. */
const NO_NUMBER = 10;
const WEIGHTS = Uint8Array.from({ length: 256 }, (_, byte) => {
  const character = String.fromCharCode(byte);
  if (/[:/_@]|[bcdgh-jl-qsu-y]/.test(character)) return NO_NUMBER;
  return /[A-Za-z]/.test(character) ? 1 : 0;
});

function isDigit(byte: number): boolean {
  return (byte - 0x30) >>> 0 <= 9;
}

/** Whether a byte could start one of Unicode's wider spaces. */
function leadsSpace(byte: number): boolean {
  return byte === 0xc2 || (byte >= 0xe1 && byte <= 0xe3) || byte === 0xef;
}

function mayBePadded(bytes: Buffer, start: number, end: number): boolean {
  if (bytes[start] <= 0x20 || bytes[end - 1] <= 0x20 || leadsSpace(bytes[start])) return true;
  return bytes[end - 1] >= 0x80 && (leadsSpace(bytes[end - 2]) || leadsSpace(bytes[end - 3]));
}

/** Strings for the cells of one piece. Text columns repeat themselves, and making a string costs more than finding it. */
export class TextCache {
  private readonly bytes: Buffer;
  private readonly starts = new Int32Array(SLOTS);
  private readonly lengths = new Int32Array(SLOTS);
  private readonly texts = new Array<string>(SLOTS).fill('');
  /** By first byte, a bit for each length (the highest for all beyond) that a spelling of "missing" has. */
  private readonly missingLengths = new Int32Array(256);

  constructor(bytes: Buffer, missing: Iterable<string>) {
    this.bytes = bytes;
    for (const text of missing) {
      const spelling = Buffer.from(text);
      this.missingLengths[spelling[0] ?? 0] |= 1 << Math.min(spelling.length, 31);
    }
  }

  /** The trimmed text of a range. */
  text(start: number, end: number): string {
    const { bytes } = this;
    const length = end - start;
    if (length > LONGEST_CACHED) return bytes.toString('utf8', start, end).trim();
    let hash = 0;
    for (let at = start; at < end; at++) hash = (Math.imul(hash, 31) + bytes[at]) | 0;
    const slot = (hash ^ (hash >>> 11)) & (SLOTS - 1);
    const known = this.starts[slot];
    let same = this.lengths[slot] === length ? 0 : -1;
    while (same >= 0 && same < length && bytes[known + same] === bytes[start + same]) same++;
    if (same !== length) {
      this.starts[slot] = start;
      this.lengths[slot] = length;
      this.texts[slot] = bytes.toString('utf8', start, end).trim();
    }
    return this.texts[slot];
  }

  /** True only for a cell that is neither missing nor a number under any decimal mark. */
  isSurelyWords(start: number, end: number): boolean {
    const { bytes } = this;
    if (mayBePadded(bytes, start, end) || this.missingLengths[bytes[start]] & (1 << Math.min(end - start, 31)))
      return false;
    let weight = 0;
    let digits = 0;
    for (let at = start; at < end && weight < NO_NUMBER; at++) {
      weight += WEIGHTS[bytes[at]];
      if (!isDigit(bytes[at])) continue;
      digits++;
      // As in a date or a range.
      if (bytes[at + 1] === 0x2d && at + 2 < end && isDigit(bytes[at + 2])) return true;
    }
    return weight >= NO_NUMBER || digits === 0;
  }
}
