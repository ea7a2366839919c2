// Decimal text to the nearest double, with the very bits of `Number(text)`.
import { byteAt, CLOSE_OBJECT, COMMA, DOT, equalTo, isDigit, MINUS, PLUS, SPACE, ZERO } from './bytes';

/** The host's own conversion. */
declare function parseSlowly(start: usize, end: usize): f64;

/** An exponent of two digits, less at most 24 places, stays within ± this. */
export const WIDEST_EXPONENT: i32 = 128;
/** u64: the first 64 bits of 10^e, rounded down, at e + WIDEST_EXPONENT. The host fills it. */
export const WIDE_POWERS: usize = memory.data(8 * (2 * WIDEST_EXPONENT + 1), 8);
/** u64: 10^e. */
const WHOLE_POWERS: usize = memory.data(8 * 20, 8);
/**
 * For each place of the point, length and sign of a numeral of up to 16 bytes: a shuffle that moves just its digits
 * to the last lanes, and then the f64 ±10^places to divide them by, which is 0 if there is no such numeral.
 */
const FORMS: usize = memory.data(32 * 2 * 17 * 17, 32);
/** Loaded, since V8 builds a vector constant anew from scalars at each use. */
const CONSTANTS: usize = memory.data(16 * 5, 16);
const LOWER_E: u32 = 0x65;

function formOf(point: u32, length: u32, negative: u32): usize {
  return 32 * (2 * (17 * point + length) + negative);
}

export function fillTables(): void {
  for (let exponent = 0, power: u64 = 1; exponent < 20; exponent++, power *= 10) {
    store<u64>(8 * exponent, power, WHOLE_POWERS);
  }
  for (let negative = 0; negative < 2; negative++) {
    for (let point = negative + 1; point < 16; point++) {
      for (let length = point; length <= 16; length++) {
        const form = FORMS + formOf(point, length, negative);
        for (let lane = 15, from = length - 1; lane >= 0; lane--, from--) {
          if (from === point) from--;
          store<i8>(form + lane, from < negative ? -1 : <i8>from);
        }
        store<f64>(form, <f64>(1 - 2 * negative) * <f64>load<u64>(8 * max(length - point - 1, 0), WHOLE_POWERS), 16);
      }
    }
  }
  v128.store(CONSTANTS, i8x16.splat(<i8>ZERO));
  v128.store(CONSTANTS, i8x16.splat(9), 16);
  v128.store(CONSTANTS, i16x8.splat(10 * 256 + 1), 32);
  v128.store(CONSTANTS, i32x4.splat(100 + (1 << 16)), 48);
  v128.store(CONSTANTS, i32x4.splat(10000 + (1 << 16)), 64);
}

function hasNonDigit(digits: v128): bool {
  return v128.any_true(i8x16.sub_sat_u(digits, v128.load(CONSTANTS, 16)));
}

/** Joins neighbouring digits into numbers of two, and those into numbers of four. */
function foursOf(digits: v128): v128 {
  return i32x4.dot_i16x8_s(i16x8.shr_u(i16x8.mul(digits, v128.load(CONSTANTS, 32)), 8), v128.load(CONSTANTS, 48));
}

function eightsOf(left: v128, right: v128): v128 {
  return i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(left, right), v128.load(CONSTANTS, 64));
}

function sixteenOf(eights: v128): u64 {
  return <u64>(<u32>i32x4.extract_lane(eights, 0)) * 100000000 + <u64>(<u32>i32x4.extract_lane(eights, 1));
}

/**
 * Stores ±`digits` × 10^exponent, and says whether it is proved to be correctly rounded. After Eisel and Lemire: with
 * both factors scaled to 64 bits, the true product's top 63 bits lie in [high, high + 3), and if both ends round alike
 * so does all between them.
 */
