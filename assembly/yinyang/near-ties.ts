// Decides the rows that the filter could not, among the groups that their bounds leave, and renews those bounds.
import { rerankCenters } from '../elkan/visit-centers';
import { exactLowerBound, exactUpperBound } from '../filter/error-bounds';
import { squareOf } from '../filter/scores';
import { centersIn, driftAt, valueBytesOf, Workspace } from '../filter/workspace';
import { leastSquare, loadRowValues, measurePositions } from '../nearest/exact';
import { rerank } from '../nearest/rerank';
import { closeList, prefetchRows, relabel } from '../simd/lists';
import { get, haveSameBits, put } from '../simd/values';
import { lowerBoundsOf } from './bounds';

/** With fewer columns, measuring a centre costs little more than scoring it again. */
const MIN_RERANK_DIMENSIONS = 32;

/** `rerank` has the filter's own float32 noise, so it cannot help a row whose nearest centres lie within that noise. */
function canRerank(work: Workspace, quantized: usize, row: i32): bool {
  const upper = get<f32>(work.upper, row);
  const noise = squareOf(quantized, work.rowBytes, row) * work.noisePerSquare;
  return work.d >= MIN_RERANK_DIMENSIONS && upper * upper > 64 * noise;
}

/** Lists in `work.reachedGroups` the groups that may hold a row's nearest centre, and returns how many. */
function listReachedGroups(work: Workspace, row: i32, bounds: usize, blockRows: i32): i32 {
  const upper = get<f32>(work.upper, row);
  const groups = work.groups;
  const list = work.reachedGroups;
  const drifts = work.groupDrift;
  let lower = lowerBoundsOf(bounds, blockRows, 0) + usize(row) * 4;
  let reached = 0;
  let group = 0;
  do {
    put<i32>(list, reached, group);
    reached += i32(!(load<f32>(lower) - driftAt(drifts, group).toRead > upper));
    lower += usize(blockRows) * 4;
  } while (++group < groups);
  return reached;
}

function writeLower(work: Workspace, row: i32, bounds: usize, blockRows: i32, group: i32, lower: f32): void {
  put<f32>(lowerBoundsOf(bounds, blockRows, group), row, lower + driftAt(work.groupDrift, group).toWrite);
}

/** Measures every centre of the reached groups. Returns the label. */
function measureGroups(work: Workspace, values: usize, row: i32, bounds: usize, blockRows: i32, reached: i32): i32 {
  if (work.isFloat32) loadRowValues<f32>(work, values);
  else loadRowValues<f64>(work, values);
  let least: f64 = Infinity;
  for (let index = 0; index < reached; index++) {
    const group = get<i32>(work.reachedGroups, index);
    const square = measurePositions(work, group * work.width, centersIn(work, group));
    put<f64>(work.groupSquares, index, square);
    least = f64x2.extract_lane(f64x2.pmin(f64x2.splat(least), f64x2.splat(square)), 0);
  }
  let label = i32.MAX_VALUE;
  let labelIndex = 0;
  for (let index = 0; index < reached; index++) {
    if (get<f64>(work.groupSquares, index) !== least) continue;
    const group = get<i32>(work.reachedGroups, index);
    const first = group * work.width;
    for (let position = first, end = first + centersIn(work, group); position < end; position++) {
      if (get<f64>(work.positionSquares, position) !== least || get<i32>(work.order, position) > label) continue;
      label = get<i32>(work.order, position);
      labelIndex = index;
    }
  }
  // The bound of the nearest centre's group is for its other centres.
  const own = get<i32>(work.reachedGroups, labelIndex);
  put<f64>(work.positionSquares, get<i32>(work.positionOf, label), Infinity);
  put<f64>(work.groupSquares, labelIndex, leastSquare(work, own * work.width, centersIn(work, own)));
  for (let index = 0; index < reached; index++) {
    const lower = exactLowerBound(work, get<f64>(work.groupSquares, index));
    writeLower(work, row, bounds, blockRows, get<i32>(work.reachedGroups, index), lower);
  }
  work.nearestUpper = exactUpperBound(work, least);
  return label;
}

/** Hands the centres of the reached groups to `rerank`. Returns the label. */
function rerankGroups(
  work: Workspace,
  values: usize,
  quantized: usize,
  row: i32,
  bounds: usize,
  blockRows: i32,
  reached: i32,
): i32 {
  let end = work.candidates;
  for (let index = 0; index < reached; index++) {
    const group = get<i32>(work.reachedGroups, index);
    const from = work.order + usize(group * work.width) * 4;
    const bytes = usize(centersIn(work, group)) * 4;
    for (let at: usize = 0; at < bytes; at += 16) v128.store(end + at, v128.load(from + at));
    end += bytes;
  }
  const nearest = rerank(work, values, quantized + usize(row) * work.rowBytes, closeList(work.candidates, end));
  // The bound of the nearest centre's group is for its other centres.
  put<f32>(work.candidateLower, nearest, 1e30);
  for (let index = 0, candidate = 0; index < reached; index++) {
    const group = get<i32>(work.reachedGroups, index);
    let least = f32x4.splat(1e30);
    for (const last = candidate + centersIn(work, group); candidate < last; candidate++)
      least = f32x4.pmin(least, v128.load32_zero(work.candidateLower + usize(candidate) * 4));
    writeLower(work, row, bounds, blockRows, group, f32x4.extract_lane(least, 0));
  }
  return get<i32>(work.candidates, nearest);
}

/** Decides the rows of `work.nearTies`. Equal rows have the same near-tie, so one reuses the previous row's result. */
export function decideNearTies(
  work: Workspace,
  rows: usize,
  quantized: usize,
  labels: usize,
  bounds: usize,
  blockRows: i32,
): void {
  const rowBytes = valueBytesOf(work);
  const count = i32((work.nearTiesEnd - work.nearTies) >> 2);
  // `rerank` mostly decides without the row's own values.
  if (work.d < MIN_RERANK_DIMENSIONS) prefetchRows(rows, rowBytes, work.nearTies, count, 4, work.sink);
  let previous = -1;
  let label = 0;
  for (let index = 0; index < count; index++) {
    const row = get<i32>(work.nearTies, index);
    const values = rows + usize(row) * rowBytes;
    if (work.byCenter) {
      label = rerankCenters(work, values, quantized, row, bounds, blockRows);
      put<f32>(bounds, row, work.nearestUpper - driftAt(work.centerDrift, label).toWrite);
    } else if (previous >= 0 && haveSameBits(values, rows + usize(previous) * rowBytes, rowBytes)) {
      for (let at = 0; at <= work.groups * blockRows; at += blockRows)
        put<f32>(bounds, at + row, get<f32>(bounds, at + previous));
    } else {
      const reached = listReachedGroups(work, row, bounds, blockRows);
      label = canRerank(work, quantized, row)
        ? rerankGroups(work, values, quantized, row, bounds, blockRows, reached)
        : measureGroups(work, values, row, bounds, blockRows, reached);
      put<f32>(bounds, row, work.nearestUpper - driftAt(work.centerDrift, label).toWrite);
      previous = row;
    }
    work.movesEnd = relabel(labels, row, label, work.movesEnd);
  }
}
