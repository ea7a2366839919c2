// Approximate squared distances from listed rows to a run of centres, which lie in the lanes of the vectors.
//
// For quantized vectors x̃ = sx·qx and c̃ = sc·qc, the *score* is |x̃|² + |c̃|² − 2·sx·sc·(qx·qc). The int16 dot product
// is exact, and error-bounds.ts bounds the rest. A score only ever rules a centre out.
import { storeBoth } from '../simd/lanes';
import { get } from '../simd/values';
import { QUANTIZED_HEADER } from './quantize';
import { TILE_HEADER, tileAt, Workspace } from './workspace';

/** `factors` are −2·sc. */
export function scoreOf(dots: v128, rowStep: v128, rowSquare: v128, factors: v128, squares: v128): v128 {
  return f32x4.add(f32x4.add(rowSquare, squares), f32x4.mul(f32x4.convert_i32x4_s(dots), f32x4.mul(rowStep, factors)));
}

export function addDot(sum: v128, left: v128, right: v128): v128 {
  return i32x4.add(sum, i32x4.dot_i16x8_s(left, right));
}

/** A row's scores from its dot products with both halves of a tile, or if `isHalf` with the first. */
function storeScores(
  out: usize,
  row: usize,
  low: v128,
  high: v128,
  lowFactors: v128,
  highFactors: v128,
  lowSquares: v128,
  highSquares: v128,
  isHalf: bool,
): void {
  const step = v128.load32_splat(row);
  const square = v128.load32_splat(row, 4);
  const first = scoreOf(low, step, square, lowFactors, lowSquares);
  if (isHalf) v128.store(out, first);
  else storeBoth(out, first, scoreOf(high, step, square, highFactors, highSquares));
}

/**
 * Listed rows, four at a time, against 4, 8 or 16 `centers` from `tile`. Callers inline it with a constant count, and
 * the unused sums fall away. Each row's scores lie `line` bytes after the last one's.
 */
