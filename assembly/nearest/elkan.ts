// Labels a block of rows with the bounds of center-bounds.ts, a row at a time: its own centre first, to tighten the
// upper bound, and then the rivals that are left, four at a time.

import { lowerBound, marginOf, noiseOf, upperBound } from '../filter/error-bounds';
import { BATCH, cardAt, driftAt, Search, valueBytesOf } from '../filter/workspace';
import { closeList, listAllRows, relabel } from '../simd/lists';
import { get, put } from '../simd/values';
import {
  centerBoundsBytes,
  firstRival,
  LOWER_BOUNDS,
  likeliestCenter,
  listRivals,
  MAX_UNITS,
  renewAllBounds,
  unitsBelow,
  unitsGain,
  unitsOffset,
} from './elkan-bounds';
import { decideAmong } from './rerank';
import { multiplyRivals, renewRivals, scoreOne } from './score-list';

/** Returns a row's label, starting from `own`, and renews its bounds; or −1 if it has more than `most` rivals. */
function contestRow(search: Search, values: usize, row: usize, record: usize, own: i32, most: i32): i32 {
  const noise = noiseOf(search, v128.load32_splat(row, 4));
  const margin = marginOf(search, v128.load32_splat(row));
  const ownScore = scoreOne(search, row, own);
  const ownLower = lowerBound(search, ownScore, noise, margin);
  let upper = f32x4.extract_lane(upperBound(search, ownScore, noise, margin), 0);
  const count = listRivals(search, record, upper);
  if (count > most) return -1;
  const offset = unitsOffset(margin);
  const ownUnits = i32x4.extract_lane(unitsBelow(ownScore, noise, unitsGain(search), offset), 0);
  put<i16>(record + LOWER_BOUNDS, own, i16(min(ownUnits + cardAt(search, own).drift, MAX_UNITS)));

  const rivals = search.rivals;
  const ranks = search.ranks;
  let leader = own;
  let standing = f32x4.extract_lane(ownLower, 0);
  let inDoubt = false;
  if (count > 0) {
    multiplyRivals(search, row, count);
    const least = renewRivals(search, row, record, count, noise, offset);
    const isChallenged = v128.any_true(f32x4.le(lowerBound(search, least, noise, margin), f32x4.splat(upper)));
    for (let index = 0; isChallenged && index < count; index += 4) {
      const scores = v128.load(search.scores + usize(index) * 4);
      const lower = inline.always(lowerBound(search, scores, noise, margin));
      if (!v128.any_true(f32x4.le(lower, f32x4.splat(upper)))) continue;
      v128.store(ranks, lower);
      v128.store(ranks, upperBound(search, scores, noise, margin), 16);
      for (let lane = 0; lane < min(count - index, 4); lane++) {
        const nearest = get<f32>(ranks, lane);
        if (nearest > upper) continue;
        inDoubt = !(get<f32>(ranks, lane + 4) < standing);
        if (nearest < standing) standing = nearest;
        if (inDoubt) continue;
        leader = get<i32>(rivals, index + lane);
        upper = get<f32>(ranks, lane + 4);
      }
    }
  }
  if (inDoubt) leader = get<i32>(rivals, decideAmong(search, values, row, listRivals(search, record, upper)));
  put<i16>(record + LOWER_BOUNDS, leader, i16(MAX_UNITS));
  store<f32>(record, upper - driftAt(search.centerDrift, leader).toWrite);
  return leader;
}

export function assignRowsByCenter(
  search: Search,
  rows: usize,
  quantized: usize,
  count: i32,
  labels: usize,
  bounds: usize,
  prune: bool,
): i32 {
  const recordBytes = centerBoundsBytes(search.k);
  const valueBytes = valueBytesOf(search);
  let moves = search.moves;
  // Rows with rivals among half of the centres are left for the dense kernel, which is twice as fast for each.
  let dense = count;
  if (prune) {
    let end = search.active;
    for (let row = 0; row < count; row++) {
      const record = bounds + usize(row) * recordBytes;
      const own = get<i32>(labels, row);
      if (firstRival(search, record, load<f32>(record) + driftAt(search.centerDrift, own).toRead) >= search.k) continue;
      const label = contestRow(
        search,
        rows + usize(row) * valueBytes,
        quantized + usize(row) * search.rowBytes,
        record,
        own,
        search.k >> 1,
      );
      if (label >= 0) moves = relabel(labels, row, label, moves);
      store<i32>(end, row);
      end += usize(label < 0) << 2;
    }
    dense = closeList(search.active, end);
  } else {
    listAllRows(search.active, count);
  }
  for (let first = 0; first < dense; first += BATCH) {
    const listed = min(BATCH, dense - first);
    renewAllBounds(search, quantized, search.active + usize(first) * 4, listed, bounds);
    for (let index = first; index < first + listed; index++) {
      const row = get<usize>(search.active, index);
      const record = bounds + row * recordBytes;
      const own = likeliestCenter(search, record);
      put<i16>(record + LOWER_BOUNDS, own, i16(MAX_UNITS));
      const label = contestRow(
        search,
        rows + row * valueBytes,
        quantized + row * search.rowBytes,
        record,
        own,
        search.k,
      );
      moves = relabel(labels, i32(row), label, moves);
    }
  }
  return i32((moves - search.moves) >> 3);
}
