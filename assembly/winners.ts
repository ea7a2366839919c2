// Ends contests (contest.ts): a leader that is clear of every rival wins, and the other rows are decided exactly.
import { includeLeader } from './contest';
import { decideExactly } from './exact';
import { prefetchRows, relabel } from './lists';
import { driftAt, Search } from './search';
import { get, haveSameBits, put } from './values';

/** Decides the rows in `search.list` exactly. Doubts come in crowds where rows repeat, so a repeat copies its twin. */
function decideDoubts<T>(
  search: Search,
  rows: usize,
  labels: usize,
  bounds: usize,
  count: i32,
  doubts: i32,
  moves: usize,
): usize {
  const rowBytes = usize(search.d) * sizeof<T>();
  prefetchRows(rows, rowBytes, search.list, doubts, 4, search.picks);
  let twin = -1;
  for (let index = 0; index < doubts; index++) {
    const row = get<i32>(search.list, index);
    if (twin >= 0 && haveSameBits(rows + usize(row) * rowBytes, rows + usize(twin) * rowBytes, rowBytes)) {
      for (let at = 0; at <= search.groups * count; at += count)
        put<f32>(bounds, at + row, get<f32>(bounds, at + twin));
      moves = relabel(labels, row, get<i32>(labels, twin), moves);
    } else {
      includeLeader(search, row, bounds, count);
      moves = relabel(
        labels,
        row,
        decideExactly<T>(search, rows, row, count, bounds, get<f32>(search.upper, row)),
        moves,
      );
      twin = row;
    }
  }
  return moves;
}

/** Ends the active rows' contests. Returns how many changed label, and lists those in `search.moves`. */
export function declareWinners<T>(
  search: Search,
  rows: usize,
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
  if (doubts > 0) moves = decideDoubts<T>(search, rows, labels, bounds, count, doubts, moves);
  return i32((moves - search.moves) >> 3);
}
