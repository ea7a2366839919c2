// Labels a block of rows. Bounds rule out most groups, the filter ranks the centres of the rest, and a row whose best
// centre is not clear of the next by the filter's error is decided exactly.

import { MAX_DENSE_CENTERS, Search } from '../filter/workspace';
import { listMarked } from '../simd/bitset';
import { listAllRows, prefetchRows } from '../simd/lists';
import { listActive, listCandidates } from './bounds';
import { contestDensely } from './full-scan';
import { confirmLabels } from './one-group';
import { challengeLeaders, openContests } from './scan-groups';
import { openWithOwnCenters } from './tighten';
import { declareWinners } from './write-labels';

/** After a block for which bounds left more than this share of the distances, so many blocks go without them. */
const DENSE_SHARE: f32 = 0.625;
const DENSE_BLOCKS = 15;

/** Holds the active rows' contests among several groups. Leaves active those whose own centre was challenged. */
function contestByGroups(search: Search, quantized: usize, labels: usize, bounds: usize, count: i32, active: i32): i32 {
  openWithOwnCenters(search, quantized, labels, bounds, active);
  memory.fill(search.contested, 0, (count >> 3) + 1);
  let visits = active;
  for (let group = 0; group < search.groups; group++) {
    const listed = listCandidates(search, bounds, count, group);
    visits += listed;
    challengeLeaders(search, quantized, search.list, listed, group, bounds, count);
  }
  if (f32(visits) > f32(count * search.groups) * DENSE_SHARE) search.denseBlocks = DENSE_BLOCKS;
  return listMarked(search.contested, count, search.bitPlaces, search.active);
}

/** Holds the contests of the rows that bounds cannot spare. Returns how many are left active, to be decided. */
function contestPruned(search: Search, quantized: usize, labels: usize, bounds: usize, count: i32): i32 {
  const active = listActive(search, bounds, labels, count);
  if (active === 0) return 0;
  // The processor fetches ahead by itself only while most rows are visited, in order.
  if (active < count / 2) prefetchRows(quantized, search.rowBytes, search.active, active, 4, search.picks);
  if (search.groups > 1) return contestByGroups(search, quantized, labels, bounds, count, active);
  const left = confirmLabels(search, quantized, labels, bounds, count, active);
  openContests(search, quantized, left, bounds, count);
  return left;
}

function contestAll(search: Search, quantized: usize, bounds: usize, count: i32): i32 {
  listAllRows(search.active, count);
  if (search.groups > 1 && search.k <= MAX_DENSE_CENTERS && count % 4 === 0) {
    contestDensely(search, quantized, bounds, count);
  } else {
    openContests(search, quantized, count, bounds, count);
    for (let group = 1; group < search.groups; group++)
      challengeLeaders(search, quantized, search.active, count, group, bounds, count);
  }
  return count;
}

export function assignRows(
  search: Search,
  rows: usize,
  quantized: usize,
  count: i32,
  labels: usize,
  bounds: usize,
  prune: bool,
): i32 {
  const active =
    prune && search.denseBlocks-- <= 0
      ? contestPruned(search, quantized, labels, bounds, count)
      : contestAll(search, quantized, bounds, count);
  return active > 0 ? declareWinners(search, rows, quantized, labels, bounds, count, active) : 0;
}
