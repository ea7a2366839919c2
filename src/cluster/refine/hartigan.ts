import { range } from '../../base/lists.js';
import type { RunOptions } from '../../base/types.js';
import { gatherRows } from '../../engine/passes/gather.js';
import type { Space } from '../../engine/space.js';
import { centerAt, squaredDistance } from '../centers.js';

/** One row matters only to small clusters, so the sweeps are for data with at most this many rows × k × d. */
const MAX_PRODUCTS = 2 ** 18;
const MAX_SWEEPS = 10;
/** A move must gain more than rounding could. */
const MARGIN = 1 - 1e-9;

/**
 * Hartigan's method, for Euclidean distance. Lloyd leaves a row with its nearest centre even when moving it would pay
 * once both means have followed: a row of weight w at distance r adds w·r²·W/(W + w) to a cluster of weight W, and
 * leaving its own saves w·r²·W/(W − w). Such a move is all that parts the two best clusterings of iris.
 *
 * `start` must be a fixed point of Lloyd's. Returns nothing if no row moved.
 */
export async function moveSingleRows(
  { engine, shape, distanceMeasure }: Space,
  start: Float64Array,
  run: RunOptions,
): Promise<Float64Array | undefined> {
  const { rows, dimensions } = shape;
  if (distanceMeasure !== 'euclidean' || rows * start.length > MAX_PRODUCTS) return undefined;
  const { values, weights } = await gatherRows(engine, range(rows), {}, run);
  const k = start.length / dimensions;
  const centers = start.slice();
  const totals = new Float64Array(k);
  const labels = new Int32Array(rows);

  /** With a negative weight, takes the row out. */
  function add(row: number, cluster: number, weight: number): void {
    totals[cluster] += weight;
    const center = centerAt(centers, dimensions, cluster);
    for (let column = 0; column < dimensions; column++) {
      center[column] += (values[row * dimensions + column] - center[column]) * (weight / totals[cluster]);
    }
  }

  /** The cluster, other than `own`, that the row adds least to for each unit of its weight, if that beats `least`. */
  function cheapest(row: number, weight: number, own: number, least: number): number {
    let best = own;
    for (let cluster = 0; cluster < k; cluster++) {
      const share = weight > 0 ? totals[cluster] / (totals[cluster] + weight) : 1;
      const cost = squaredDistance(values, row, centers, cluster, dimensions) * share;
      if (cluster === own || cost >= least) continue;
      best = cluster;
      least = cost;
    }
    return best;
  }

  for (let row = 0; row < labels.length; row++) {
    labels[row] = cheapest(row, 0, -1, Infinity);
    totals[labels[row]] += weights[row];
  }
  let moves = 0;
  for (let sweep = 0, before = -1; moves > before && sweep < MAX_SWEEPS; sweep++) {
    before = moves;
    for (let row = 0; row < labels.length; row++) {
      const own = labels[row];
      const weight = weights[row];
      // A row that is most of its cluster stays: the mean of the rest would lose its digits.
      if (weight === 0 || 2 * weight > totals[own]) continue;
      const saving = squaredDistance(values, row, centers, own, dimensions) * (totals[own] / (totals[own] - weight));
      labels[row] = cheapest(row, weight, own, saving * MARGIN);
      if (labels[row] === own) continue;
      add(row, own, -weight);
      add(row, labels[row], weight);
      moves++;
    }
  }
  return moves > 0 ? centers : undefined;
}
