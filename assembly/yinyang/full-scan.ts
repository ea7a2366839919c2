// Compares listed rows with every centre, a panel (panel.ts) at a time, and writes their labels and all their bounds.
// For each distance this is the fastest path, so it also serves when bounds would rule out only a few groups.
//
// The arithmetic takes eight rows at a time, written as two like halves so that V8 can fuse them: see `storeBoth`.
import { lowerBound, marginOf, noiseOf, splatOf, upperBound } from '../filter/error-bounds';
import { LINE, multiplyPanel, PANEL_ROWS, PANEL_SQUARES, PANEL_STEPS, packPanel } from '../filter/panel';
import { scoreOf } from '../filter/scores';
import { tagged } from '../filter/top-two';
import { centersIn, driftAt, FAR, positionHeaderAt, Workspace } from '../filter/workspace';
import { scatter, storeBoth } from '../simd/lanes';
import { relabel } from '../simd/lists';
import { get, put } from '../simd/values';
import { lowerBoundsOf } from './bounds';

// The lines of `work.lanes`, each with a 32-bit value for every row of the panel.
const NOISE: usize = 0;
const MARGIN: usize = LINE;
/** The two least tagged scores of the group just ranked. */
const GROUP_LEAST: usize = 2 * LINE;
const GROUP_SECOND: usize = 3 * LINE;
/** The same for the group that holds the least score so far; that group; and the least score of any other group. */
const BEST_LEAST: usize = 4 * LINE;
const BEST_SECOND: usize = 5 * LINE;
const BEST_GROUP: usize = 6 * LINE;
const OTHERS_LEAST: usize = 7 * LINE;
/** The lower bound of the group just ranked, as it is stored. */
const GROUP_LOWER: usize = 8 * LINE;
/** The results: the nearest position, negative for a near-tie; its upper bound; the lower bound for the rest of its group. */
const POSITION: usize = 9 * LINE;
const UPPER: usize = 10 * LINE;
const LOWER: usize = 11 * LINE;

/** Stores at `out` the two least scores of a group, for the eight rows that lie `at` bytes into each line. */
function rankGroup(work: Workspace, at: usize, first: i32, centers: i32, out: usize): void {
  const panel = work.panel + at;
  const stepsLow = v128.load(panel, PANEL_STEPS);
  const stepsHigh = v128.load(panel, PANEL_STEPS + 16);
  const squaresLow = v128.load(panel, PANEL_SQUARES);
  const squaresHigh = v128.load(panel, PANEL_SQUARES + 16);
  const keep = splatOf(work, offsetof<Workspace>('scoreBits'));
  let header = changetype<usize>(positionHeaderAt(work, first));
  const end = header + usize(centers) * 16;
  let dots = work.panelDots + at;
  let leastLow = v128.load32_splat(work.ownMask);
  let leastHigh = leastLow;
  let secondLow = leastLow;
  let secondHigh = leastLow;
  do {
    const factor = v128.load32_splat(header);
    const square = v128.load32_splat(header, 4);
    const place = v128.load32_splat(header, 8);
    const low = tagged(scoreOf(v128.load(dots), stepsLow, squaresLow, factor, square), keep, place);
    const high = tagged(scoreOf(v128.load(dots, 16), stepsHigh, squaresHigh, factor, square), keep, place);
    secondLow = i32x4.min_s(secondLow, i32x4.max_s(leastLow, low));
    secondHigh = i32x4.min_s(secondHigh, i32x4.max_s(leastHigh, high));
    leastLow = i32x4.min_s(leastLow, low);
    leastHigh = i32x4.min_s(leastHigh, high);
    header += 16;
    dots += LINE;
  } while (header !== end);
  storeBoth(out, leastLow, leastHigh);
  storeBoth(out + LINE, secondLow, secondHigh);
}

function lowerAt(work: Workspace, lanes: usize, scores: v128): v128 {
  return inline.always(lowerBound(work, scores, v128.load(lanes, NOISE), v128.load(lanes, MARGIN)));
}

