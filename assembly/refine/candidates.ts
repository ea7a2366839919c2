// For each row, the few clusters that it is likeliest to move to. They only guide a search, so the filter's rough scores
// are enough.
import { scoreRows } from '../filter/scores';
import { BATCH, Workspace } from '../filter/workspace';
import { listAllRows } from '../simd/lists';
import { get, put } from '../simd/values';

/** Inserts a centre into a list of `width`, which `ranks` keeps in ascending order. The last one drops out. */
function insert(list: usize, ranks: usize, width: i32, center: i32, rank: f32): void {
  let place = width - 1;
  for (; place > 0 && get<f32>(ranks, place - 1) > rank; place--) {
    put<f32>(ranks, place, get<f32>(ranks, place - 1));
    put<i32>(list, place, get<i32>(list, place - 1));
  }
  put<f32>(ranks, place, rank);
  put<i32>(list, place, center);
}

export function listNearClusters(
  work: Workspace,
  quantized: usize,
  labels: usize,
  count: i32,
  factors: usize,
  reaches: usize,
  width: i32,
  ranks: usize,
  out: usize,
): void {
  const positions = work.positions;
  listAllRows(work.activeRows, count);
  for (let first = 0; first < count; first += BATCH) {
    const end = min(first + BATCH, count);
    scoreRows(work, quantized, work.activeRows + usize(first) * 4, end - first, 0, positions);
    let scores = work.scores;
    for (let row = first; row < end; row++, scores += usize(positions) * 4, out += usize(width) * 4) {
      const own = get<i32>(labels, row);
      let limit = get<f32>(scores, own) * get<f32>(reaches, own);
      for (let place = 0; place < width; place++) {
        put<f32>(ranks, place, limit);
        put<i32>(out, place, -1);
      }
      for (let base = 0; base < positions; base += 4) {
        const four = f32x4.mul(v128.load(scores + usize(base) * 4), v128.load(factors + usize(base) * 4));
        for (let bits = i32x4.bitmask(f32x4.lt(four, f32x4.splat(limit))); bits; bits &= bits - 1) {
          const center = base + ctz(bits);
          const rank = get<f32>(scores, center) * get<f32>(factors, center);
          if (center === own || center >= work.k || rank >= limit) continue;
          insert(out, ranks, width, center, rank);
          limit = get<f32>(ranks, width - 1);
        }
      }
    }
  }
}
