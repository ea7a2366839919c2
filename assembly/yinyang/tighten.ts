// With several groups, a pruned pass first measures each active row against its own centre. That takes the drift out of
// its upper bound, so that fewer groups are reached.

import { headersOf, lowerBound, marginOf, noiseOf, upperBound } from '../filter/error-bounds';
import { dotLanes, scoreOf } from '../filter/scores';
import { BATCH, Search } from '../filter/workspace';
import { evenLanes, gather, oddLanes, scatter, sumOfPairs } from '../simd/lanes';
import { get, roundUp } from '../simd/values';

/** For each listed row, leaves its label in `search.picks` and its `dotLanes` with that centre in `search.scores`. */
function multiplyByOwn(search: Search, quantized: usize, labels: usize, list: usize, end: usize): void {
  const stride = search.rowBytes;
  const centers = search.quantizedCenters;
  let owns = search.picks;
  let out = search.scores;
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

/** Opens the active rows' contests (contest.ts) with their own centres, and renews their upper bounds. */
export function openWithOwnCenters(search: Search, quantized: usize, labels: usize, bounds: usize, active: i32): void {
  const stride = search.rowBytes;
  const cards = search.cards;
  const uppers = search.upper;
  const leaders = search.leaders;
  const leaderLower = search.leaderLower;
  for (let list = search.active; active > 0; active -= BATCH) {
    const end = list + usize(roundUp(min(active, BATCH), 4)) * 4;
    multiplyByOwn(search, quantized, labels, list, end);
    let owns = search.picks;
    let lanes = search.scores;
    do {
      const low = sumOfPairs(v128.load(lanes), v128.load(lanes, 16));
      const dots = sumOfPairs(low, sumOfPairs(v128.load(lanes, 32), v128.load(lanes, 48)));
      const cardA = v128.load(cards + load<usize>(owns) * 16);
      const cardB = v128.load(cards + load<usize>(owns, 4) * 16);
      const cardC = v128.load(cards + load<usize>(owns, 8) * 16);
      const cardD = v128.load(cards + load<usize>(owns, 12) * 16);
      const evenAB = evenLanes(cardA, cardB);
      const evenCD = evenLanes(cardC, cardD);
      const oddAB = oddLanes(cardA, cardB);
      const oddCD = oddLanes(cardC, cardD);
      const a = load<i32>(list);
      const b = load<i32>(list, 4);
      const c = load<i32>(list, 8);
      const d = load<i32>(list, 12);
      inline.always(scatter(leaders, a, b, c, d, oddLanes(oddAB, oddCD)));
      const ab = headersOf(quantized, stride, a, b);
      const cd = headersOf(quantized, stride, c, d);
      const steps = evenLanes(ab, cd);
      const squares = oddLanes(ab, cd);
      const scores = scoreOf(dots, steps, squares, evenLanes(evenAB, evenCD), evenLanes(oddAB, oddCD));
      const noise = noiseOf(search, squares);
      const margin = marginOf(search, steps);
      const lower = inline.always(lowerBound(search, scores, noise, margin));
      const fresh = inline.always(upperBound(search, scores, noise, margin));
      // A bound from an exact decision can be tighter than the filter's.
      const upper = f32x4.pmin(fresh, inline.always(gather(uppers, a, b, c, d)));
      inline.always(scatter(leaderLower, a, b, c, d, lower));
      inline.always(scatter(uppers, a, b, c, d, upper));
      inline.always(scatter(bounds, a, b, c, d, f32x4.sub(upper, oddLanes(evenAB, evenCD))));
      owns += 16;
      lanes += 64;
      list += 16;
    } while (list < end);
  }
}
