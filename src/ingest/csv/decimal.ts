import { productError } from '../../kernel/float-bits.js';

/** Powers of ten up to this are exact doubles. */
const LAST_EXACT_POWER = 22;
const POWERS = Float64Array.from({ length: LAST_EXACT_POWER + 1 }, (_, exponent) => Number(`1e${exponent}`));
/** 10^e at 2e and −10^e at 2e + 1, so that scaling sets the sign too, with no branch to mispredict. */
const SIGNED_POWERS = Float64Array.from({ length: 2 * POWERS.length }, (_, at) => POWERS[at >> 1] * (at & 1 ? -1 : 1));
/** Within ± this, no step of `scaleWide` overflows or loses bits to underflow. */
const WIDEST_EXPONENT = 250;

/** 10^e as a double and what that leaves out, at 2 (e + WIDEST_EXPONENT). Filled as needed. */
const widePowers = new Float64Array(4 * WIDEST_EXPONENT + 2);

function fillWidePower(exponent: number): void {
  const index = 2 * (exponent + WIDEST_EXPONENT);
  const high = Number(`1e${exponent}`);
  // Scaled by 2^shift, `high` is a whole number of about 120 bits, and so is the true power, to within 1.
  const shift = 120 - Math.round(exponent * Math.log2(10));
  const ten = 10n ** BigInt(Math.abs(exponent));
  const exact = exponent < 0 ? (1n << BigInt(shift)) / ten : ten << BigInt(shift);
  const unit = Number(1n << BigInt(Math.abs(shift)));
  const rest = Number(exact - BigInt(shift < 0 ? high / unit : high * unit));
  widePowers[index] = high;
  widePowers[index + 1] = shift < 0 ? rest * unit : rest / unit;
}

/**
 * Multiplies the whole number `shifted` + `below` by 10^exponent, correctly rounded, or gives NaN where that cannot be
 * proved. Pairs of doubles carry the product to 2^−100 of itself; if both ends of a wider interval around it round
 * alike, so does the true value.
 */
function scaleWide(shifted: number, below: number, exponent: number): number {
  const index = 2 * (exponent + WIDEST_EXPONENT);
  const digits = shifted + below;
  const power = widePowers[index];
  const high = digits * power;
  const low = productError(digits, power) + (digits * widePowers[index + 1] + (below - (digits - shifted)) * power);
  const doubt = high * 2 ** -90;
  const value = high + (low + doubt);
  return value === high + (low - doubt) ? value : Number.NaN;
}

/** The number that four bytes spell, the first in the lowest bits, or −1 if any is not a digit. */
function fourDigits(word: number): number {
  // Only a digit has the high half 3 both as it is and with 6 added.
  if (((word & 0xf0f0f0f0) | (((word + 0x06060606) & 0xf0f0f0f0) >>> 4)) !== 0x33333333) return -1;
  const digits = word & 0x0f0f0f0f;
  const pairs = Math.imul(digits, 10) + (digits >>> 8);
  return (pairs & 0xff) * 100 + ((pairs >>> 16) & 0xff);
}

/** The same memory twice, to be read by the byte and by the word. */
export interface Text {
  bytes: Uint8Array;
  view: DataView;
}

/**
 * Reads a plain decimal at `start` into `out[index]`, with the very bits of `Number(text)`, and returns where it ends.
 * Returns −1 if there is none, or if it is one of the rare ones that must be left to `Number`. `mark` is the byte of
 * the decimal mark. Some byte that is no part of a number must follow.
 */
