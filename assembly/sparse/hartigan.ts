// Hartigan's moves: one row at a time goes to the cluster where the cost, with both means updated, is least. A sparse
// row shares most columns with itself alone, so its own cluster's mean holds it far too tightly for Lloyd's iterations.
//
// With S a cluster's weighted sum and W its weight, the cost is a constant less the sum of the clusters' merits:
// |S|² / W, or |S| under cosine. It only finds a start, so the sums are float32.
import { get, put } from '../simd/values';
import { Rows, startOf } from './rows';
import { laneOf, TILE, tileDots, tileStride } from './tiles';

/** Written by the host: see src/sparse/hartigan.ts. All sums are of scaled rows. */
@unmanaged
export class Clusters {
  k: i32;
  d: i32;
  isCosine: i32;
  /** For each row: its cluster or −1, and its weight, which is above 0 and at most 1. */
  labels: usize;
  rowWeights: usize;
  tiles: usize;
  dots: usize;
  /** A float64 for each cluster. `utilities` is what its rows would have lost in the last sweep by leaving. */
  sizes: usize;
  weights: usize;
  norms: usize;
  merits: usize;
  utilities: usize;
}

function meritOf(isCosine: i32, norm: f64, weight: f64): f64 {
  return isCosine ? sqrt(abs(norm)) : weight > 0 ? norm / weight : 0;
}

function addTo(array: usize, index: i32, change: f64): void {
  put<f64>(array, index, get<f64>(array, index) + change);
}

/** Adds a row to a cluster, or with a sign of −1 takes it away. */
function update(rows: Rows, row: i32, clusters: Clusters, cluster: i32, sign: f64): void {
  const lane = laneOf(clusters.tiles, clusters.d, cluster);
  const stride = tileStride(clusters.k, cluster & -TILE);
  const weight = sign * get<f64>(clusters.rowWeights, row);
  const factor = weight * rows.scale;
  let change: f64 = 0;
  for (let at = startOf(rows, row), end = startOf(rows, row + 1); at < end; at++) {
    const place = lane + usize(get<i32>(rows.indices, at)) * stride;
    const before = f64(load<f32>(place));
    const after = f32(before + factor * get<f64>(rows.values, at));
    store<f32>(place, after);
    change += (f64(after) - before) * (f64(after) + before);
  }
  addTo(clusters.sizes, cluster, sign);
  addTo(clusters.weights, cluster, weight);
  addTo(clusters.norms, cluster, change);
  const merit = meritOf(clusters.isCosine, get<f64>(clusters.norms, cluster), get<f64>(clusters.weights, cluster));
  put<f64>(clusters.merits, cluster, merit);
}

function move(rows: Rows, row: i32, clusters: Clusters, to: i32): void {
  const from = get<i32>(clusters.labels, row);
  if (from >= 0) update(rows, row, clusters, from, -1);
  if (to >= 0) update(rows, row, clusters, to, 1);
  put<i32>(clusters.labels, row, to);
}

/** Moves each row to the cluster that `wanted` gives it. */
export function relabel(rows: Rows, count: i32, clusters: Clusters, wanted: usize): void {
  for (let row = 0; row < count; row++) {
    if (get<i32>(wanted, row) !== get<i32>(clusters.labels, row)) move(rows, row, clusters, get<i32>(wanted, row));
  }
}

/** Offers a move to each of `count` rows from `first`. A row with no cluster takes the best. Returns how many moved. */
export function sweep(rows: Rows, first: i32, count: i32, clusters: Clusters): i32 {
  const k = clusters.k;
  const dots = clusters.dots;
  const isCosine = clusters.isCosine;
  const norms = clusters.norms;
  const weights = clusters.weights;
  const merits = clusters.merits;
  let moved = 0;
  for (let row = first; row < first + count; row++) {
    for (let at = 0; at < k; at += TILE)
      tileDots(rows, row, laneOf(clusters.tiles, clusters.d, at), tileStride(k, at), dots + usize(at) * 4);
    const own = get<i32>(clusters.labels, row);
    const weight = get<f64>(clusters.rowWeights, row);
    const square = get<f64>(rows.norms, row) * rows.scale * rows.scale * weight * weight;
    let best = -1;
    let gain = -Infinity;
    for (let cluster = 0; cluster < k; cluster++) {
      const norm = get<f64>(norms, cluster) + 2 * weight * f64(get<f32>(dots, cluster)) + square;
      const merit = meritOf(isCosine, norm, get<f64>(weights, cluster) + weight);
      if (merit - get<f64>(merits, cluster) > gain && cluster !== own) {
        gain = merit - get<f64>(merits, cluster);
        best = cluster;
      }
    }
    if (own >= 0) {
      const isAlone = get<f64>(clusters.sizes, own) < 2;
      const norm = get<f64>(norms, own) - 2 * weight * f64(get<f32>(dots, own)) + square;
      const loss = get<f64>(merits, own) - (isAlone ? 0 : meritOf(isCosine, norm, get<f64>(weights, own) - weight));
      addTo(clusters.utilities, own, max(loss - gain, 0));
      // The margin keeps rounding from moving a row to and fro.
      if (isAlone || !(gain - loss > 1e-6 * abs(loss))) continue;
    }
    move(rows, row, clusters, best);
    moved++;
  }
  return moved;
}