/** Bounds the group just ranked, and makes it the best group of the rows for which it has the least score so far. */
function mergeGroup(work: Workspace, lanes: usize, group: i32): void {
  const low = v128.load(lanes, GROUP_LEAST);
  const high = v128.load(lanes, GROUP_LEAST + 16);
  const drift = v128.load32_splat(changetype<usize>(driftAt(work.groupDrift, group)));
  storeBoth(
    lanes + GROUP_LOWER,
    f32x4.add(inline.always(lowerAt(work, lanes, low)), drift),
    f32x4.add(inline.always(lowerAt(work, lanes + 16, high)), drift),
  );
  const bestLow = v128.load(lanes, BEST_LEAST);
  const bestHigh = v128.load(lanes, BEST_LEAST + 16);
  const winsLow = i32x4.gt_s(bestLow, low);
  const winsHigh = i32x4.gt_s(bestHigh, high);
  const groups = i32x4.splat(group);
  storeBoth(lanes + BEST_LEAST, i32x4.min_s(bestLow, low), i32x4.min_s(bestHigh, high));
  storeBoth(
    lanes + OTHERS_LEAST,
    i32x4.min_s(v128.load(lanes, OTHERS_LEAST), i32x4.max_s(bestLow, low)),
    i32x4.min_s(v128.load(lanes, OTHERS_LEAST + 16), i32x4.max_s(bestHigh, high)),
  );
  storeBoth(
    lanes + BEST_SECOND,
    v128.bitselect(v128.load(lanes, GROUP_SECOND), v128.load(lanes, BEST_SECOND), winsLow),
    v128.bitselect(v128.load(lanes, GROUP_SECOND + 16), v128.load(lanes, BEST_SECOND + 16), winsHigh),
  );
  storeBoth(
    lanes + BEST_GROUP,
    i32x4.max_s(v128.load(lanes, BEST_GROUP), v128.and(groups, winsLow)),
    i32x4.max_s(v128.load(lanes, BEST_GROUP + 16), v128.and(groups, winsHigh)),
  );
}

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
      at += 32;
    } while (at < bytes);
    writeGroupBounds(lanes, list, count, lowerBoundsOf(bounds, blockRows, group));
  }
}

/** The position of four rows' least scores, or −1 where `runnerUp`, a lower bound for the rest, is not above `upper`. */
function positionAt(work: Workspace, lanes: usize, runnerUp: v128, upper: v128, hasGroups: bool): v128 {
  let position = v128.andnot(v128.load(lanes, BEST_LEAST), splatOf(work, offsetof<Workspace>('scoreBits')));
  if (hasGroups) {
    const first = i32x4.mul(v128.load(lanes, BEST_GROUP), splatOf(work, offsetof<Workspace>('width')));
    position = i32x4.add(position, first);
    runnerUp = f32x4.pmin(runnerUp, inline.always(lowerAt(work, lanes, v128.load(lanes, OTHERS_LEAST))));
  }
  return v128.or(position, f32x4.le(runnerUp, upper));
}

function upperAt(work: Workspace, lanes: usize): v128 {
  return inline.always(
    upperBound(work, v128.load(lanes, BEST_LEAST), v128.load(lanes, NOISE), v128.load(lanes, MARGIN)),
  );
}

function finishLanes(work: Workspace, lanes: usize, hasGroups: bool): void {
  const upperLow = inline.always(upperAt(work, lanes));
  const upperHigh = inline.always(upperAt(work, lanes + 16));
  const lowerLow = inline.always(lowerAt(work, lanes, v128.load(lanes, BEST_SECOND)));
  const lowerHigh = inline.always(lowerAt(work, lanes + 16, v128.load(lanes, BEST_SECOND + 16)));
  storeBoth(
    lanes + POSITION,
    inline.always(positionAt(work, lanes, lowerLow, upperLow, hasGroups)),
    inline.always(positionAt(work, lanes + 16, lowerHigh, upperHigh, hasGroups)),
  );
  storeBoth(lanes + UPPER, upperLow, upperHigh);
  storeBoth(lanes + LOWER, lowerLow, lowerHigh);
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
      put<f32>(lower, row, load<f32>(lanes, LOWER) + driftAt(groupDrift, group).toWrite);
      moves = inline.always(relabel(labels, row, label, moves));
    } else {
      put<f32>(work.upper, row, load<f32>(lanes, UPPER));
      put<f32>(lower, row, 0);
      store<i32>(work.nearTiesEnd, row);
      work.nearTiesEnd += 4;
    }
    lanes += 4;
    list += 4;
  } while (list < end);
  work.movesEnd = moves;
}

function measureErrors(work: Workspace, lanes: usize, panel: usize): void {
  storeBoth(
    lanes + NOISE,
    inline.always(noiseOf(work, v128.load(panel, PANEL_SQUARES))),
    inline.always(noiseOf(work, v128.load(panel, PANEL_SQUARES + 16))),
  );
  storeBoth(
    lanes + MARGIN,
    inline.always(marginOf(work, v128.load(panel, PANEL_STEPS))),
    inline.always(marginOf(work, v128.load(panel, PANEL_STEPS + 16))),
  );
}

/** Labels the first `listed` of `work.activeRows`, but for those that it adds to `work.nearTies`. */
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
    if (work.groups > 1) {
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
