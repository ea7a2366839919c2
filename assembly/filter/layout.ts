// Where each array of a Workspace lies.
import { BIT_PLACES_BYTES } from '../simd/bitset';
import { roundUp } from '../simd/values';
import { LANES_BYTES, PANEL_ROWS } from './panel';
import { quantizedBytes, quantizeWorkBytes } from './quantize';
import { BATCH, TILE_HEADER, Workspace } from './workspace';

/**
 * Sets `field` of the Workspace at `base`, unless that is 0, and returns where the next array starts. Each array is
 * followed by at least 64 spare bytes, for the padding of lists and for vector stores that run past its end.
 */
function place(base: usize, field: usize, at: usize, bytes: usize): usize {
  if (base) store<usize>(base + field, base + at);
  return (at + bytes + 127) & ~63;
}

/**
 * Lays out a Workspace at `base` and returns its size. With a base of 0 it only measures. `groupSize` is a multiple of
 * 8, or at least k.
 */
export function layOutWorkspace(base: usize, k: i32, d: i32, groupSize: i32, blockRows: i32, isWide: bool): usize {
  const width = roundUp(min(groupSize, k), 4);
  const positions = usize(roundUp(k, 8));
  const groups = usize((k + width - 1) / width);
  const rows = usize(roundUp(blockRows, 32));
  const rowBytes = quantizedBytes(d);
  const tileBytes = TILE_HEADER + usize((d + 1) >> 1) * 32;
  const alignedBytes = usize(roundUp(d, 32)) * 2;
  let at: usize = (offsetof<Workspace>() + 63) & ~63;
  at = place(base, offsetof<Workspace>('order'), at, positions * 4);
  at = place(base, offsetof<Workspace>('positionOf'), at, positions * 4);
  at = place(base, offsetof<Workspace>('quantizedCenters'), at, positions * rowBytes);
  at = place(base, offsetof<Workspace>('alignedCenters'), at, positions * alignedBytes);
  at = place(base, offsetof<Workspace>('tiles'), at, (positions / 8) * tileBytes);
  at = place(base, offsetof<Workspace>('exactTiles'), at, positions * usize(d) * 8);
  at = place(base, offsetof<Workspace>('centerHeaders'), at, positions * 16);
  at = place(base, offsetof<Workspace>('positionHeaders'), at, positions * 16);
  at = place(base, offsetof<Workspace>('centerDrift'), at, positions * 16);
  at = place(base, offsetof<Workspace>('groupDrift'), at, groups * 16);
  at = place(base, offsetof<Workspace>('unitsToWrite'), at, positions * 2);
  at = place(base, offsetof<Workspace>('unitsToRead'), at, positions * 2);
  at = place(base, offsetof<Workspace>('ownMask'), at + positions * 4, positions * 4);
  at = place(base, offsetof<Workspace>('bitPlaces'), at, BIT_PLACES_BYTES);
  at = place(base, offsetof<Workspace>('activeRows'), at, rows * 4);
  at = place(base, offsetof<Workspace>('reachedRows'), at, rows * 4);
  at = place(base, offsetof<Workspace>('nearTies'), at, rows * 4);
  at = place(base, offsetof<Workspace>('moves'), at, rows * 8);
  at = place(base, offsetof<Workspace>('challenged'), at, rows / 8);
  at = place(base, offsetof<Workspace>('leastLower'), at, rows * 4);
  at = place(base, offsetof<Workspace>('upper'), at, rows * 4);
  at = place(base, offsetof<Workspace>('upperUnits'), at, rows * 2);
  at = place(base, offsetof<Workspace>('best'), at, rows * 4);
  at = place(base, offsetof<Workspace>('bestLower'), at, rows * 4);
  at = place(base, offsetof<Workspace>('scores'), at, BATCH * width * 4);
  at = place(base, offsetof<Workspace>('ownCenters'), at, BATCH * 4);
  at = place(base, offsetof<Workspace>('ownDots'), at, BATCH * 16);
  at = place(base, offsetof<Workspace>('othersLower'), at, BATCH * 4);
  at = place(base, offsetof<Workspace>('scoreLimits'), at, BATCH * 4);
  at = place(base, offsetof<Workspace>('keptPlaces'), at, max<usize>(BATCH * 4, rows));
  at = place(base, offsetof<Workspace>('topTwo'), at, BATCH * 16);
  at = place(base, offsetof<Workspace>('panel'), at, rowBytes * PANEL_ROWS + 64);
  at = place(base, offsetof<Workspace>('panelDots'), at, width * PANEL_ROWS * 4);
  at = place(base, offsetof<Workspace>('lanes'), at, LANES_BYTES);
  at = place(base, offsetof<Workspace>('alignedRow'), at, alignedBytes);
  at = place(base, offsetof<Workspace>('candidates'), at, positions * 4);
  at = place(base, offsetof<Workspace>('candidateDots'), at, max(positions, rows) * 4);
  at = place(base, offsetof<Workspace>('candidateLower'), at, positions * 4);
  at = place(base, offsetof<Workspace>('candidateFloors'), at, positions * 4);
  at = place(base, offsetof<Workspace>('finalists'), at, positions * 4);
  at = place(base, offsetof<Workspace>('finalistSquares'), at, positions * 8);
  at = place(base, offsetof<Workspace>('rowValues'), at, usize(d) * 8);
  at = place(base, offsetof<Workspace>('positionSquares'), at, positions * 8);
  at = place(base, offsetof<Workspace>('reachedGroups'), at, groups * 4);
  at = place(base, offsetof<Workspace>('groupSquares'), at, groups * 8);
  at = place(base, offsetof<Workspace>('bitset'), at, max(rows, positions) / 8);
  at = place(base, offsetof<Workspace>('scaledOffsets'), at, positions * 4);
  at = place(base, offsetof<Workspace>('quantizeWork'), at, quantizeWorkBytes(d));
  at = place(base, offsetof<Workspace>('sink'), at, 128);
  if (base) {
    const work = changetype<Workspace>(base);
    work.k = k;
    work.d = d;
    work.positions = roundUp(k, 4);
    work.width = width;
    work.groups = i32(groups);
    work.tileBytes = tileBytes;
    work.rowBytes = rowBytes;
    work.alignedBytes = alignedBytes;
    work.isWide = isWide;
  }
  return at;
}
