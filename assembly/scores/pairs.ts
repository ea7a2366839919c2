// Sums of the distances between two sets of rows, for the standard silhouette.
//
// |q − r|² = |q|² + |r|² − 2 q·r, with both moved so that the origin lies among the queries. The error is then relative
// to the size of their cluster and not to its place. Norms and products are summed in the same order, so equal rows are
// exactly 0 apart. A row that is only padding has a squared norm of −Infinity, which makes its distances 0.
import { get, put, sumOfPair } from '../simd/values';

/** The bytes of one column of a tile, which holds six queries. */
const TILE: usize = 48;

function distances(products: v128, norms: usize, norm: v128): v128 {
  const squares = f64x2.sub(f64x2.add(v128.load(norms), norm), f64x2.add(products, products));
  return f64x2.sqrt(f64x2.pmax(f64x2.splat(0), squares));
}

/** Adds six distances to the queries' sums, and returns what they add to the row's own. */
function addTile(low: v128, middle: v128, high: v128, norms: usize, norm: v128, sums: usize): v128 {
  low = inline.always(distances(low, norms, norm));
  middle = inline.always(distances(middle, norms + 16, norm));
  high = inline.always(distances(high, norms + 32, norm));
  v128.store(sums, f64x2.add(v128.load(sums), low));
  v128.store(sums, f64x2.add(v128.load(sums, 16), middle), 16);
  v128.store(sums, f64x2.add(v128.load(sums, 32), high), 32);
  return f64x2.add(f64x2.add(low, middle), high);
}

/**
 * Reads `queries`, tiles × (d + 1) × 6: each tile's columns less `origin`, then its squared norms. Reads `rows`,
 * count × d, and their `labels`. Adds to `querySums`, labels × tiles × 6. Writes `rowSums`, count + 1, and uses `pair`,
 * d × 2.
 */
export function sumDistances(
  queries: usize,
  tiles: i32,
  origin: usize,
  rows: usize,
  labels: usize,
  count: i32,
  d: i32,
  pair: usize,
  querySums: usize,
  rowSums: usize,
): void {
  const zero = f64x2.splat(0);
  const pairEnd = pair + usize(d) * 16;
  for (let row = 0; row < count; row += 2) {
    const next = min(row + 1, count - 1);
    let norms = zero;
    for (let column = 0; column < d; column++) {
      const both = f64x2(get<f64>(rows, row * d + column), get<f64>(rows, next * d + column));
      const moved = f64x2.sub(both, f64x2.splat(get<f64>(origin, column)));
      v128.store(pair + usize(column) * 16, moved);
      norms = f64x2.add(norms, f64x2.mul(moved, moved));
    }
    const firstNorm = f64x2.splat(f64x2.extract_lane(norms, 0));
    const secondNorm = f64x2.splat(next > row ? f64x2.extract_lane(norms, 1) : -Infinity);
    const firstSums = querySums + usize(get<i32>(labels, row) * tiles) * TILE;
    const secondSums = querySums + usize(get<i32>(labels, next) * tiles) * TILE;
    let firstTotal = zero;
    let secondTotal = zero;
    let query = queries;
    let offset: usize = 0;
    do {
      let a0 = zero;
      let a1 = zero;
      let a2 = zero;
      let b0 = zero;
      let b1 = zero;
      let b2 = zero;
      let at = pair;
      do {
        const first = v128.load64_splat(at);
        const second = v128.load64_splat(at, 8);
        const low = v128.load(query);
        const middle = v128.load(query, 16);
        const high = v128.load(query, 32);
        a0 = f64x2.add(a0, f64x2.mul(low, first));
        b0 = f64x2.add(b0, f64x2.mul(low, second));
        a1 = f64x2.add(a1, f64x2.mul(middle, first));
        b1 = f64x2.add(b1, f64x2.mul(middle, second));
        a2 = f64x2.add(a2, f64x2.mul(high, first));
        b2 = f64x2.add(b2, f64x2.mul(high, second));
        query += TILE;
        at += 16;
      } while (at < pairEnd);
      firstTotal = f64x2.add(firstTotal, inline.always(addTile(a0, a1, a2, query, firstNorm, firstSums + offset)));
      secondTotal = f64x2.add(secondTotal, inline.always(addTile(b0, b1, b2, query, secondNorm, secondSums + offset)));
      query += TILE;
      offset += TILE;
    } while (offset < usize(tiles) * TILE);
    put<f64>(rowSums, row, sumOfPair(firstTotal));
    put<f64>(rowSums, row + 1, sumOfPair(secondTotal));
  }
}
