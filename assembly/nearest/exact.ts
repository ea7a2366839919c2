// The definition of a label: the nearest centre by a left-to-right float64 sum of squared differences, ties to the
// lowest index. Each lane holds one centre's sum, so SIMD leaves the order of the sum alone.
import { Search } from '../filter/workspace';
import { get, loadPair } from '../simd/values';

function squaredDifferences(pair: v128, center: usize): v128 {
  const difference = f64x2.sub(pair, v128.load(center));
  return f64x2.mul(difference, difference);
}

/** Adds two centres' squares for one column, and then for the next if there is one. */
function addInOrder(sums: v128, left: v128, right: v128, both: bool): v128 {
  const first = f64x2.add(sums, v128.shuffle<f64>(left, right, 0, 2));
  return both ? f64x2.add(first, v128.shuffle<f64>(left, right, 1, 3)) : first;
}

/** The squared distances from a row to the rivals at `count` listed places, into `search.distances`. */
export function measureExactly<T>(search: Search, row: usize, list: usize, count: i32): void {
  const bytes = usize(search.d) * 8;
  for (let index = 0; index < count; index += 4) {
    const a = search.centers + get<usize>(search.rivals, get<i32>(list, index)) * bytes;
    const b = search.centers + get<usize>(search.rivals, get<i32>(list, index + 1)) * bytes;
    const c = search.centers + get<usize>(search.rivals, get<i32>(list, index + 2)) * bytes;
    const d = search.centers + get<usize>(search.rivals, get<i32>(list, index + 3)) * bytes;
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
