// The inner loop: approximate squared distances from int16 dot products, four rows against eight centres at a time.
//
// For stand-ins x̃ = sx·qx and c̃ = sc·qc (quantize.ts), the score is t = |x̃|² + |c̃|² − 2·sx·sc·(qx·qc). The dot
// product is exact. With u = 2^−24, r = |x̃| and D = |x̃ − c̃|, and as |c̃| ≤ r + D,
//
//   |t − D²| ≤ 12u·(|x̃|² + |c̃|²) ≤ 36u·r² + 24u·D²     from float32, and
//   |distance − D| ≤ m + g + 2^−39                       from the stand-ins' errors, m ≤ ε·r and g ≤ ε·(r + D).
//
// Both can be bounded from the row alone (margins.ts). A score only ever rules a centre out.
import { sumOfPairs } from '../simd/lanes';
import { get } from '../simd/values';
import { QUANTIZED_HEADER } from './quantize';
import { Search, TILE_HEADER } from './workspace';

export function scoreOf(dots: v128, rowStep: v128, rowSquare: v128, steps: v128, squares: v128): v128 {
  return f32x4.add(f32x4.add(rowSquare, squares), f32x4.mul(f32x4.convert_i32x4_s(dots), f32x4.mul(rowStep, steps)));
}

export function addDot(sum: v128, row: v128, centers: v128): v128 {
  return i32x4.add(sum, i32x4.dot_i16x8_s(row, centers));
}

/** Listed rows against the two tiles from `tile`. Each row's scores lie `line` bytes after the last one's. */
function scoreEight(
  search: Search,
  quantized: usize,
  list: usize,
  end: usize,
  tile: usize,
  out: usize,
  line: usize,
): void {
  const stride = search.rowBytes;
  const tileBytes = search.tileBytes;
  const last = tile + tileBytes - TILE_HEADER;
  do {
    const a = quantized + get<usize>(list, 0) * stride;
    const b = quantized + get<usize>(list, 1) * stride;
    const c = quantized + get<usize>(list, 2) * stride;
    const d = quantized + get<usize>(list, 3) * stride;
    let a0 = i32x4.splat(0);
    let a1 = a0;
    let b0 = a0;
    let b1 = a0;
    let c0 = a0;
    let c1 = a0;
    let d0 = a0;
    let d1 = a0;
    let atA = a;
    let atB = b;
    let atC = c;
    let atD = d;
    let atLow = tile;
    let atHigh = tile + tileBytes;
    // Left for V8 to unroll: it puts all the loads of a longer body first, and runs out of registers.
    do {
      const low = v128.load(atLow, TILE_HEADER);
      const high = v128.load(atHigh, TILE_HEADER);
      const pairA = v128.load32_splat(atA, QUANTIZED_HEADER);
      const pairB = v128.load32_splat(atB, QUANTIZED_HEADER);
      const pairC = v128.load32_splat(atC, QUANTIZED_HEADER);
      const pairD = v128.load32_splat(atD, QUANTIZED_HEADER);
      a0 = addDot(a0, pairA, low);
      a1 = addDot(a1, pairA, high);
      b0 = addDot(b0, pairB, low);
      b1 = addDot(b1, pairB, high);
      c0 = addDot(c0, pairC, low);
      c1 = addDot(c1, pairC, high);
      d0 = addDot(d0, pairD, low);
      d1 = addDot(d1, pairD, high);
      atA += 4;
      atB += 4;
      atC += 4;
      atD += 4;
      atLow += 16;
      atHigh += 16;
    } while (atLow !== last);
    const lowSteps = v128.load(tile);
    const lowSquares = v128.load(tile, 16);
    const highSteps = v128.load(tile + tileBytes);
    const highSquares = v128.load(tile + tileBytes, 16);
    let step = v128.load32_splat(a);
    let square = v128.load32_splat(a, 4);
    v128.store(out, scoreOf(a0, step, square, lowSteps, lowSquares));
    v128.store(out, scoreOf(a1, step, square, highSteps, highSquares), 16);
    step = v128.load32_splat(b);
    square = v128.load32_splat(b, 4);
    v128.store(out + line, scoreOf(b0, step, square, lowSteps, lowSquares));
    v128.store(out + line, scoreOf(b1, step, square, highSteps, highSquares), 16);
    step = v128.load32_splat(c);
    square = v128.load32_splat(c, 4);
    v128.store(out + 2 * line, scoreOf(c0, step, square, lowSteps, lowSquares));
    v128.store(out + 2 * line, scoreOf(c1, step, square, highSteps, highSquares), 16);
    step = v128.load32_splat(d);
    square = v128.load32_splat(d, 4);
    v128.store(out + 3 * line, scoreOf(d0, step, square, lowSteps, lowSquares));
    v128.store(out + 3 * line, scoreOf(d1, step, square, highSteps, highSquares), 16);
    out += 4 * line;
    list += 16;
  } while (list < end);
}

