// Decimal text to the nearest double.
import { byteAt, DOT, equalTo, isDigit, MINUS, PLUS, ZERO } from './bytes';

/** The host's own conversion, for the rare numerals whose rounding cannot be proved here. */
declare function parseSlowly(start: usize, end: usize): f64;

/** Within ± this, any 19 digits times the power of ten are a normal double. */
export const WIDEST_EXPONENT: i32 = 280;
/** Powers of ten up to this are exact doubles. */
const LAST_EXACT_POWER: i32 = 22;

/** u64: the first 64 bits of 10^e, rounded down, at e + WIDEST_EXPONENT. The host fills it. */
export const WIDE_POWERS: usize = memory.data(8 * (2 * WIDEST_EXPONENT + 1), 8);
/** f64: 10^e at 2e and −10^e at 2e + 1, so that scaling sets the sign too. */
const SIGNED_POWERS: usize = memory.data(16 * (LAST_EXACT_POWER + 1), 8);
/** u64: 10^e. */
const WHOLE_POWERS: usize = memory.data(8 * 20, 8);
/** At 17 × point + length: the shuffle that drops the point from a numeral and moves its digits to the last lanes. */
const ALIGNMENTS: usize = memory.data(16 * 17 * 17, 16);
/** Loaded, since V8 builds a vector constant anew from scalars at each use. */
const CONSTANTS: usize = memory.data(16 * 6, 16);

export function fillTables(): void {
  let power: f64 = 1;
  for (let exponent = 0; exponent <= LAST_EXACT_POWER; exponent++, power *= 10) {
    store<f64>(SIGNED_POWERS + 16 * exponent, power);
    store<f64>(SIGNED_POWERS + 16 * exponent, -power, 8);
    if (exponent < 20) store<u64>(WHOLE_POWERS + 8 * exponent, <u64>power);
  }
  for (let point = 0; point < 16; point++) {
    for (let length = point; length <= 16; length++) {
      for (let lane = 15, from = length - 1; lane >= 0; lane--, from--) {
        if (from === point) from--;
        store<i8>(ALIGNMENTS + 16 * (17 * point + length) + lane, <i8>max(from, -1));
      }
    }
  }
  v128.store(CONSTANTS, i8x16.splat(<i8>ZERO));
  v128.store(CONSTANTS, i8x16.splat(<i8>(128 - ZERO)), 16);
  v128.store(CONSTANTS, i8x16.splat(-128 + 10), 32);
  v128.store(CONSTANTS, i16x8.splat(10 * 256 + 1), 48);
  v128.store(CONSTANTS, i32x4.splat(100 + (1 << 16)), 64);
  v128.store(CONSTANTS, i32x4.splat(10000 + (1 << 16)), 80);
}

/** The number that sixteen lanes of digits spell: neighbours are joined into 2, 4, 8 and 16 digits. */
function joinDigits(digits: v128): u64 {
  const twos = i16x8.shr_u(i16x8.mul(digits, v128.load(CONSTANTS, 48)), 8);
  const fours = i32x4.dot_i16x8_s(twos, v128.load(CONSTANTS, 64));
  const eights = i64x2.extract_lane(i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(fours, fours), v128.load(CONSTANTS, 80)), 0);
  return <u64>(<u32>eights) * 100000000 + (eights >>> 32);
}

/** A bit for each byte that is no digit, and all the bits above those. */
function nonDigits(text: v128): u32 {
  return ~i8x16.bitmask(i8x16.lt_s(i8x16.add(text, v128.load(CONSTANTS, 16)), v128.load(CONSTANTS, 32)));
}

/** The digits among the first `length` bytes, as a whole number. A minus sign counts as 0. */
function wholeOf(text: v128, point: u32, length: u32): u64 {
  const digits = i8x16.sub_sat_u(text, v128.load(CONSTANTS));
  return inline.always(joinDigits(i8x16.swizzle(digits, v128.load(16 * (17 * point + length), ALIGNMENTS))));
}

/**
 * `digits` × 10^exponent, correctly rounded, or NaN where that cannot be proved. After Eisel and Lemire: with both
 * factors scaled to 64 bits, the true product's top 63 bits lie in [high, high + 3), and if both ends round alike so
 * does all between them.
 */
