// Ends contests (contest.ts): a leader that is clear of every rival wins, and the other rows go to doubts.ts.

import { driftAt, Search, valueBytesOf } from '../filter/workspace';
import { decideAmong } from '../nearest/rerank';
import { closeList, prefetchRows, relabel } from '../simd/lists';
import { get, haveSameBits, put } from '../simd/values';
import { lowerBoundsOf } from './bounds';
import { includeLeader } from './scan-groups';

function isReached(search: Search, bounds: usize, count: i32, row: i32, group: i32): bool {
  const lower = get<f32>(lowerBoundsOf(bounds, count, group), row) - driftAt(search.groupDrift, group).toRead;
  return !(lower > get<f32>(search.upper, row));
}

function centersIn(search: Search, group: i32): i32 {
  return min(search.width, search.k - group * search.width);
}

/** Decides a row among the groups that its bounds leave, and renews those bounds. Returns its label. */
function decideRow(search: Search, values: usize, quantized: usize, row: i32, bounds: usize, count: i32): i32 {
  includeLeader(search, row, bounds, count);
  let end = search.rivals;
  for (let group = 0; group < search.groups; group++) {
    if (!inline.always(isReached(search, bounds, count, row, group))) continue;
    const from = search.order + usize(group * search.width) * 4;
    const bytes = usize(centersIn(search, group)) * 4;
    for (let at: usize = 0; at < bytes; at += 16) v128.store(end + at, v128.load(from + at));
    end += bytes;
  }
  const nearest = decideAmong(search, values, quantized + usize(row) * search.rowBytes, closeList(search.rivals, end));
  const label = get<i32>(search.rivals, nearest);
  put<f32>(search.scores, nearest, 1e30);
  for (let group = 0, place = 0; search.rivals + usize(place) * 4 < end; group++) {
    if (!inline.always(isReached(search, bounds, count, row, group))) continue;
    let least = f32x4.splat(1e30);
    for (const last = place + centersIn(search, group); place < last; place++)
      least = f32x4.pmin(least, v128.load32_zero(search.scores + usize(place) * 4));
    put<f32>(
      lowerBoundsOf(bounds, count, group),
      row,
      f32x4.extract_lane(least, 0) + driftAt(search.groupDrift, group).toWrite,
    );
  }
  put<f32>(bounds, row, search.nearestUpper - driftAt(search.centerDrift, label).toWrite);
  return label;
}

/** Decides the rows in `search.list`. Doubts come in crowds where rows repeat, so a repeat copies its twin. */
function decideDoubts(
  search: Search,
  rows: usize,
  quantized: usize,
  labels: usize,
  bounds: usize,
  count: i32,
  doubts: i32,
  moves: usize,
): usize {
  const rowBytes = valueBytesOf(search);
  prefetchRows(rows, rowBytes, search.list, doubts, 4, search.picks);
  let twin = -1;
  for (let index = 0; index < doubts; index++) {
    const row = get<i32>(search.list, index);
    const values = rows + usize(row) * rowBytes;
    if (twin >= 0 && haveSameBits(values, rows + usize(twin) * rowBytes, rowBytes)) {
      for (let at = 0; at <= search.groups * count; at += count)
        put<f32>(bounds, at + row, get<f32>(bounds, at + twin));
      moves = relabel(labels, row, get<i32>(labels, twin), moves);
    } else {
      moves = relabel(labels, row, decideRow(search, values, quantized, row, bounds, count), moves);
      twin = row;
    }
  }
  return moves;
}

/** Ends the active rows' contests. Returns how many changed label, and lists those in `search.moves`. */
export function declareWinners(
  search: Search,
  rows: usize,
  quantized: usize,
  labels: usize,
  bounds: usize,
  count: i32,
  active: i32,
): i32 {
  const leaders = search.leaders;
  const uppers = search.upper;
  const order = search.order;
  const drifts = search.centerDrift;
  let at = search.active;
  let moves = search.moves;
  let doubts = 0;
  const end = at + usize(active) * 4;
  do {
    const row = load<i32>(at);
    const leader = get<i32>(leaders, row);
    if (leader >= 0) {
      const label = get<i32>(order, leader);
      put<f32>(bounds, row, get<f32>(uppers, row) - driftAt(drifts, label).toWrite);
      moves = inline.always(relabel(labels, row, label, moves));
    } else {
      put<i32>(search.list, doubts++, row);
    }
    at += 4;
  } while (at < end);
  if (doubts > 0) moves = decideDoubts(search, rows, quantized, labels, bounds, count, doubts, moves);
  return i32((moves - search.moves) >> 3);
}