/** The same for one tile. If `isHalf` of it is padding, its lanes take two centres, and two pairs of columns for each. */
function scoreTile(
  search: Search,
  quantized: usize,
  list: usize,
  end: usize,
  tile: usize,
  out: usize,
  line: usize,
  isHalf: bool,
): void {
  const stride = search.rowBytes;
  const tileBytes = search.tileBytes;
  const last = tile + tileBytes - TILE_HEADER;
  do {
    const a = quantized + get<usize>(list, 0) * stride;
    const b = quantized + get<usize>(list, 1) * stride;
    const c = quantized + get<usize>(list, 2) * stride;
    const d = quantized + get<usize>(list, 3) * stride;
    let sumA = i32x4.splat(0);
    let sumB = sumA;
    let sumC = sumA;
    let sumD = sumA;
    let atA = a + QUANTIZED_HEADER;
    let atB = b + QUANTIZED_HEADER;
    let atC = c + QUANTIZED_HEADER;
    let atD = d + QUANTIZED_HEADER;
    let atTile = tile;
    do {
      const first = v128.load(atTile, TILE_HEADER);
      // With an odd number of pairs this reads the next tile's header, against the zeros that end each row.
      const second = v128.load(atTile, TILE_HEADER + 16);
      if (isHalf) {
        const both = v128.shuffle<i32>(first, second, 0, 4, 1, 5);
        sumA = addDot(sumA, v128.load64_splat(atA), both);
        sumB = addDot(sumB, v128.load64_splat(atB), both);
        sumC = addDot(sumC, v128.load64_splat(atC), both);
        sumD = addDot(sumD, v128.load64_splat(atD), both);
      } else {
        sumA = addDot(addDot(sumA, v128.load32_splat(atA), first), v128.load32_splat(atA, 4), second);
        sumB = addDot(addDot(sumB, v128.load32_splat(atB), first), v128.load32_splat(atB, 4), second);
        sumC = addDot(addDot(sumC, v128.load32_splat(atC), first), v128.load32_splat(atC, 4), second);
        sumD = addDot(addDot(sumD, v128.load32_splat(atD), first), v128.load32_splat(atD, 4), second);
      }
      atA += 8;
      atB += 8;
      atC += 8;
      atD += 8;
      atTile += 32;
    } while (atTile < last);
    if (isHalf) {
      sumA = sumOfPairs(sumA, sumA);
      sumB = sumOfPairs(sumB, sumB);
      sumC = sumOfPairs(sumC, sumC);
      sumD = sumOfPairs(sumD, sumD);
    }
    const steps = v128.load(tile);
    const squares = v128.load(tile, 16);
    v128.store(out, scoreOf(sumA, v128.load32_splat(a), v128.load32_splat(a, 4), steps, squares));
    v128.store(out + line, scoreOf(sumB, v128.load32_splat(b), v128.load32_splat(b, 4), steps, squares));
    v128.store(out + 2 * line, scoreOf(sumC, v128.load32_splat(c), v128.load32_splat(c, 4), steps, squares));
    v128.store(out + 3 * line, scoreOf(sumD, v128.load32_splat(d), v128.load32_splat(d, 4), steps, squares));
    out += 4 * line;
    list += 16;
  } while (list < end);
}

/**
 * Scores `count` listed rows, from 1 to BATCH, against `width` positions from `first`, into `search.scores`, `width` a
 * row. The list must hold valid rows up to the next multiple of four.
 */
export function scoreRows(search: Search, quantized: usize, list: usize, count: i32, first: i32, width: i32): void {
  const line = usize(width) * 4;
  const end = list + usize(count) * 4;
  for (let place = 0; place < width; place += 8) {
    const tile = search.tiles + usize((first + place) >> 2) * search.tileBytes;
    const out = search.scores + usize(place) * 4;
    if (width - place >= 8) scoreEight(search, quantized, list, end, tile, out, line);
    else scoreTile(search, quantized, list, end, tile, out, line, first + place + 2 >= search.k);
  }
}

/** Four partial sums of the dot product of two int16 rows. */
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

/** r² of a row. */
export function squareOf(quantized: usize, stride: usize, row: i32): f32 {
  return load<f32>(quantized + usize(row) * stride, 4);
}
