// Compares listed rows with every centre, a panel (panel.ts) at a time, and writes their labels and all their bounds.
// For each distance this is the fastest path, so it also serves when bounds would rule out few groups.
import { centerBoundsOf, MAX_UNITS, writePanelBounds } from '../elkan/bounds';
import { LINE, multiplyPanel, PANEL_ROWS, packPanel } from '../filter/panel';
import { centersIn, driftAt, FAR, Workspace } from '../filter/workspace';
import { scatter } from '../simd/lanes';
import { relabel } from '../simd/lists';
import { get, put } from '../simd/values';
import { lowerBoundsOf } from './bounds';
import {
  BEST_GROUP,
  BEST_LEAST,
  finishLanes,
  GROUP_LEAST,
  GROUP_LOWER,
  LOWER,
  measureErrors,
  mergeGroup,
  OTHERS_LEAST,
  POSITION,
  rankGroup,
  UPPER,
} from './rank-panel';

function writeGroupBounds(lanes: usize, list: usize, count: i32, lower: usize): void {
  const end = list + usize(count) * 4;
  do {
    const first = get<i32>(list, 0);
    const last = get<i32>(list, 3);
    const bounds = v128.load(lanes, GROUP_LOWER);
    // Padding repeats the last row, so the third entry shows whether these are four rows in a run.
    if (last - first === 3 && get<i32>(list, 2) !== last) v128.store(lower + usize(first) * 4, bounds);
    else inline.always(scatter(lower, first, get<i32>(list, 1), get<i32>(list, 2), last, bounds));
    lanes += 16;
    list += 16;
  } while (list < end);
}

function rankAllGroups(work: Workspace, list: usize, count: i32, bounds: usize, blockRows: i32): void {
  const lanes = work.lanes;
  const bytes = usize(count) * 4;
  const highest = i32x4.splat(i32.MAX_VALUE);
  for (let at: usize = 0; at < LINE; at += 16) {
    v128.store(lanes + at, highest, BEST_LEAST);
    v128.store(lanes + at, f32x4.splat(FAR), OTHERS_LEAST);
    v128.store(lanes + at, i32x4.splat(0), BEST_GROUP);
  }
  for (let group = 0; group < work.groups; group++) {
    const first = group * work.width;
    const centers = centersIn(work, group);
    multiplyPanel(work, count, first, centers);
    let at: usize = 0;
    do {
      inline.always(rankGroup(work, at, first, centers, lanes + at + GROUP_LEAST));
      inline.always(mergeGroup(work, lanes + at, group));
      if (work.byCenter) writePanelBounds(work, at, first, centers, bounds, blockRows, load<i32>(list + at));
      at += 32;
    } while (at < bytes);
    if (!work.byCenter) writeGroupBounds(lanes, list, count, lowerBoundsOf(bounds, blockRows, group));
  }
}

/** Writes the panel's labels and remaining bounds, and lists its near-ties. */
function writeResults(
  work: Workspace,
  list: usize,
  count: i32,
  labels: usize,
  bounds: usize,
  blockRows: i32,
  hasGroups: bool,
): void {
  const order = work.order;
  const centerDrift = work.centerDrift;
  const groupDrift = work.groupDrift;
  const end = list + usize(count) * 4;
  let lanes = work.lanes;
  let moves = work.movesEnd;
  do {
    const row = load<i32>(list);
    const position = load<i32>(lanes, POSITION);
    const group = hasGroups ? load<i32>(lanes, BEST_GROUP) : 0;
    const lower = lowerBoundsOf(bounds, blockRows, group);
    if (position >= 0) {
      const label = get<i32>(order, position);
      put<f32>(bounds, row, load<f32>(lanes, UPPER) - driftAt(centerDrift, label).toWrite);
      if (hasGroups && work.byCenter) put<i16>(centerBoundsOf(bounds, blockRows, label), row, MAX_UNITS);
      else put<f32>(lower, row, load<f32>(lanes, LOWER) + driftAt(groupDrift, group).toWrite);
      moves = inline.always(relabel(labels, row, label, moves));
    } else {
      put<f32>(work.upper, row, load<f32>(lanes, UPPER));
      if (!(hasGroups && work.byCenter)) put<f32>(lower, row, 0);
      store<i32>(work.nearTiesEnd, row);
      work.nearTiesEnd += 4;
    }
    lanes += 4;
    list += 4;
  } while (list < end);
  work.movesEnd = moves;
}

/** Labels the first `listed` of `work.activeRows`, but for those that it adds to `work.nearTies`. With a bound for each centre, they must be all the rows. */
export function scanRows(
  work: Workspace,
  quantized: usize,
  listed: i32,
  labels: usize,
  bounds: usize,
  blockRows: i32,
): void {
  const lanes = work.lanes;
  const panel = work.panel;
  const k = work.k;
  // With long rows and few centres, fetching the rows takes as long as multiplying them.
  const readsAhead = work.d >= 40 && k <= 32 && 2 * listed >= blockRows;
  let list = work.activeRows;
  do {
    const count = min(listed, PANEL_ROWS);
    const bytes = usize(count) * 4;
    packPanel(work, quantized, list, count);
    const next = listed > PANEL_ROWS ? get<i32>(list, PANEL_ROWS) : blockRows;
    work.ahead = readsAhead && next + PANEL_ROWS <= blockRows ? quantized + usize(next) * work.rowBytes : 0;
    for (let at: usize = 0; at < bytes; at += 32) inline.always(measureErrors(work, lanes + at, panel + at));
    if (work.groups > 1 || work.byCenter) {
      rankAllGroups(work, list, count, bounds, blockRows);
      for (let at: usize = 0; at < bytes; at += 32) inline.always(finishLanes(work, lanes + at, true));
      inline.always(writeResults(work, list, count, labels, bounds, blockRows, true));
    } else {
      multiplyPanel(work, count, 0, k);
      for (let at: usize = 0; at < bytes; at += 32) inline.always(rankGroup(work, at, 0, k, lanes + at + BEST_LEAST));
      for (let at: usize = 0; at < bytes; at += 32) inline.always(finishLanes(work, lanes + at, false));
      inline.always(writeResults(work, list, count, labels, bounds, blockRows, false));
    }
    list += LINE;
    listed -= PANEL_ROWS;
  } while (listed > 0);
}