function scaleWide(digits: u64, exponent: i32): f64 {
  if (digits === 0) return 0;
  if (abs(exponent) > WIDEST_EXPONENT) return Number.NaN;
  const shift = clz(digits);
  const left = digits << shift;
  const right = load<u64>(8 * (exponent + WIDEST_EXPONENT), WIDE_POWERS);
  const cross = (((left >> 32) * <u64>(<u32>right)) >> 32) + ((<u64>(<u32>left) * (right >> 32)) >> 32);
  const high = <i64>(((left >> 32) * (right >> 32) + cross) >> 1);
  if (<f64>high !== <f64>(high + 3)) return Number.NaN;
  // 217706 / 2^16 is log2(10).
  const twos = <i64>((exponent * 217706) >> 16) + 2 - <i64>shift;
  return reinterpret<f64>(reinterpret<i64>(<f64>high) + (twos << 52));
}

/** The rest of `scanDecimal`, for a numeral that fills its first sixteen bytes or has an exponent. */
function scanLong(start: usize, headEnd: usize, head: u64, places: i32, target: usize): usize {
  let at = headEnd;
  let digits = head;
  let exponent = -places;
  let fits = true;
  if (at - start === 16) {
    const text = v128.load(at);
    const count = min<u32>(ctz(inline.always(nonDigits(text))), 15);
    fits = head < load<u64>(8 * (19 - count), WHOLE_POWERS);
    digits = head * load<u64>(8 * count, WHOLE_POWERS) + inline.always(wholeOf(text, count, count));
    exponent -= count;
    for (at += count; isDigit(byteAt(at)); at++) fits = false;
  }
  if ((byteAt(at) | 0x20) === 0x65) {
    const sign = byteAt(++at);
    at += <usize>(sign === MINUS) | <usize>(sign === PLUS);
    const first = at;
    let written = 0;
    for (; isDigit(byteAt(at)); at++) written = 10 * written + byteAt(at) - ZERO;
    if (at === first || at - first > 4) return 0;
    exponent += sign === MINUS ? -written : written;
  }
  // A short numeral may be exactly halfway, or a double itself, and one operation on exact operands settles both.
  const isExact = digits < 100000000000000 && abs(exponent) <= LAST_EXACT_POWER;
  const power = load<f64>(isExact ? 16 * abs(exponent) : 0, SIGNED_POWERS);
  let value = isExact
    ? exponent < 0
      ? <f64>(<i64>digits) / power
      : <f64>(<i64>digits) * power
    : scaleWide(digits, exponent);
  if (!fits || !(value >= 0)) value = abs(parseSlowly(start, at));
  store<u64>(target, reinterpret<u64>(value) | ((<u64>(byteAt(start) === MINUS)) << 63));
  return value < Number.POSITIVE_INFINITY ? at : 0;
}

/**
 * Stores the plain decimal at `start` in `target`, with the very bits of `Number(text)`, and returns where it ends.
 * Returns 0 if there is none, or if it has more than 15 bytes before its mark. With `isJson`, it must have no leading
 * zero and no bare point. Nothing branches on the numeral's sign or length, which would be mispredicted.
 */
export function scanDecimal(start: usize, mark: u32, target: usize, isJson: bool): usize {
  const text = v128.load(start);
  const negative = <u32>(byteAt(start) === MINUS);
  const others = inline.always(nonDigits(text)) ^ negative;
  const point = ctz(others);
  const length = ctz(others ^ (others & -others & i8x16.bitmask(equalTo(text, mark))));
  if (point - negative - 1 >= 15 - negative) return 0;
  if (length === point + 1 && (isJson || mark !== DOT) && !isDigit(byteAt(start + length))) return 0;
  if (isJson && (<u32>(byteAt(start + negative) === ZERO) & <u32>(point > negative + 1)) !== 0) return 0;
  const digits = inline.always(wholeOf(text, point, length));
  const places = max<i32>(length - point - 1, 0);
  const end = start + length;
  if (length === 16 || (byteAt(end) | 0x20) === 0x65) return scanLong(start, end, digits, places, target);
  // The digits and the power are both exact, so one division rounds correctly.
  store<f64>(target, <f64>(<i64>digits) / load<f64>(16 * places + 8 * negative, SIGNED_POWERS));
  return end;
}