function scoreTiles(
  work: Workspace,
  quantized: usize,
  list: usize,
  end: usize,
  tile: usize,
  out: usize,
  line: usize,
  centers: i32,
): void {
  const stride = work.rowBytes;
  const next = tile + work.tileBytes;
  const last = next - TILE_HEADER;
  const zero = i32x4.splat(0);
  do {
    const a = quantized + get<usize>(list, 0) * stride;
    const b = quantized + get<usize>(list, 1) * stride;
    const c = quantized + get<usize>(list, 2) * stride;
    const d = quantized + get<usize>(list, 3) * stride;
    let a0 = zero;
    let a1 = zero;
    let a2 = zero;
    let a3 = zero;
    let b0 = zero;
    let b1 = zero;
    let b2 = zero;
    let b3 = zero;
    let c0 = zero;
    let c1 = zero;
    let c2 = zero;
    let c3 = zero;
    let d0 = zero;
    let d1 = zero;
    let d2 = zero;
    let d3 = zero;
    let atA = a;
    let atB = b;
    let atC = c;
    let atD = d;
    let atTile = tile;
    let atNext = next;
    // Left for V8 to unroll: it puts all the loads of a longer body first, and runs out of registers.
    do {
      const first = v128.load(atTile, TILE_HEADER);
      const second = centers > 4 ? v128.load(atTile, TILE_HEADER + 16) : zero;
      const pairA = v128.load32_splat(atA, QUANTIZED_HEADER);
      const pairB = v128.load32_splat(atB, QUANTIZED_HEADER);
      const pairC = v128.load32_splat(atC, QUANTIZED_HEADER);
      const pairD = v128.load32_splat(atD, QUANTIZED_HEADER);
      a0 = addDot(a0, pairA, first);
      a1 = addDot(a1, pairA, second);
      b0 = addDot(b0, pairB, first);
      b1 = addDot(b1, pairB, second);
      c0 = addDot(c0, pairC, first);
      c1 = addDot(c1, pairC, second);
      d0 = addDot(d0, pairD, first);
      d1 = addDot(d1, pairD, second);
      if (centers > 8) {
        const third = v128.load(atNext, TILE_HEADER);
        const fourth = v128.load(atNext, TILE_HEADER + 16);
        a2 = addDot(a2, pairA, third);
        a3 = addDot(a3, pairA, fourth);
        b2 = addDot(b2, pairB, third);
        b3 = addDot(b3, pairB, fourth);
        c2 = addDot(c2, pairC, third);
        c3 = addDot(c3, pairC, fourth);
        d2 = addDot(d2, pairD, third);
        d3 = addDot(d3, pairD, fourth);
      }
      atA += 4;
      atB += 4;
      atC += 4;
      atD += 4;
      atTile += 32;
      atNext += 32;
    } while (atTile !== last);
    const isHalf = centers === 4;
    let factors0 = v128.load(tile);
    let factors1 = v128.load(tile, 16);
    let squares0 = v128.load(tile, 32);
    let squares1 = v128.load(tile, 48);
    inline.always(storeScores(out, a, a0, a1, factors0, factors1, squares0, squares1, isHalf));
    inline.always(storeScores(out + line, b, b0, b1, factors0, factors1, squares0, squares1, isHalf));
    inline.always(storeScores(out + 2 * line, c, c0, c1, factors0, factors1, squares0, squares1, isHalf));
    inline.always(storeScores(out + 3 * line, d, d0, d1, factors0, factors1, squares0, squares1, isHalf));
    if (centers > 8) {
      factors0 = v128.load(next);
      factors1 = v128.load(next, 16);
      squares0 = v128.load(next, 32);
      squares1 = v128.load(next, 48);
      inline.always(storeScores(out + 32, a, a2, a3, factors0, factors1, squares0, squares1, false));
      inline.always(storeScores(out + line + 32, b, b2, b3, factors0, factors1, squares0, squares1, false));
      inline.always(storeScores(out + 2 * line + 32, c, c2, c3, factors0, factors1, squares0, squares1, false));
      inline.always(storeScores(out + 3 * line + 32, d, d2, d3, factors0, factors1, squares0, squares1, false));
    }
    out += 4 * line;
    list += 16;
  } while (list < end);
}

/**
 * Scores `count` listed rows, from 1 to BATCH, against `width` positions from `first`, into `work.scores`, `width` a
 * row. `first` is a multiple of 8 and `width` of 4. The list must hold valid rows up to the next multiple of four.
 */
export function scoreRows(work: Workspace, quantized: usize, list: usize, count: i32, first: i32, width: i32): void {
  const line = usize(width) * 4;
  const end = list + usize(count) * 4;
  for (let place = 0; place < width; place += 8) {
    const tile = tileAt(work, first + place);
    const out = work.scores + usize(place) * 4;
    if (work.isWide && width - place >= 16) {
      inline.always(scoreTiles(work, quantized, list, end, tile, out, line, 16));
      place += 8;
    } else if (width - place >= 8) {
      inline.always(scoreTiles(work, quantized, list, end, tile, out, line, 8));
    } else {
      inline.always(scoreTiles(work, quantized, list, end, tile, out, line, 4));
    }
  }
}

/** Four partial sums of the dot product of two quantized rows. */
export function dotLanes(row: usize, other: usize, rowBytes: usize): v128 {
  const last = row + rowBytes - 8;
  let sum =
    rowBytes & 8 ? i32x4.splat(0) : i32x4.dot_i16x8_s(v128.load64_zero(last), v128.load64_zero(other + rowBytes - 8));
  if (rowBytes === 16) return sum;
  const end = last - 8;
  do {
    sum = addDot(sum, v128.load(row, QUANTIZED_HEADER), v128.load(other, QUANTIZED_HEADER));
    row += 16;
    other += 16;
  } while (row < end);
  return sum;
}

/** |x̃|² of a row. */
export function squareOf(quantized: usize, stride: usize, row: i32): f32 {
  return load<f32>(quantized + usize(row) * stride, 4);
}
