// Most rows that a pass must look at keep their label, so it first measures each against its own centre.
import { lowerBoundsOf } from './bounds';
import { dotLanes, scoreOf, scoreRows } from './filter';
import { gather, listMarked, scatter } from './lists';
import {
  evenLanes,
  headersOf,
  leastOfOthers,
  lowerBound,
  marginOf,
  noiseOf,
  oddLanes,
  sumOfPairs,
  upperBound,
} from './ranks';
import { BATCH, driftAt, Search } from './search';
import { get, put, roundUp } from './values';

/** Makes each row's own centre its leader, and leaves the label in `picks` and `dotLanes` in `scores`. */
function multiplyByOwn(search: Search, quantized: usize, labels: usize, list: usize, end: usize): void {
  const stride = search.rowBytes;
  const centers = search.quantizedCenters;
  const leaders = search.leaders;
  const positionOf = search.positionOf;
  let owns = search.picks;
  let out = search.scores;
  do {
    const row = load<i32>(list);
    const label = get<i32>(labels, row);
    put<i32>(leaders, row, get<i32>(positionOf, label));
    store<i32>(owns, label);
    v128.store(out, inline.always(dotLanes(quantized + usize(row) * stride, centers + usize(label) * stride, stride)));
    owns += 4;
    out += 16;
    list += 4;
  } while (list < end);
}

/** Opens the active rows' contests (contest.ts) with their own centres, which renews their upper bounds. */
export function openWithOwnCenters(search: Search, quantized: usize, labels: usize, bounds: usize, active: i32): void {
  const stride = search.rowBytes;
  const drifts = search.centerDrift;
  const uppers = search.upper;
  const leaderLower = search.leaderLower;
  for (let list = search.active; active > 0; active -= BATCH) {
    const end = list + usize(roundUp(min(active, BATCH), 4)) * 4;
    multiplyByOwn(search, quantized, labels, list, end);
    let owns = search.picks;
    let lanes = search.scores;
    do {
      const dots = sumOfPairs(
        sumOfPairs(v128.load(lanes), v128.load(lanes, 16)),
        sumOfPairs(v128.load(lanes, 32), v128.load(lanes, 48)),
      );
      const ownAB = headersOf(search.quantizedCenters, stride, get<i32>(owns, 0), get<i32>(owns, 1));
      const ownCD = headersOf(search.quantizedCenters, stride, get<i32>(owns, 2), get<i32>(owns, 3));
      const drift = inline.always(
        gather(
          drifts,
          get<usize>(owns, 0) << 4,
          get<usize>(owns, 1) << 4,
          get<usize>(owns, 2) << 4,
          get<usize>(owns, 3) << 4,
        ),
      );
      const a = get<i32>(list, 0);
      const b = get<i32>(list, 1);
      const c = get<i32>(list, 2);
      const d = get<i32>(list, 3);
      const ab = headersOf(quantized, stride, a, b);
      const cd = headersOf(quantized, stride, c, d);
      const steps = evenLanes(ab, cd);
      const scores = scoreOf(
        dots,
        f32x4.mul(steps, f32x4.splat(-2)),
        oddLanes(ab, cd),
        evenLanes(ownAB, ownCD),
        oddLanes(ownAB, ownCD),
      );
      const noise = noiseOf(search, oddLanes(ab, cd));
      const margin = marginOf(search, steps);
      // A bound from an exact decision can be tighter than the filter's.
      const upper = f32x4.pmin(
        inline.always(upperBound(search, scores, noise, margin)),
        inline.always(gather(uppers, a << 2, b << 2, c << 2, d << 2)),
      );
      inline.always(
        scatter(leaderLower, a << 2, b << 2, c << 2, d << 2, inline.always(lowerBound(search, scores, noise, margin))),
      );
      inline.always(scatter(uppers, a << 2, b << 2, c << 2, d << 2, upper));
      inline.always(scatter(bounds, a << 2, b << 2, c << 2, d << 2, f32x4.sub(upper, drift)));
      owns += 16;
      lanes += 64;
      list += 16;
    } while (list < end);
  }
}

/**
 * With a single group, in the centres' own order: renews both bounds of the active rows, and leaves active only those
 * for which another centre may be as near as their own. Returns how many that is.
 */
export function confirmLabels(
  search: Search,
  quantized: usize,
  labels: usize,
  bounds: usize,
  blockRows: i32,
  active: i32,
): i32 {
  const stride = search.rowBytes;
  const line = usize(search.positions) * 4;
  const lowers = lowerBoundsOf(bounds, blockRows, 0);
  const groupDrift = f32x4.splat(driftAt(search.groupDrift, 0).toWrite);
  const drifts = search.centerDrift;
  const blind = search.blind;
  let list = search.active;
  for (let first = 0; first < active; first += BATCH) {
    const count = min(active - first, BATCH);
    scoreRows(search, quantized, list, count, 0, search.positions);
    let scores = search.scores;
    let reached: u64 = 0;
    let place = 0;
    do {
      const a = get<i32>(list, 0);
      const b = get<i32>(list, 1);
      const c = get<i32>(list, 2);
      const d = get<i32>(list, 3);
      const ownA = get<usize>(labels, a) << 2;
      const ownB = get<usize>(labels, b) << 2;
      const ownC = get<usize>(labels, c) << 2;
      const ownD = get<usize>(labels, d) << 2;
      const others = inline.always(leastOfOthers(scores, line, blind, ownA, ownB, ownC, ownD));
      const own = inline.always(gather(scores, ownA, ownB + line, ownC + 2 * line, ownD + 3 * line));
      const drift = inline.always(gather(drifts, ownA << 2, ownB << 2, ownC << 2, ownD << 2));
      const ab = headersOf(quantized, stride, a, b);
      const cd = headersOf(quantized, stride, c, d);
      const noise = noiseOf(search, oddLanes(ab, cd));
      const margin = marginOf(search, evenLanes(ab, cd));
      const upper = inline.always(upperBound(search, own, noise, margin));
      const lower = inline.always(lowerBound(search, others, noise, margin));
      inline.always(scatter(bounds, a << 2, b << 2, c << 2, d << 2, f32x4.sub(upper, drift)));
      inline.always(scatter(lowers, a << 2, b << 2, c << 2, d << 2, f32x4.add(lower, groupDrift)));
      reached |= u64(u32(i32x4.bitmask(f32x4.le(lower, upper)))) << place;
      scores += 4 * line;
      list += 16;
      place += 4;
    } while (place < count);
    put<u64>(search.marks, first >> 6, reached);
  }
  const left = listMarked(search.marks, active, search.bitPlaces, search.list);
  for (let index = 0; index < roundUp(left, 4); index++)
    put<i32>(search.list, index, get<i32>(search.active, get<i32>(search.list, index)));
  memory.copy(search.active, search.list, usize(roundUp(left, 4)) * 4);
  return left;
}