export function scanDecimal(
  { bytes, view }: Text,
  start: number,
  mark: number,
  out: Float64Array,
  index: number,
): number {
  const negative = ((bytes[start] ^ 0x2d) - 1) >>> 31;
  let at = (start + negative) | 0;
  let digit = bytes[at] - 0x30;
  if (digit >>> 0 > 9) return -1;
  // Digits go into `head`, as a double, while it stays exact, and then into `tail`.
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  let point = -1;
  for (;;) {
    for (; head < 9e11 && at + 4 <= bytes.length; at += 4) {
      const four = fourDigits(view.getInt32(at, true));
      if (four < 0) break;
      head = head * 10_000 + four;
    }
    for (digit = bytes[at] - 0x30; digit >>> 0 <= 9; digit = bytes[++at] - 0x30) {
      if (head < 9e11) head = head * 10 + digit;
      else {
        tail = (Math.imul(tail, 10) + digit) | 0;
        tailDigits++;
      }
    }
    if (point >= 0 || digit !== mark - 0x30) break;
    point = ++at;
  }
  if (tailDigits > 9 || point === at) return -1;
  let exponent = point < 0 ? 0 : point - at;
  if ((bytes[at] | 0x20) === 0x65) {
    const sign = bytes[++at];
    if (sign === 0x2d || sign === 0x2b) at++;
    const first = at;
    let written = 0;
    for (digit = bytes[at] - 0x30; digit >>> 0 <= 9; digit = bytes[++at] - 0x30) written = (written * 10 + digit) | 0;
    if (at === first || at - first > 4) return -1;
    exponent = sign === 0x2d ? exponent - written : exponent + written;
  }
  const shifted = head * POWERS[tailDigits];
  if (shifted + tail < 2 ** 53 && exponent >= -LAST_EXACT_POWER && exponent <= LAST_EXACT_POWER) {
    // The digits and the power are both exact, so one operation rounds correctly.
    const power = SIGNED_POWERS[2 * Math.abs(exponent) + negative];
    out[index] = exponent < 0 ? (shifted + tail) / power : (shifted + tail) * power;
    return at;
  }
  if (exponent < -WIDEST_EXPONENT || exponent > WIDEST_EXPONENT) return -1;
  if (widePowers[2 * (exponent + WIDEST_EXPONENT)] === 0) fillWidePower(exponent);
  const value = scaleWide(shifted, productError(head, POWERS[tailDigits]) + tail, exponent);
  out[index] = value * SIGNED_POWERS[negative];
  return Number.isNaN(value) ? -1 : at;
}

/** Where a run of cells has come to. */
export interface Position {
  at: number;
  column: number;
}

/**
 * The hot loop: reads cells into `out` for as long as each is a decimal of a few digits, followed by `delimiter`, in a
 * column whose entry in `marks` is not 0. It calls nothing and counts in 32-bit integers, so that V8 keeps it all in
 * registers.
 */
export function scanShortDecimals(
  bytes: Uint8Array,
  position: Position,
  marks: Uint8Array,
  delimiter: number,
  out: Float64Array,
): void {
  const powers = SIGNED_POWERS;
  let { at: start, column } = position;
  for (let mark = marks[column]; mark !== 0; mark = marks[++column]) {
    const negative = ((bytes[start] ^ 0x2d) - 1) >>> 31;
    const first = (start + negative) | 0;
    let at = first;
    let digits = 0;
    let byte = bytes[at];
    for (; (byte - 0x30) >>> 0 <= 9; byte = bytes[at]) {
      digits = (Math.imul(digits, 10) + byte - 0x30) | 0;
      at = (at + 1) | 0;
    }
    if (at === first) break;
    let places = 0;
    if (byte === mark) {
      at = (at + 1) | 0;
      const point = at;
      for (byte = bytes[at]; (byte - 0x30) >>> 0 <= 9; byte = bytes[at]) {
        digits = (Math.imul(digits, 10) + byte - 0x30) | 0;
        at = (at + 1) | 0;
      }
      places = (at - point) | 0;
      if (places === 0) break;
    }
    if (byte !== delimiter || ((at - first) | 0) > 9) break;
    out[column] = digits / powers[(places << 1) | negative];
    start = (at + 1) | 0;
  }
  position.at = start;
  position.column = column;
}
