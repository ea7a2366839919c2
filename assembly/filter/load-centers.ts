// Puts centres into a Search.

import { fillBitPlaces } from '../simd/bitset';
import { get, put } from '../simd/values';
import { setErrorBounds } from './error-bounds';
import { QUANTIZED_HEADER, quantizeRows } from './quantize';
import { BATCH, cardAt, driftAt, FAR, Search, TILE_HEADER } from './workspace';

function fillTileLane(search: Search, position: i32, quantized: usize): void {
  let lane = search.tiles + usize(position >> 2) * search.tileBytes + usize(position & 3) * 4;
  const isWild = load<f32>(quantized, 4) === Infinity;
  if (isWild) search.floor = f32x4.splat(Infinity);
  const margin = f32x4.mul(v128.load32_splat(quantized), search.marginPerStep);
  search.widestCenterMargin = f32x4.pmax(search.widestCenterMargin, margin);
  store<f32>(lane, -2 * load<f32>(quantized));
  store<f32>(lane, position >= search.k ? FAR : isWild ? 0 : load<f32>(quantized, 4), 16);
  for (const end = quantized + usize(search.d) * 2; quantized < end; quantized += 4, lane += 16) {
    store<i32>(lane, load<i32>(quantized, QUANTIZED_HEADER), TILE_HEADER);
  }
}

/** `order` lists the centres by position, or is 0 for their own order. Drift starts at zero. */
export function loadCenters(search: Search, centers: usize, order: usize, origin: usize, scale: f64): void {
  const d = search.d;
  search.centers = centers;
  search.scale = scale;
  search.gapCredit = 0;
  search.denseBlocks = 0;
  memory.fill(search.zeros, 0, BATCH * 4);
  setErrorBounds(search);
  fillBitPlaces(search.bitPlaces);
  quantizeRows<f64>(centers, search.k, d, origin, scale, search.quantizedCenters, search.distances);
  for (let position = 0; position < search.positions; position++) {
    const real = min(position, search.k - 1);
    const center = order ? get<i32>(order, real) : real;
    put<i32>(search.order, position, center);
    put<i32>(search.positionOf, center, real);
    put<i32>(search.blind, -position, i32.MIN_VALUE);
    put<i32>(search.blind, position, i32.MIN_VALUE);
    v128.store(changetype<usize>(driftAt(search.centerDrift, center)), i32x4.splat(0));
    const quantized = search.quantizedCenters + usize(center) * search.rowBytes;
    fillTileLane(search, position, quantized);
    const card = cardAt(search, center);
    card.factor = -2 * load<f32>(quantized);
    card.square = load<f32>(quantized, 4);
    card.drift = 0;
    card.position = real;
  }
  store<f32>(search.blind, FAR);
  for (let group = 0; group < search.groups; group++) {
    v128.store(changetype<usize>(driftAt(search.groupDrift, group)), i32x4.splat(0));
  }
  for (let place = 0; place < BATCH; place++) put<i32>(search.everyPlace, place, place);
}
