// Labels each row by its least priced cost, weight × squared distance + the cluster's price, and lists the rows that
// could take another label while every price stays between its floor and its ceiling. A cluster is a candidate for a
// row if its cost at its floor is no more than the row's least cost at the ceilings.
//
// A row with one candidate keeps a lower bound L on cost + floor over the other clusters. If no centre moves by more
// than δ, a cost c falls to no less than (√c − δ√weight)². That fall grows with c, and c is largest under the lowest
// floor F, so the bound becomes (√(L − F) − δ√weight)² + F + the least change of any floor. NaN stands for no bound.
import { get, put, roundUp, weightOf } from '../simd/values';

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

function addSquare(sums: v128, value: v128, centers: v128): v128 {
  const difference = f64x2.sub(value, centers);
  return f64x2.add(sums, f64x2.mul(difference, difference));
}

/** A row's costs for all the centres, eight at a time. Each lane is a left-to-right sum, as for an ordinary label. */
function measureCosts(row: usize, d: i32, weight: f64, tiles: usize, costs: usize, end: usize): void {
  const factor = f64x2.splat(weight);
  const rowEnd = row + usize(d) * 8;
  do {
    let first = f64x2.splat(0);
    let second = first;
    let third = first;
    let fourth = first;
    let at = row;
    do {
      const value = v128.load64_splat(at);
      first = addSquare(first, value, v128.load(tiles));
      second = addSquare(second, value, v128.load(tiles, 16));
      third = addSquare(third, value, v128.load(tiles, 32));
      fourth = addSquare(fourth, value, v128.load(tiles, 48));
      tiles += 64;
      at += 8;
    } while (at < rowEnd);
    v128.store(costs, f64x2.mul(first, factor));
    v128.store(costs, f64x2.mul(second, factor), 16);
    v128.store(costs, f64x2.mul(third, factor), 32);
    v128.store(costs, f64x2.mul(fourth, factor), 48);
    costs += 64;
  } while (costs < end);
}

function lesserLane(pair: v128): v128 {
  return f64x2.pmin(pair, v128.shuffle<f64>(pair, pair, 1, 0));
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
  tiles: usize,
  prices: usize,
  width: i32,
  round: i32,
  labels: usize,
  bounds: usize,
  sizes: usize,
  work: usize,
  out: usize,
): i32 {
  const bytes = usize(roundUp(k, 8)) * 8;
  const floors = prices + bytes;
  const ceilings = floors + bytes;
  const costs = work + usize(d) * 8;
  const candidates = costs + bytes;
  const keys = candidates + bytes;
  const kept = keys + usize(width + 1) * 8;
  const infinity = f64x2.splat(Infinity);
  let written = 0;
  for (let index = 0; index < count; index++) {
    const row = get<i32>(list, index);
    if (isFloat32) for (let column = 0; column < d; column++) put<f64>(work, column, get<f32>(rows, row * d + column));
    const values = isFloat32 ? work : rows + usize(row * d) * 8;
    inline.always(measureCosts(values, d, weightOf(weights, row) + NO_WEIGHT, tiles, costs, candidates));

    let limit = infinity;
    let at: usize = 0;
    do {
      const first = f64x2.add(v128.load(costs + at), v128.load(ceilings + at));
      limit = f64x2.pmin(limit, f64x2.pmin(first, f64x2.add(v128.load(costs + at, 16), v128.load(ceilings + at, 16))));
      at += 32;
    } while (at < bytes);
    limit = lesserLane(limit);
    let bound = infinity;
    let found = 0;
    let pair = 0;
    do {
      const atFloor = f64x2.add(v128.load(costs + pair * 8), v128.load(floors + pair * 8));
      const isCandidate = f64x2.le(atFloor, limit);
      // All ones is NaN, which `pmin` passes over as its second operand.
      bound = f64x2.pmin(bound, v128.or(atFloor, isCandidate));
      const mask = i64x2.bitmask(isCandidate);
      put<i32>(candidates, found, pair);
      found += mask & 1;
      put<i32>(candidates, found, pair + 1);
      found += mask >> 1;
      pair += 2;
    } while (pair < k);

    let best = get<i32>(candidates, 0);
    put<f64>(bounds, row, found > 1 ? NaN : f64x2.extract_lane(lesserLane(bound), 0));
    if (found > 1) {
      const label = get<i32>(labels, row);
      let least = get<f64>(costs, label) + get<f64>(prices, label);
      let next = i32((u64((u32(u64(firstRow)) + row + round) * 0x9e3779b9) * u64(found)) >> 32);
      best = label;
      for (let seen = 0; seen < found; seen++) {
        const cluster = get<i32>(candidates, next);
        const priced = get<f64>(costs, cluster) + get<f64>(prices, cluster);
        if (priced < least) {
          least = priced;
          best = cluster;
        }
        insert(keys, kept, seen, width, cluster === label || seen < ARBITRARY_CANDIDATES ? -Infinity : priced, cluster);
        if (++next === found) next = 0;
      }
      if (found > width) put<i32>(sizes, k, 1);
      found = min(found, width);
      put<f64>(out, written++, firstRow + row);
      put<f64>(out, written++, best);
      put<f64>(out, written++, found);
      for (let place = 0; place < found; place++) {
        put<f64>(out, written++, get<i32>(kept, place));
        put<f64>(out, written++, get<f64>(costs, get<i32>(kept, place)));
      }
    }
    put<i32>(labels, row, best);
    put<i32>(sizes, best, get<i32>(sizes, best) + 1);
  }
  return written;
}
