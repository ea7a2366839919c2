// Pruning by the *gaps*, or distances, between centres (Elkan). If a row is within u of centre a, it is at least
// |a − b| − u from centre b. So a lower bound on the gap from a to a group's other centres gives the row one too,
// whatever the drift; and within half the least gap, a is the nearest.
import { exactLowerBound, MAX_ROW_STEP } from '../filter/error-bounds';
import { scoreRows } from '../filter/scores';
import { boundOthers } from '../filter/top-two';
import { BATCH, centersIn, driftAt, groupWidth, Workspace } from '../filter/workspace';
import { leastSquare, loadRowValues, measurePositions } from '../nearest/exact';
import { closeList } from '../simd/lists';
import { get, put } from '../simd/values';

/** A float32 for each position. */
function gapsTo(work: Workspace, group: i32): usize {
  return work.gaps + usize(group * work.positions) * 4;
}

/** In so few columns exact gaps cost no more than the filter's, and they hold for centres too close for it to tell apart. */
const MAX_EXACT_DIMENSIONS = 8;

/** Groups must come in order, from 0. */
function setGap(work: Workspace, position: i32, group: i32, gap: f32): void {
  const drift = driftAt(work.centerDrift, get<i32>(work.order, position));
  put<f32>(gapsTo(work, group), position, gap);
  if (group === 0 || gap / 2 < drift.safeRadius) drift.safeRadius = gap / 2;
}

function measureGapsExactly(work: Workspace): void {
  for (let position = 0; position < work.k; position++) {
    loadRowValues<f64>(work, work.centers + usize(get<i32>(work.order, position) * work.d) * 8);
    for (let group = 0; group < work.groups; group++) {
      const first = group * work.width;
      let square = measurePositions(work, first, centersIn(work, group));
      if (u32(position - first) < u32(work.width)) {
        put<f64>(work.positionSquares, position, Infinity);
        square = leastSquare(work, first, centersIn(work, group));
      }
      setGap(work, position, group, exactLowerBound(work, square));
    }
  }
}

function boundGaps(work: Workspace): void {
  for (let first = 0; first < work.k; first += BATCH) {
    const count = min(BATCH, work.k - first);
    const list = work.order + usize(first) * 4;
    for (let group = 0; group < work.groups; group++) {
      const start = group * work.width;
      const width = groupWidth(work, group);
      scoreRows(work, work.quantizedCenters, list, count, start, width);
      boundOthers(work, work.quantizedCenters, list, count, start, width, work.positionOf);
      for (let index = 0; index < count; index++) {
        // The centre is scored as a row here, and rows have the narrower range.
        const step = load<f32>(work.quantizedCenters + get<usize>(list, index) * work.rowBytes);
        setGap(work, first + index, group, step < MAX_ROW_STEP ? get<f32>(work.othersLower, index) : 0);
      }
    }
  }
}

export function measureGaps(work: Workspace, out: usize): void {
  work.gaps = out;
  work.gapCredit = 1 << 14;
  if (work.d <= MAX_EXACT_DIMENSIONS) measureGapsExactly(work);
  else boundGaps(work);
}

/** Renews a group's lower bounds from the gaps for `work.reachedRows`, and keeps listed the rows that still reach it. */
export function dropBeyondGaps(work: Workspace, lower: usize, group: i32, listed: i32): i32 {
  const gaps = gapsTo(work, group);
  const drift = driftAt(work.groupDrift, group).toWrite;
  const uppers = work.upper;
  const best = work.best;
  const list = work.reachedRows;
  const end = list + usize(listed) * 4;
  let out = list;
  let at = list;
  do {
    const row = load<i32>(at);
    const upper = get<f32>(uppers, row);
    const bound = get<f32>(gaps, get<i32>(best, row) & i32.MAX_VALUE) - upper;
    put<f32>(lower, row, bound + drift);
    store<i32>(out, row);
    out += usize(bound <= upper) << 2;
    at += 4;
  } while (at < end);
  const left = closeList(list, out);
  // A row dropped saves about 15 times what a row kept has cost. Once the credit is spent, the pass does without gaps.
  work.gapCredit = min(work.gapCredit + 15 * (listed - left) - left, 1 << 20);
  return left;
}
