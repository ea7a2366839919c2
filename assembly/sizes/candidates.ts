// Labels each row by its least priced cost, weight × squared distance + the cluster's price, and lists the rows that
// could take another label while every price stays between its floor and its ceiling. A cluster is a candidate for a
// row if its cost at its floor is no more than the row's least cost at the ceilings.
//
// A row with one candidate keeps a lower bound L on cost + floor over the other clusters. If no centre moves by more
// than δ, a cost c falls to no less than (√c − δ√weight)². That fall grows with c, and c is largest under the lowest
// floor F, so the bound becomes (√(L − F) − δ√weight)² + F + the least change of any floor. NaN stands for no bound.
import { measureRows } from '../rows/distance';
import { get, put, weightOf } from '../simd/values';

/** Rows of no weight cost the same everywhere. With this weight they prefer the nearest of equally priced clusters. */
const NO_WEIGHT = 1e-150;
/** So many of a row's candidates are kept whatever they cost, so that equal rows do not all keep the same ones. */
const ARBITRARY_CANDIDATES = 2;

/** Inserts a cluster into the `count` that are sorted by key, of which `width` are kept. */
function insert(keys: usize, clusters: usize, count: i32, width: i32, key: f64, cluster: i32): void {
  let place = min(count, width);
  for (; place > 0 && get<f64>(keys, place - 1) > key; place--) {
    put<f64>(keys, place, get<f64>(keys, place - 1));
    put<i32>(clusters, place, get<i32>(clusters, place - 1));
  }
  put<f64>(keys, place, key);
  put<i32>(clusters, place, cluster);
}

export function listOpenRows(
  count: i32,
  weights: usize,
  labels: usize,
  own: usize,
  ceilings: usize,
  bounds: usize,
  shift: f64,
  lowestFloor: f64,
  floorChange: f64,
  sizes: usize,
  out: usize,
): i32 {
  let listed = 0;
  for (let row = 0; row < count; row++) {
    const weight = weightOf(weights, row) + NO_WEIGHT;
    const label = get<i32>(labels, row);
    const root = sqrt(get<f64>(bounds, row) - lowestFloor) - shift * (weights ? sqrt(weight) : 1);
    const bound = root * abs(root) * (1 - 1e-12) + lowestFloor + floorChange;
    const isSettled = i32(bound > weight * get<f64>(own, row) + get<f64>(ceilings, label));
    put<f64>(bounds, row, bound);
    put<i32>(sizes, label, get<i32>(sizes, label) + isSettled);
    put<i32>(out, listed, row);
    listed += 1 - isSettled;
  }
  return listed;
}

export function priceRows(
  isFloat32: bool,
  rows: usize,
  weights: usize,
  list: usize,
  count: i32,
  firstRow: f64,
  d: i32,
  k: i32,
  centers: usize,
  prices: usize,
  width: i32,
  round: i32,
  labels: usize,
  bounds: usize,
  sizes: usize,
  work: usize,
  out: usize,
): i32 {
  const floors = prices + usize(k) * 8;
  const ceilings = floors + usize(k) * 8;
  const costs = work + usize(d) * 8;
  const keys = costs + usize(k) * 8;
  const clusters = keys + usize(width + 1) * 8;
  let written = 0;
  for (let index = 0; index < count; index++) {
    const row = get<i32>(list, index);
    if (isFloat32) for (let column = 0; column < d; column++) put<f64>(work, column, get<f32>(rows, row * d + column));
    // The centres stand as the rows, and the row as their one centre.
    measureRows<f64>(centers, k, d, isFloat32 ? work : rows + usize(row * d) * 8, 0, costs);
    const weight = weightOf(weights, row) + NO_WEIGHT;
    // `pmin` is one instruction, where `min` must handle NaN.
    let limit = f64x2.splat(Infinity);
    let bound = limit;
    let cluster = 0;
    do {
      const cost = get<f64>(costs, cluster) * weight;
      put<f64>(costs, cluster, cost);
      limit = f64x2.pmin(limit, f64x2.splat(cost + get<f64>(ceilings, cluster)));
    } while (++cluster < k);

    const label = get<i32>(labels, row);
    let best = label;
    let least = get<f64>(costs, label) + get<f64>(prices, label);
    let found = 0;
    const first = i32((u64((u32(u64(firstRow)) + row + round) * 0x9e3779b9) * u64(k)) >> 32);
    cluster = first;
    do {
      const cost = get<f64>(costs, cluster);
      const atFloor = cost + get<f64>(floors, cluster);
      if (atFloor > f64x2.extract_lane(limit, 0)) {
        bound = f64x2.pmin(bound, f64x2.splat(atFloor));
      } else {
        const priced = cost + get<f64>(prices, cluster);
        if (priced < least) {
          least = priced;
          best = cluster;
        }
        const isKept = cluster === label || found < ARBITRARY_CANDIDATES;
        insert(keys, clusters, found++, width, isKept ? -Infinity : priced, cluster);
      }
      if (++cluster === k) cluster = 0;
    } while (cluster !== first);

    put<i32>(labels, row, best);
    put<i32>(sizes, best, get<i32>(sizes, best) + 1);
    put<f64>(bounds, row, found > 1 ? NaN : f64x2.extract_lane(bound, 0));
    if (found < 2) continue;
    if (found > width) put<i32>(sizes, k, 1);
    found = min(found, width);
    put<f64>(out, written++, firstRow + row);
    put<f64>(out, written++, best);
    put<f64>(out, written++, found);
    for (let place = 0; place < found; place++) {
      put<f64>(out, written++, get<i32>(clusters, place));
      put<f64>(out, written++, get<f64>(costs, get<i32>(clusters, place)));
    }
  }
  return written;
}
