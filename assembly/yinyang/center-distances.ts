// Pruning by the distances between centres (Elkan). If a row is within u of centre a, it is at least |a − b| − u from
// centre b. So a lower bound on the gap from a to a group's other centres gives the row one too, whatever the drift;
// and within half the least gap, a is the nearest.
import { scoreRows } from '../filter/scores';
import { boundOthers } from '../filter/top-two';
import { BATCH, driftAt, groupWidth, Search } from '../filter/workspace';
import { get, put } from '../simd/values';

/** A float32 for each position. */
export function gapsTo(search: Search, group: i32): usize {
  return search.gaps + usize(group * search.positions) * 4;
}

export function measureGaps(search: Search, out: usize): void {
  search.gaps = out;
  search.gapCredit = 1 << 14;
  for (let first = 0; first < search.k; first += BATCH) {
    const count = min(BATCH, search.k - first);
    const list = search.order + usize(first) * 4;
    for (let group = 0; group < search.groups; group++) {
      const start = group * search.width;
      const width = groupWidth(search, group);
      scoreRows(search, search.quantizedCenters, list, count, start, width);
      boundOthers(search, search.quantizedCenters, list, count, start, width, search.positionOf);
      for (let index = 0; index < count; index++) {
        const gap = get<f32>(search.ranks, index);
        const drift = driftAt(search.centerDrift, get<i32>(list, index));
        put<f32>(gapsTo(search, group), first + index, gap);
        if (group === 0 || gap / 2 < drift.safeRadius) drift.safeRadius = gap / 2;
      }
    }
  }
}
