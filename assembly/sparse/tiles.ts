// k vectors in float32, stored by column, so that each non-zero of a row is a multiply and add across them. A tile
// holds 32 of them, whose sums fill eight registers. The last tile is as narrow as it can be.
import { get, roundUp } from '../simd/values';
import { prefetchColumns, Rows, startOf } from './rows';

export const TILE = 32;

/** The bytes of one column of the tile that starts with vector `first`. */
export function tileStride(k: i32, first: i32): usize {
  return usize(min(TILE, roundUp(k - first, 4))) * 4;
}

/** Where column 0 of a vector lies. */
export function laneOf(tiles: usize, d: i32, vector: i32): usize {
  return tiles + (usize(vector & -TILE) * usize(d) + usize(vector & (TILE - 1))) * 4;
}

/** Once it is inlined, the tests of `width` vanish. */
function dotsOfWidth(width: i32, index: usize, end: usize, value: usize, scale: f64, tile: usize, out: usize): void {
  let s0 = f32x4.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let s4 = s0;
  let s5 = s0;
  let s6 = s0;
  let s7 = s0;
  for (; index < end; index += 4, value += 8) {
    const x = f32x4.splat(f32(load<f64>(value) * scale));
    const column = tile + usize(load<i32>(index) * width * 16);
    s0 = f32x4.add(s0, f32x4.mul(x, v128.load(column)));
    if (width > 1) s1 = f32x4.add(s1, f32x4.mul(x, v128.load(column, 16)));
    if (width > 2) s2 = f32x4.add(s2, f32x4.mul(x, v128.load(column, 32)));
    if (width > 3) s3 = f32x4.add(s3, f32x4.mul(x, v128.load(column, 48)));
    if (width > 4) s4 = f32x4.add(s4, f32x4.mul(x, v128.load(column, 64)));
    if (width > 5) s5 = f32x4.add(s5, f32x4.mul(x, v128.load(column, 80)));
    if (width > 6) s6 = f32x4.add(s6, f32x4.mul(x, v128.load(column, 96)));
    if (width > 7) s7 = f32x4.add(s7, f32x4.mul(x, v128.load(column, 112)));
  }
  v128.store(out, s0);
  if (width > 1) v128.store(out, s1, 16);
  if (width > 2) v128.store(out, s2, 32);
  if (width > 3) v128.store(out, s3, 48);
  if (width > 4) v128.store(out, s4, 64);
  if (width > 5) v128.store(out, s5, 80);
  if (width > 6) v128.store(out, s6, 96);
  if (width > 7) v128.store(out, s7, 112);
}

/** The dot products of a scaled row with the vectors of one tile. */
export function tileDots(rows: Rows, row: i32, tile: usize, stride: usize, out: usize): void {
  const start = usize(startOf(rows, row));
  const index = rows.indices + start * 4;
  const end = rows.indices + usize(startOf(rows, row + 1)) * 4;
  const value = rows.values + start * 8;
  const scale = rows.scale;
  store<i32>(out, prefetchColumns(rows, row, tile, stride));
  if (stride === 128) inline.always(dotsOfWidth(8, index, end, value, scale, tile, out));
  else if (stride === 112) inline.always(dotsOfWidth(7, index, end, value, scale, tile, out));
  else if (stride === 96) inline.always(dotsOfWidth(6, index, end, value, scale, tile, out));
  else if (stride === 80) inline.always(dotsOfWidth(5, index, end, value, scale, tile, out));
  else if (stride === 64) inline.always(dotsOfWidth(4, index, end, value, scale, tile, out));
  else if (stride === 48) inline.always(dotsOfWidth(3, index, end, value, scale, tile, out));
  else if (stride === 32) inline.always(dotsOfWidth(2, index, end, value, scale, tile, out));
  else inline.always(dotsOfWidth(1, index, end, value, scale, tile, out));
}

export function dotsBytes(k: i32): usize {
  return usize(roundUp(k, 4)) * 4;
}

/** The dot products of the listed rows with all k vectors. One tile at a time, so that it stays in cache. */
export function listDots(rows: Rows, list: usize, count: i32, tiles: usize, k: i32, d: i32, out: usize): void {
  for (let first = 0; first < k; first += TILE) {
    const tile = laneOf(tiles, d, first);
    const stride = tileStride(k, first);
    for (let at = 0; at < count; at++)
      tileDots(rows, get<i32>(list, at), tile, stride, out + usize(at) * dotsBytes(k) + usize(first) * 4);
  }
}
