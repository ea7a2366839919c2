// Labels a block of rows. Bounds rule out most groups, the filter ranks the centres of the rest, and a row whose best
// centre is not clear of the next by the filter's error is decided exactly.
import { listActive, listCandidates } from './bounds';
import { challengeLeaders, includeLeader, openContests } from './contest';
import { contestDensely } from './dense';
import { decideExactly } from './exact';
import { listAllRows, listMarked, prefetchRows, relabel } from './lists';
import { confirmLabels, openWithOwnCenters } from './own';
import { driftAt, MOST_DENSE_CENTERS, Search } from './search';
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
function declareWinners<T>(search: Search, rows: usize, labels: usize, bounds: usize, count: i32, active: i32): i32 {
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

/** Holds the contests of rows that have several groups' bounds. Leaves active those whose own centre was challenged. */
function challengeOwnCenters(
  search: Search,
  quantized: usize,
  labels: usize,
  bounds: usize,
  count: i32,
  active: i32,
): i32 {
  openWithOwnCenters(search, quantized, labels, bounds, active);
  memory.fill(search.contested, 0, (count >> 3) + 1);
  let visits = 0;
  for (let group = 0; group < search.groups; group++) {
    const listed = listCandidates(search, bounds, count, group);
    visits += listed;
    challengeLeaders(search, quantized, search.list, listed, group, bounds, count);
  }
  if (visits + active > (count * search.groups * 5) >> 3) search.denseBlocks = 15;
  return listMarked(search.contested, count, search.bitPlaces, search.active);
}

export function assignRows<T>(
  search: Search,
  rows: usize,
  quantized: usize,
  count: i32,
  labels: usize,
  bounds: usize,
  prune: bool,
): i32 {
  let active = count;
  if (search.groups > 1 && search.k <= MOST_DENSE_CENTERS && count % 4 === 0 && (!prune || search.denseBlocks-- > 0)) {
    listAllRows(search.active, count);
    contestDensely(search, quantized, bounds, count);
    return declareWinners<T>(search, rows, labels, bounds, count, count);
  }
  if (prune) {
    active = listActive(search, bounds, labels, count);
    if (active === 0) return 0;
    // The processor fetches ahead by itself only while most rows are visited, in order.
    if (active < count / 3) prefetchRows(quantized, search.rowBytes, search.active, active, 4, search.picks);
    active =
      search.groups > 1
        ? challengeOwnCenters(search, quantized, labels, bounds, count, active)
        : confirmLabels(search, quantized, labels, bounds, count, active);
    if (active === 0) return 0;
  } else {
    listAllRows(search.active, count);
  }
  if (!prune || search.groups === 1) {
    openContests(search, quantized, search.active, active, 0, bounds, count);
    for (let group = 1; group < search.groups; group++)
      challengeLeaders(search, quantized, search.active, active, group, bounds, count);
  }
  return declareWinners<T>(search, rows, labels, bounds, count, active);
}