function storeScaled(target: usize, digits: u64, exponent: i32, negative: u32): bool {
  const shift = clz(digits);
  const left = digits << shift;
  const right = load<u64>(8 * (exponent + WIDEST_EXPONENT), WIDE_POWERS);
  const cross = (((left >> 32) * <u64>(<u32>right)) >> 32) + ((<u64>(<u32>left) * (right >> 32)) >> 32);
  const high = <i64>(((left >> 32) * (right >> 32) + cross) >> 1);
  const rounded = reinterpret<i64>(<f64>high);
  // 217706 / 2^16 is log2(10).
  const twos = <i64>((exponent * 217706) >> 16) + 2 - <i64>shift;
  store<i64>(target, select<i64>(rounded + (twos << 52), 0, digits !== 0) | ((<i64>negative) << 63));
  return digits === 0 || rounded === reinterpret<i64>(<f64>(high + 3));
}

/** A bit for each `separator`, and unless `isInRun` for each closing bracket, space and line break too. */
function endsIn(text: v128, separator: v128, isInRun: bool): u32 {
  if (isInRun) return i8x16.bitmask(i8x16.eq(text, separator));
  const brackets = equalTo(v128.or(text, i8x16.splat(0x20)), CLOSE_OBJECT);
  return i8x16.bitmask(
    v128.or(v128.or(i8x16.eq(text, separator), brackets), i8x16.lt_s(text, i8x16.splat(<i8>SPACE + 1))),
  );
}

/**
 * Stores the numeral at `start` in `target`, and returns its length. It takes up to 19 digits with the point in the
 * first 16 bytes, and an exponent such as e-05. For anything else, or a rounding that it cannot prove, it returns 0.
 * It calls nothing, and does not branch on the sign or on the place of the point, which would be mispredicted.
 */
function readNumeral(
  start: usize,
  mark: v128,
  separator: v128,
  target: usize,
  needsPlaces: bool,
  isJson: bool,
  isInRun: bool,
): u32 {
  const text = v128.load(start);
  let ends = inline.always(endsIn(text, separator, isInRun));
  if (ends === 0) ends = inline.always(endsIn(v128.load(start, 16), separator, isInRun)) << 16;
  const whole = ctz(ends);
  const end = start + whole;
  const hasExponent = ((byteAt(end - 4) | 0x20) === LOWER_E) & (whole > 4);
  const length = whole - 4 * <u32>hasExponent;
  const headLength = min<u32>(length, 16);
  const negative = <u32>(byteAt(start) === MINUS);
  const point = ctz<u32>(i8x16.bitmask(i8x16.eq(text, mark)) | (1 << headLength));
  const form = formOf(point, headLength, negative);
  const divisor = load<i64>(form, FORMS + 16);
  const head = i8x16.swizzle(i8x16.sub(text, v128.load(CONSTANTS)), v128.load(form, FORMS));
  if (divisor === 0) return 0;
  if (hasNonDigit(head)) return 0;
  if (needsPlaces) if (length === point + 1) return 0;
  if (isJson) if (((byteAt(start + negative) === ZERO) & (point > negative + 1)) !== 0) return 0;
  const fours = inline.always(foursOf(head));
  if (whole === headLength) {
    // The digits and the power are both exact, so one division rounds correctly.
    store<f64>(target, <f64>(<i64>inline.always(sixteenOf(eightsOf(fours, fours)))) / reinterpret<f64>(divisor));
    return whole;
  }

  let exponent = min<i32>(point + 1 - length, 0);
  if (hasExponent) {
    const sign = byteAt(end - 3);
    const tens = byteAt(end - 2) - ZERO;
    const units = byteAt(end - 1) - ZERO;
    if (((sign - PLUS) & ~2) !== 0 || max(tens, units) > 9) return 0;
    // The comma lies between the plus and the minus.
    exponent += (COMMA - sign) * (10 * tens + units);
  }
  const count = length - headLength;
  if (count > 8) return 0;
  const unwanted = (<u64>-1 >> (4 * count)) >> (4 * count);
  const tail = i64x2.splat((load<u64>(start + length - 8) ^ (<u64>0x30303030 * 0x100000001)) & ~unwanted);
  const eights = eightsOf(fours, inline.always(foursOf(tail)));
  const first = inline.always(sixteenOf(eights));
  if (hasNonDigit(tail)) return 0;
  if (first >= load<u64>(8 * (19 - count), WHOLE_POWERS)) return 0;
  const digits = first * load<u64>(8 * count, WHOLE_POWERS) + <u64>(<u32>i32x4.extract_lane(eights, 2));
  return inline.always(storeScaled(target, digits, exponent, negative)) ? whole : 0;
}

