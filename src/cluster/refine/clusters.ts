// Clusters as the search holds them, and Ward's rule for joining two.
import type { Space } from '../../engine/space.js';
import type { Table } from '../../engine/storage/table.js';
import { joinCenters, squaredDistance, unitCenters } from '../centers.js';

/** Rows in this process, which can therefore be visited in order. */
export interface LocalSpace extends Space {
  engine: Table;
}

export interface Cluster {
  /** The mean of its rows, at unit length under cosine. */
  center: Float64Array;
  /** Its weight, or under cosine the length of the weighted sum of its rows. */
  mass: number;
}

export interface Clustering {
  clusters: Cluster[];
  /** Each row's cluster. */
  labels: Int32Array;
}

export function centersOf({ distanceMeasure, shape }: Space, { clusters }: Pick<Clustering, 'clusters'>): Float64Array {
  const centers = joinCenters(clusters.map(({ center }) => center));
  // A centre that has followed many rows is only close to unit length.
  return distanceMeasure === 'cosine' ? unitCenters(centers, shape.dimensions) : centers;
}

export function squareBetween(left: Cluster, right: Cluster): number {
  return squaredDistance(left.center, 0, right.center, 0, left.center.length);
}

/** assembly/refine/hartigan.ts has the algebra, with a row in place of the second cluster. */
function joinedMass({ distanceMeasure }: Space, left: number, right: number, square: number): number {
  const total = left + right;
  if (distanceMeasure !== 'cosine' || total === 0) return total;
  return total * Math.sqrt(Math.max(1 - (left / total) * (right / total) * square, 0));
}

/**
 * What joining two clusters of these masses, whose centres are `square` apart, adds to the weighted squared distances.
 * It is also what splitting them saved.
 */
export function mergeCost(space: Space, left: number, right: number, square: number): number {
  if (left === 0 || right === 0) return 0;
  return square * right * ((2 * left) / (left + right + joinedMass(space, left, right, square)));
}

export function joinClusters(space: Space, left: Cluster, right: Cluster): Cluster {
  const mass = joinedMass(space, left.mass, right.mass, squareBetween(left, right));
  // Under cosine, opposite directions can cancel.
  if (mass === 0) return { center: left.center, mass };
  const [stretch, pull] = [(left.mass + right.mass) / mass, right.mass / mass];
  return { center: left.center.map((value, column) => value * stretch + (right.center[column] - value) * pull), mass };
}
