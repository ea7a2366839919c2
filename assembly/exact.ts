// The definition of a label: the nearest centre by a left-to-right float64 sum of squared differences, ties to the
// lowest index. Each lane holds one centre's sum, so SIMD leaves the order of the sum alone.
import { lowerBoundsOf } from './bounds';
import { driftAt, groupOf, groupWidth, Search } from './search';
import { get, loadPair, put } from './values';

function squaredDifferences(pair: v128, center: usize): v128 {
  const difference = f64x2.sub(pair, v128.load(center));
  return f64x2.mul(difference, difference);
}

/** Adds two centres' squares for one column, and then for the next if there is one. */
function addInOrder(sums: v128, left: v128, right: v128, both: bool): v128 {
  const first = f64x2.add(sums, v128.shuffle<f64>(left, right, 0, 2));
  return both ? f64x2.add(first, v128.shuffle<f64>(left, right, 1, 3)) : first;
}

/** The squared distances from a row to `count` listed centres, into `search.distances`. The list is padded to four. */
export function measureExactly<T>(search: Search, row: usize, list: usize, count: i32): void {
  const bytes = usize(search.d) * 8;
  for (let index = 0; index < count; index += 4) {
    const a = search.centers + get<usize>(list, index) * bytes;
    const b = search.centers + get<usize>(list, index + 1) * bytes;
    const c = search.centers + get<usize>(list, index + 2) * bytes;
    const d = search.centers + get<usize>(list, index + 3) * bytes;
    let ab = f64x2.splat(0);
    let cd = ab;
    let from = row;
    let at: usize = 0;
    do {
      const pair = loadPair<T>(from);
      const both = at + 8 < bytes;
      ab = addInOrder(ab, squaredDifferences(pair, a + at), squaredDifferences(pair, b + at), both);
      cd = addInOrder(cd, squaredDifferences(pair, c + at), squaredDifferences(pair, d + at), both);
      from += 2 * sizeof<T>();
      at += 16;
    } while (at < bytes);
    v128.store(search.distances + usize(index) * 8, ab);
    v128.store(search.distances + usize(index) * 8, cd, 16);
  }
}

function lowerBound(search: Search, square: f64, group: i32): f32 {
  return f32(min(sqrt(square) * search.scale * (1 - 1e-5), 1e30)) + driftAt(search.groupDrift, group).toWrite - 4e-12;
}

/**
 * Decides row `index` of a block the plain way, among the groups whose lower bound is not above `upper`, and renews
 * its bounds. Returns its label.
 */
export function decideExactly<T>(search: Search, rows: usize, index: i32, count: i32, bounds: usize, upper: f32): i32 {
  const row = rows + usize(index * search.d) * sizeof<T>();
  let label = i32.MAX_VALUE;
  let nearest: f64 = Infinity;
  let secondInGroup: f64 = Infinity;
  for (let group = 0; group < search.groups; group++) {
    const lower = lowerBoundsOf(bounds, count, group);
    if (get<f32>(lower, index) - driftAt(search.groupDrift, group).toRead > upper) continue;
    const first = group * search.width;
    measureExactly<T>(search, row, search.order + usize(first) * 4, groupWidth(search, group));
    let least: f64 = Infinity;
    let second: f64 = Infinity;
    for (let offset = 0, end = min(search.width, search.k - first); offset < end; offset++) {
      const square = get<f64>(search.distances, offset);
      if (square > second) continue;
      second = square < least ? least : square;
      if (square < least) least = square;
      const center = get<i32>(search.order, first + offset);
      if (square < nearest || (square === nearest && center < label)) {
        nearest = square;
        label = center;
      }
    }
    if (groupOf(search, label) === group) secondInGroup = second;
    put<f32>(lower, index, lowerBound(search, least, group));
  }
  const group = groupOf(search, label);
  put<f32>(lowerBoundsOf(bounds, count, group), index, lowerBound(search, secondInGroup, group));
  put<f32>(
    bounds,
    index,
    f32(sqrt(nearest) * search.scale * (1 + 1e-5) + 4e-12) - driftAt(search.centerDrift, label).toWrite,
  );
  return label;
}