/**
 * Stores one numeral that ends at `separator`, a closing bracket, a space or a line break. Returns where it ends, or 0
 * to leave it to `numeralEnd`. A `mark` equal to `separator` is none. JSON allows no leading zero and no bare point.
 */
export function scanDecimal(start: usize, mark: u32, separator: u32, target: usize, isJson: bool): usize {
  const marks = i8x16.splat(<i8>mark);
  const separators = i8x16.splat(<i8>separator);
  const length = inline.always(readNumeral(start, marks, separators, target, isJson || mark !== DOT, isJson, false));
  return length === 0 ? 0 : start + length;
}

/** How many numbers the last run stored. */
export let runLength: u32 = 0;

function readRun(start: usize, mark: u32, separator: u32, filler: u32, first: usize, count: u32, isJson: bool): usize {
  const marks = i8x16.splat(<i8>mark);
  const separators = i8x16.splat(<i8>separator);
  const needsPlaces = isJson || mark !== DOT;
  let at = start;
  let target = first;
  for (const last = first + 8 * count; target < last; target += 8) {
    const length = inline.always(readNumeral(at, marks, separators, target, needsPlaces, isJson, true));
    if (length === 0) break;
    at += length + 1;
    if (byteAt(at) === filler) at += 1 + <usize>(filler === separator && byteAt(at + 1) === filler);
  }
  runLength = <u32>(target - first) >> 3;
  return at;
}

/**
 * The hot loop: stores up to `count` numerals from `first` on, for as long as each is followed by `separator`, and
 * perhaps by the byte `filler`. Returns where the next starts.
 */
export function scanRun(start: usize, mark: u32, separator: u32, filler: u32, first: usize, count: u32): usize {
  return inline.always(readRun(start, mark, separator, filler, first, count, false));
}

export function scanJsonRun(start: usize, first: usize, count: u32): usize {
  return inline.always(readRun(start, DOT, COMMA, SPACE, first, count, true));
}

function skipDigits(from: usize): usize {
  let at = from;
  while (isDigit(byteAt(at))) at++;
  return at;
}

/** Where a numeral of any length ends, or 0 if there is none. */
export function numeralEnd(start: usize, mark: u32, isJson: bool): usize {
  const first = start + <usize>(byteAt(start) === MINUS);
  let at = skipDigits(first);
  if (at === first || (isJson && byteAt(first) === ZERO && at > first + 1)) return 0;
  if (byteAt(at) === mark && (mark === DOT || mark === COMMA)) {
    if (!isDigit(byteAt(at + 1)) && (isJson || mark !== DOT)) return 0;
    at = skipDigits(at + 1);
  }
  if ((byteAt(at) | 0x20) !== LOWER_E) return at;
  at += 1 + <usize>(byteAt(at + 1) === MINUS || byteAt(at + 1) === PLUS);
  return isDigit(byteAt(at)) ? skipDigits(at) : 0;
}

/** Has the host convert a numeral, and says whether it is finite. */
export function storeSlowly(start: usize, end: usize, target: usize): bool {
  const value = parseSlowly(start, end);
  store<f64>(target, value);
  return abs(value) < Number.POSITIVE_INFINITY;
}

/** Stores any numeral with a dot for its mark, as in a list. Returns where it ends, or 0. */
export function scanItem(start: usize, target: usize, isJson: bool): usize {
  let end = inline.always(scanDecimal(start, DOT, COMMA, target, isJson));
  if (end !== 0) return end;
  end = numeralEnd(start, DOT, isJson);
  return end !== 0 && storeSlowly(start, end, target) ? end : 0;
}
