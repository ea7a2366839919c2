// Labels a block of rows. Bounds rule out most rows or groups, the filter ranks the centres of the rest, and a row whose
// best centre is not clear of the next by the filter's error is decided exactly.
import { visitCenters } from '../elkan/visit-centers';
import { BLOCKS_TO_SKIP, Workspace } from '../filter/workspace';
import { listAllRows, prefetchRows } from '../simd/lists';
import { listActiveRows } from './bounds';
import { scanRows } from './full-scan';
import { decideNearTies } from './near-ties';
import { tightenUpperBounds } from './tighten';
import { visitGroups } from './visit-groups';

/** With more than this share of the rows active, it is quicker to scan them all than to list them. */
const MAX_ACTIVE_SHARE: f32 = 0.9;

/** With more than this share of the active rows' groups to visit, a full scan is quicker. */
function maxVisitedShare(work: Workspace): f32 {
  return work.isWide ? 0.7 : 0.85;
}

/** The same for the share of all rows and centres. Beside its dot product, a visit costs as much as 50 columns, and a scan 20. */
function maxVisitedCenters(work: Workspace): f32 {
  return ((work.isWide ? <f32>0.65 : <f32>0.8) * f32(work.d + 20)) / f32(work.d + 50);
}

function assignActive(work: Workspace, quantized: usize, count: i32, labels: usize, bounds: usize): void {
  const active = listActiveRows(work, bounds, labels, count);
  if (active === 0) return;
  // The processor fetches ahead by itself only while most rows are visited, in order.
  if (active < count / 2) prefetchRows(quantized, work.rowBytes, work.activeRows, active, 4, work.sink);
  if (work.byCenter) {
    tightenUpperBounds(work, quantized, labels, bounds, active);
    const visits = active + visitCenters(work, quantized, labels, bounds, count);
    if (f32(visits) > f32(count) * f32(work.k) * maxVisitedCenters(work)) work.blocksWithoutBounds = BLOCKS_TO_SKIP;
  } else if (work.groups > 1 && work.blocksWithoutGroups <= 0) {
    tightenUpperBounds(work, quantized, labels, bounds, active);
    const visits = active + visitGroups(work, quantized, labels, bounds, count);
    if (f32(visits) > f32(active) * f32(work.groups) * maxVisitedShare(work))
      work.blocksWithoutGroups = BLOCKS_TO_SKIP + 1;
  } else {
    scanRows(work, quantized, active, labels, bounds, count);
    const isWasted = f32(active) > f32(count) * MAX_ACTIVE_SHARE;
    if (isWasted) work.blocksWithoutBounds = work.groups > 1 ? work.blocksWithoutGroups - 1 : BLOCKS_TO_SKIP;
  }
}

/** Returns how many rows changed label, and lists them in `work.moves`. */
export function assignRows(
  work: Workspace,
  rows: usize,
  quantized: usize,
  count: i32,
  labels: usize,
  bounds: usize,
  prune: bool,
): i32 {
  work.movesEnd = work.moves;
  work.nearTiesEnd = work.nearTies;
  if (prune && work.blocksWithoutBounds-- <= 0) {
    assignActive(work, quantized, count, labels, bounds);
  } else {
    listAllRows(work.activeRows, count);
    scanRows(work, quantized, count, labels, bounds, count);
  }
  work.blocksWithoutGroups--;
  if (work.nearTiesEnd > work.nearTies) decideNearTies(work, rows, quantized, labels, bounds, count);
  return i32((work.movesEnd - work.moves) >> 3);
}
