// The pruned pass with several groups. Each group in turn is scored against the rows that reach it, and may replace
// their best centre. bounds.ts describes the state that a row's search keeps.
import { scoreRows } from '../filter/scores';
import {
  boundOthers,
  NEAREST_LOWER,
  NEAREST_POSITION,
  NEAREST_UPPER,
  rankTwoNearest,
  SECOND_LOWER,
} from '../filter/top-two';
import { BATCH, driftAt, groupWidth, Workspace } from '../filter/workspace';
import { listSetBits } from '../simd/bitset';
import { gather, scatter } from '../simd/lanes';
import { relabel } from '../simd/lists';
import { get, put } from '../simd/values';
import { listReachedRows, lowerBoundsOf } from './bounds';
import { dropBeyondGaps } from './center-distances';

/** Lowers the bound of the best centre's group so that it holds for that centre too. */
function includeBest(work: Workspace, row: i32, bounds: usize, blockRows: i32): void {
  const group = (get<i32>(work.best, row) & i32.MAX_VALUE) / work.width;
  const bound = get<f32>(work.bestLower, row) + driftAt(work.groupDrift, group).toWrite;
  const lower = lowerBoundsOf(bounds, blockRows, group);
  if (bound < get<f32>(lower, row)) put<f32>(lower, row, bound);
}

/** Renews a group's lower bounds from `boundOthers`, and keeps the places of the rows that still reach it. */
function keepReached(work: Workspace, list: usize, count: i32, lower: usize, drift: f32): i32 {
  const upper = work.upper;
  const drifts = f32x4.splat(drift);
  let others = work.othersLower;
  let reached: u64 = 0;
  let place = 0;
  do {
    const a = get<i32>(list, 0);
    const b = get<i32>(list, 1);
    const c = get<i32>(list, 2);
    const d = get<i32>(list, 3);
    const bound = v128.load(others);
    reached |= u64(u32(i32x4.bitmask(f32x4.le(bound, inline.always(gather(upper, a, b, c, d)))))) << place;
    inline.always(scatter(lower, a, b, c, d, f32x4.add(bound, drifts)));
    list += 16;
    others += 16;
    place += 4;
  } while (place < count);
  if (reached === 0) return 0;
  store<u64>(work.bitset, reached);
  return listSetBits(work.bitset, count, work.bitPlaces, work.keptPlaces);
}

/** Scores a group against the listed rows. Mostly no centre comes near the best, and only the group's bound is kept. */
function visitGroup(
  work: Workspace,
  quantized: usize,
  list: usize,
  listed: i32,
  group: i32,
  bounds: usize,
  blockRows: i32,
): void {
  const first = group * work.width;
  const width = groupWidth(work, group);
  const lower = lowerBoundsOf(bounds, blockRows, group);
  const drift = driftAt(work.groupDrift, group).toWrite;
  for (; listed > 0; listed -= BATCH, list += BATCH * 4) {
    const count = min(listed, BATCH);
    scoreRows(work, quantized, list, count, first, width);
    boundOthers(work, quantized, list, count, first, width, work.best);
    const kept = keepReached(work, list, count, lower, drift);
    if (kept === 0) continue;
    rankTwoNearest(work, quantized, list, kept, first, width);
    for (let index = 0; index < kept; index++) {
      const row = get<i32>(list, get<i32>(work.keptPlaces, index));
      put<u32>(work.challenged, row >> 5, get<u32>(work.challenged, row >> 5) | (1 << row));
      const ranks = work.topTwo + usize(index) * 4;
      const bestLower = get<f32>(work.bestLower, row);
      const nearest = load<f32>(ranks, NEAREST_LOWER);
      if (load<f32>(ranks, NEAREST_UPPER) < bestLower) {
        includeBest(work, row, bounds, blockRows);
        put<f32>(lower, row, load<f32>(ranks, SECOND_LOWER) + drift);
        put<f32>(work.upper, row, load<f32>(ranks, NEAREST_UPPER));
        put<i32>(work.best, row, load<i32>(ranks, NEAREST_POSITION));
      } else {
        put<i32>(work.best, row, get<i32>(work.best, row) | i32.MIN_VALUE);
      }
      if (nearest < bestLower) put<f32>(work.bestLower, row, nearest);
    }
  }
}

/** Gives each challenged row its best centre as a label, or lists it as a near-tie. */
function writeLabels(work: Workspace, labels: usize, bounds: usize, blockRows: i32): void {
  const count = listSetBits(work.challenged, blockRows, work.bitPlaces, work.activeRows);
  for (let index = 0; index < count; index++) {
    const row = get<i32>(work.activeRows, index);
    const best = get<i32>(work.best, row);
    if (best >= 0) {
      const label = get<i32>(work.order, best);
      put<f32>(bounds, row, get<f32>(work.upper, row) - driftAt(work.centerDrift, label).toWrite);
      work.movesEnd = relabel(labels, row, label, work.movesEnd);
    } else {
      includeBest(work, row, bounds, blockRows);
      store<i32>(work.nearTiesEnd, row);
      work.nearTiesEnd += 4;
    }
  }
}

/**
 * Labels the rows whose upper bounds have just been renewed, but for those that it adds to `work.nearTies`. Returns how
 * often a row visited a group.
 */
export function visitGroups(work: Workspace, quantized: usize, labels: usize, bounds: usize, blockRows: i32): i32 {
  memory.fill(work.challenged, 0, (blockRows >> 3) + 1);
  let visits = 0;
  for (let group = 0; group < work.groups; group++) {
    let listed = listReachedRows(work, bounds, blockRows, group);
    if (listed > 0 && work.gapCredit > 0)
      listed = dropBeyondGaps(work, lowerBoundsOf(bounds, blockRows, group), group, listed);
    visits += listed;
    visitGroup(work, quantized, work.reachedRows, listed, group, bounds, blockRows);
  }
  writeLabels(work, labels, bounds, blockRows);
  return visits;
}
