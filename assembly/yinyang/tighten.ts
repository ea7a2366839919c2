// With several groups, a pruned pass first measures each active row against its own centre. That takes the drift out of
// its upper bound, so that fewer groups are reached.

import { headersOf, lowerBound, marginOf, noiseOf, upperBound } from '../filter/error-bounds';
import { dotLanes, scoreOf } from '../filter/scores';
import { BATCH, Workspace } from '../filter/workspace';
import { evenLanes, gather, oddLanes, scatter, sumOfPairs } from '../simd/lanes';
import { get, roundUp } from '../simd/values';

/** For each listed row, leaves its label in `work.ownCenters` and its `dotLanes` with that centre in `work.ownDots`. */
function multiplyByOwn(work: Workspace, quantized: usize, labels: usize, list: usize, end: usize): void {
  const stride = work.rowBytes;
  const centers = work.quantizedCenters;
  let owns = work.ownCenters;
  let out = work.ownDots;
  do {
    const row = load<i32>(list);
    const label = get<usize>(labels, row);
    store<usize>(owns, label);
    v128.store(out, inline.always(dotLanes(quantized + usize(row) * stride, centers + label * stride, stride)));
    owns += 4;
    out += 16;
    list += 4;
  } while (list < end);
}

/** Starts each active row's search (bounds.ts) with its own centre as the best, and renews its upper bound. */
export function tightenUpperBounds(work: Workspace, quantized: usize, labels: usize, bounds: usize, active: i32): void {
  const stride = work.rowBytes;
  const headers = work.centerHeaders;
  const uppers = work.upper;
  const best = work.best;
  const bestLower = work.bestLower;
  for (let list = work.activeRows; active > 0; active -= BATCH) {
    const end = list + usize(roundUp(min(active, BATCH), 4)) * 4;
    multiplyByOwn(work, quantized, labels, list, end);
    let owns = work.ownCenters;
    let lanes = work.ownDots;
    do {
      const low = sumOfPairs(v128.load(lanes), v128.load(lanes, 16));
      const dots = sumOfPairs(low, sumOfPairs(v128.load(lanes, 32), v128.load(lanes, 48)));
      const headerA = v128.load(headers + load<usize>(owns) * 16);
      const headerB = v128.load(headers + load<usize>(owns, 4) * 16);
      const headerC = v128.load(headers + load<usize>(owns, 8) * 16);
      const headerD = v128.load(headers + load<usize>(owns, 12) * 16);
      const evenAB = evenLanes(headerA, headerB);
      const evenCD = evenLanes(headerC, headerD);
      const oddAB = oddLanes(headerA, headerB);
      const oddCD = oddLanes(headerC, headerD);
      const a = load<i32>(list);
      const b = load<i32>(list, 4);
      const c = load<i32>(list, 8);
      const d = load<i32>(list, 12);
      inline.always(scatter(best, a, b, c, d, oddLanes(oddAB, oddCD)));
      const ab = headersOf(quantized, stride, a, b);
      const cd = headersOf(quantized, stride, c, d);
      const steps = evenLanes(ab, cd);
      const squares = oddLanes(ab, cd);
      const scores = scoreOf(dots, steps, squares, evenLanes(evenAB, evenCD), evenLanes(oddAB, oddCD));
      const noise = noiseOf(work, squares);
      const margin = marginOf(work, steps);
      const lower = inline.always(lowerBound(work, scores, noise, margin));
      const fresh = inline.always(upperBound(work, scores, noise, margin));
      // A bound from an exact decision can be tighter than the filter's.
      const upper = f32x4.pmin(fresh, inline.always(gather(uppers, a, b, c, d)));
      inline.always(scatter(bestLower, a, b, c, d, lower));
      inline.always(scatter(uppers, a, b, c, d, upper));
      inline.always(scatter(bounds, a, b, c, d, f32x4.sub(upper, oddLanes(evenAB, evenCD))));
      owns += 16;
      lanes += 64;
      list += 16;
    } while (list < end);
  }
}
