// Labels a block of rows with the bounds of elkan-bounds.ts, a row at a time: its own centre first, to tighten the
// upper bound, and then the centres still reached, four at a time.

import { lowerBound, marginOf, noiseOf, upperBound } from '../filter/error-bounds';
import { NEAREST_LOWER, NEAREST_UPPER } from '../filter/top-two';
import { BATCH, centerHeaderAt, driftAt, valueBytesOf, Workspace } from '../filter/workspace';
import { closeList, listAllRows, relabel } from '../simd/lists';
import { get, put } from '../simd/values';
import { multiplyCandidates, renewCandidates, scoreOne } from './candidates';
import {
  centerBoundsBytes,
  firstReachedCenter,
  LOWER_BOUNDS,
  likeliestCenter,
  listReachedCenters,
  MAX_UNITS,
  renewAllBounds,
  unitsBelow,
  unitsGain,
  unitsOffset,
} from './elkan-bounds';
import { rerank } from './rerank';

/** Returns a row's label, starting from `own`, and renews its bounds; or −1 if it has more than `most` candidates. */
function labelRow(work: Workspace, values: usize, row: usize, record: usize, own: i32, most: i32): i32 {
  const noise = noiseOf(work, v128.load32_splat(row, 4));
  const margin = marginOf(work, v128.load32_splat(row));
  const ownScore = scoreOne(work, row, own);
  const ownLower = lowerBound(work, ownScore, noise, margin);
  let upper = f32x4.extract_lane(upperBound(work, ownScore, noise, margin), 0);
  const count = listReachedCenters(work, record, upper);
  if (count > most) return -1;
  const offset = unitsOffset(margin);
  const ownUnits = i32x4.extract_lane(unitsBelow(ownScore, noise, unitsGain(work), offset), 0);
  put<i16>(record + LOWER_BOUNDS, own, i16(min(ownUnits + centerHeaderAt(work, own).drift, MAX_UNITS)));

  const candidates = work.candidates;
  let best = own;
  let bestLower = f32x4.extract_lane(ownLower, 0);
  let isNearTie = false;
  if (count > 0) {
    multiplyCandidates(work, row, count);
    const least = renewCandidates(work, row, record, count, noise, offset);
    const isChallenged = v128.any_true(f32x4.le(lowerBound(work, least, noise, margin), f32x4.splat(upper)));
    for (let index = 0; isChallenged && index < count; index += 4) {
      const scores = v128.load(work.candidateScores + usize(index) * 4);
      const lower = inline.always(lowerBound(work, scores, noise, margin));
      if (!v128.any_true(f32x4.le(lower, f32x4.splat(upper)))) continue;
      v128.store(work.topTwo, lower, NEAREST_LOWER);
      v128.store(work.topTwo, upperBound(work, scores, noise, margin), NEAREST_UPPER);
      for (let lane = 0; lane < min(count - index, 4); lane++) {
        const nearest = get<f32>(work.topTwo + NEAREST_LOWER, lane);
        if (nearest > upper) continue;
        isNearTie = !(get<f32>(work.topTwo + NEAREST_UPPER, lane) < bestLower);
        if (nearest < bestLower) bestLower = nearest;
        if (isNearTie) continue;
        best = get<i32>(candidates, index + lane);
        upper = get<f32>(work.topTwo + NEAREST_UPPER, lane);
      }
    }
  }
  if (isNearTie) best = get<i32>(candidates, rerank(work, values, row, listReachedCenters(work, record, upper)));
  put<i16>(record + LOWER_BOUNDS, best, i16(MAX_UNITS));
  store<f32>(record, upper - driftAt(work.centerDrift, best).toWrite);
  return best;
}

export function assignRowsByCenter(
  work: Workspace,
  rows: usize,
  quantized: usize,
  count: i32,
  labels: usize,
  bounds: usize,
  prune: bool,
): i32 {
  const recordBytes = centerBoundsBytes(work.k);
  const valueBytes = valueBytesOf(work);
  let moves = work.moves;
  // Rows that reach half of the centres are scored against all of them, which is twice as fast for each.
  let dense = count;
  if (prune) {
    let end = work.activeRows;
    for (let row = 0; row < count; row++) {
      const record = bounds + usize(row) * recordBytes;
      const own = get<i32>(labels, row);
      if (firstReachedCenter(work, record, load<f32>(record) + driftAt(work.centerDrift, own).toRead) >= work.k)
        continue;
      const label = labelRow(
        work,
        rows + usize(row) * valueBytes,
        quantized + usize(row) * work.rowBytes,
        record,
        own,
        work.k >> 1,
      );
      if (label >= 0) moves = relabel(labels, row, label, moves);
      store<i32>(end, row);
      end += usize(label < 0) << 2;
    }
    dense = closeList(work.activeRows, end);
  } else {
    listAllRows(work.activeRows, count);
  }
  for (let first = 0; first < dense; first += BATCH) {
    const listed = min(BATCH, dense - first);
    renewAllBounds(work, quantized, work.activeRows + usize(first) * 4, listed, bounds);
    for (let index = first; index < first + listed; index++) {
      const row = get<usize>(work.activeRows, index);
      const record = bounds + row * recordBytes;
      const own = likeliestCenter(work, record);
      put<i16>(record + LOWER_BOUNDS, own, i16(MAX_UNITS));
      const label = labelRow(work, rows + row * valueBytes, quantized + row * work.rowBytes, record, own, work.k);
      moves = relabel(labels, i32(row), label, moves);
    }
  }
  return i32((moves - work.moves) >> 3);
}
