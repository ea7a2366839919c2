// The quantized (int16) copy of a row, which the filter reads. With y = (x − origin)·scale, it is stored as
//
//   step: f32, square: f32, q: i16 × (d rounded up to 4)
//
// where q = round(y / step) and square = |step·q|². The step is the row's own, so an outlier costs the other rows no
// accuracy. It is the least that keeps each element of y / step within 32,000 and its length within 45,000. Rounding
// leaves |q| below 46,000, so dot products fit an int32.
//
// Two kinds of row have q = 0. One has |y| < 2^−40, and its error is that small. The other is *out of range*: its step
// is too large for the filter's float32 arithmetic, and its square is stored as ∞.
import { narrowFour } from '../simd/lanes';
import { get, put, roundUp } from '../simd/values';
import { MAX_DIMENSIONS } from './error-bounds';

export const QUANTIZED_HEADER: usize = 8;

export function quantizedBytes(d: i32): usize {
  return QUANTIZED_HEADER + usize(roundUp(d, 4)) * 2;
}

/** Four values of y. Float32 rows take `origin` and `scale` as float32, and still round only once. */
function shiftedQuad<T>(row: usize, origin: usize, scale: v128): v128 {
  if (sizeof<T>() === 4) return f32x4.mul(f32x4.sub(v128.load(row), v128.load(origin)), scale);
  const low = f64x2.mul(f64x2.sub(v128.load(row), v128.load(origin)), scale);
  const high = f64x2.mul(f64x2.sub(v128.load(row, 16), v128.load(origin, 16)), scale);
  return narrowFour(low, high);
}

/** Writes y from `out` to the four at `last`, of which `inRow` masks those inside the row. Returns (32,000·step)². */
function shiftRow<T>(row: usize, origin: usize, scale: v128, out: usize, last: usize, inRow: v128): f32 {
  let squares = f32x4.splat(0);
  let peak = squares;
  let quad = squares;
  do {
    const square = f32x4.mul(quad, quad);
    squares = f32x4.add(squares, square);
    peak = i32x4.max_s(peak, square);
    quad = inline.always(shiftedQuad<T>(row, origin, scale));
    v128.store(out, quad);
    row += 4 * sizeof<T>();
    origin += 4 * sizeof<T>();
    out += 16;
  } while (out <= last);
  quad = v128.and(quad, inRow);
  v128.store(last, quad);
  v128.store(last, f32x4.splat(0), 16);
  quad = f32x4.mul(quad, quad);
  peak = i32x4.max_s(peak, quad);
  peak = i32x4.max_s(peak, v128.shuffle<f32>(peak, peak, 2, 3, 0, 1));
  peak = i32x4.max_s(peak, v128.shuffle<f32>(peak, peak, 1, 0, 3, 2));
  squares = f32x4.add(squares, quad);
  squares = f32x4.add(squares, v128.shuffle<f32>(squares, squares, 2, 3, 0, 1));
  squares = f32x4.add(squares, v128.shuffle<f32>(squares, squares, 1, 0, 3, 2));
  // 0.506 is (32,000 / 45,000)².
  return f32x4.extract_lane(f32x4.pmax(f32x4.mul(squares, f32x4.splat(0.506)), peak), 0);
}

/** Writes a row from its y, which lies in fours from `at` to `last` and is followed by zeros. */
function roundRow(at: usize, last: usize, step: f32, perStep: v128, rounder: v128, out: usize): void {
  let norm = i32x4.splat(0);
  let to = out;
  do {
    // Adding 1.5·2^23 leaves the rounded integer in the low bits.
    const low = i32x4.sub(f32x4.add(f32x4.mul(v128.load(at), perStep), rounder), rounder);
    const high = i32x4.sub(f32x4.add(f32x4.mul(v128.load(at, 16), perStep), rounder), rounder);
    const packed = i16x8.narrow_i32x4_s(low, high);
    norm = i32x4.add(norm, i32x4.dot_i16x8_s(packed, packed));
    if (at === last) v128.store64_lane(to, packed, 0, QUANTIZED_HEADER);
    else v128.store(to, packed, QUANTIZED_HEADER);
    to += 16;
    at += 32;
  } while (at <= last);
  norm = i32x4.add(norm, v128.shuffle<i32>(norm, norm, 2, 3, 0, 1));
  store<f32>(out, step);
  store<f32>(out, f32(i32x4.extract_lane(norm, 0) + i32x4.extract_lane(norm, 1)) * step * step, 4);
}

/** What float32 cannot hold exactly becomes NaN, which puts every row out of range. */
function narrow(value: f64): f32 {
  return f64(f32(value)) === value ? f32(value) : NaN;
}

/** So many rows are measured before any is rounded, which hides the latency of their square roots. */
const ROWS_AT_ONCE: usize = 8;

function shiftedBytes(d: i32): usize {
  return usize(roundUp(d, 4)) * 4 + 16;
}

export function quantizeWorkBytes(d: i32): usize {
  return (ROWS_AT_ONCE + 1) * shiftedBytes(d) + ROWS_AT_ONCE * 8;
}

/** Reads up to three values past `rows` and `origin`, and ignores them. */
export function quantizeRows<T>(
  rows: usize,
  count: i32,
  d: i32,
  origin: usize,
  scale: f64,
  maxStep: f32,
  out: usize,
  work: usize,
): void {
  const lastQuad = usize((d - 1) & ~3) * 4;
  const inRow = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(d - ((d - 1) & ~3)));
  const rounder = f32x4.splat(12582912);
  const stride = quantizedBytes(d);
  const line = shiftedBytes(d);
  const steps = work + ROWS_AT_ONCE * line;
  let scales = f64x2.splat(scale);
  if (sizeof<T>() === 4) {
    const narrowed = steps + ROWS_AT_ONCE * 8;
    for (let column = 0; column < d; column++) put<f32>(narrowed, column, narrow(get<f64>(origin, column)));
    origin = narrowed;
    scales = f32x4.splat(narrow(scale));
  }
  for (; count > 0; count -= i32(ROWS_AT_ONCE)) {
    const end = work + min(usize(count), ROWS_AT_ONCE) * line;
    let shifted = work;
    let at = steps;
    do {
      store<f32>(at, inline.always(shiftRow<T>(rows, origin, scales, shifted, shifted + lastQuad, inRow)));
      rows += usize(d) * sizeof<T>();
      shifted += line;
      at += 4;
    } while (shifted < end);
    for (let lane: usize = 0; lane < ROWS_AT_ONCE * 4; lane += 16) {
      const step = f32x4.mul(f32x4.sqrt(v128.load(steps + lane)), f32x4.splat(1.0 / 32000));
      v128.store(steps + lane, step);
      v128.store(steps + lane, f32x4.div(f32x4.splat(1), step), ROWS_AT_ONCE * 4);
    }
    shifted = work;
    at = steps;
    do {
      const step = load<f32>(at);
      const isOutOfRange = !(step < maxStep) || d > MAX_DIMENSIONS;
      if (isOutOfRange || step < 2e-17) {
        for (let byte: usize = 0; byte < stride; byte += 8) store<i64>(out + byte, 0);
        if (isOutOfRange) store<f32>(out, Infinity, 4);
      } else {
        inline.always(
          roundRow(shifted, shifted + lastQuad, step, v128.load32_splat(at, ROWS_AT_ONCE * 4), rounder, out),
        );
      }
      out += stride;
      shifted += line;
      at += 4;
    } while (shifted < end);
  }
}
