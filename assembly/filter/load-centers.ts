// Puts centres into a Workspace.
import { fillBitPlaces } from '../simd/bitset';
import { storeBoth } from '../simd/lanes';
import { get, put, roundUp } from '../simd/values';
import { MAX_CENTER_STEP, OUT_OF_RANGE_SCORE, setErrorBounds } from './error-bounds';
import { QUANTIZED_HEADER, quantizeRows } from './quantize';
import { centerHeaderAt, driftAt, FAR, positionHeaderAt, TILE_HEADER, tileAt, Workspace } from './workspace';

function fillTileLane(work: Workspace, position: i32, quantized: usize, factor: f32, square: f32): void {
  let lane = tileAt(work, position) + usize(position & 7) * 4;
  const end = quantized + usize(work.d) * 2;
  store<f32>(lane, factor);
  store<f32>(lane, square, 32);
  do {
    store<i32>(lane, load<i32>(quantized, QUANTIZED_HEADER), TILE_HEADER);
    quantized += 4;
    lane += 32;
  } while (quantized < end);
}

/** Copies the int16 of a quantized row to `out`, and pads them to `work.alignedBytes`. */
export function alignRow(work: Workspace, row: usize, out: usize): void {
  const zero = i32x4.splat(0);
  const padding = out + work.rowBytes - QUANTIZED_HEADER;
  do {
    storeBoth(out, v128.load(row, QUANTIZED_HEADER), v128.load(row, QUANTIZED_HEADER + 16));
    row += 32;
    out += 32;
  } while (out < padding);
  // What runs past the end lands in spare bytes, or in an entry that is written later.
  storeBoth(padding, zero, zero);
  storeBoth(padding + 32, zero, zero);
}

/** Positions past the last centre repeat it, with a score of FAR. */
function loadPosition(work: Workspace, position: i32, order: usize): void {
  const real = min(position, work.k - 1);
  const center = order ? get<i32>(order, real) : real;
  const quantized = work.quantizedCenters + usize(center) * work.rowBytes;
  const step = load<f32>(quantized);
  const square = load<f32>(quantized, 4) === Infinity ? OUT_OF_RANGE_SCORE : load<f32>(quantized, 4);
  work.maxCenterMargin = max(work.maxCenterMargin, step * work.marginPerStep);
  put<i32>(work.order, position, center);
  put<i32>(work.positionOf, center, real);
  put<i32>(work.ownMask, -position, i32.MIN_VALUE);
  put<i32>(work.ownMask, position, i32.MIN_VALUE);
  v128.store(changetype<usize>(driftAt(work.centerDrift, center)), i32x4.splat(0));
  fillTileLane(work, position, quantized, -2 * step, position < work.k ? square : FAR);
  const byCenter = centerHeaderAt(work, center);
  byCenter.factor = -2 * step;
  byCenter.square = square;
  byCenter.drift = 0;
  byCenter.position = real;
  const byPosition = positionHeaderAt(work, position);
  byPosition.factor = -2 * step;
  byPosition.square = square;
  byPosition.placeInGroup = position % work.width;
}

/** `order` lists the centres by position, or is 0 for their own order. Drift starts at zero. */
export function loadCenters(work: Workspace, centers: usize, order: usize, origin: usize, scale: f64): void {
  work.centers = centers;
  work.scale = scale;
  work.hasExactTiles = false;
  work.byCenter = false;
  work.gapCredit = 0;
  work.blocksWithoutBounds = 0;
  work.blocksWithoutGroups = 0;
  work.blocksWithoutListing = 0;
  setErrorBounds(work);
  fillBitPlaces(work.bitPlaces);
  quantizeRows<f64>(centers, work.k, work.d, origin, scale, MAX_CENTER_STEP, work.quantizedCenters, work.quantizeWork);
  for (let position = 0; position < roundUp(work.k, 8); position++) loadPosition(work, position, order);
  for (let center: usize = 0; center < usize(work.k); center++)
    alignRow(work, work.quantizedCenters + center * work.rowBytes, work.alignedCenters + center * work.alignedBytes);
  store<f32>(work.ownMask, FAR);
  memory.fill(work.groupDrift, 0, usize(work.groups) * 16);
}
