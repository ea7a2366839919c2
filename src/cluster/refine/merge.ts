// Joining the cheapest pairs of clusters, by Ward's rule.
import { highest, range } from '../../base/lists.js';
import type { RunOptions } from '../../base/types.js';
import { checkpoint, shouldYield } from '../../engine/host.js';
import type { Space } from '../../engine/space.js';
import { claimArena } from '../../engine/storage/arenas.js';
import { writeFloats } from '../../kernel/layout.js';
import { type Cluster, type Clustering, joinClusters, mergeCost } from './clusters.js';

/** Clusters, each with the other that it is cheapest to join. Their centres lie in the kernel's memory until `close`. */
class Pairs {
  /** A cluster that has been joined to another leaves a gap. */
  readonly clusters: (Cluster | undefined)[];
  readonly costs: Float64Array;
  /** Negative where the partner has changed. The old cost is then a lower bound, as merging only raises the least cost. */
  readonly partners: Int32Array;
  private readonly space: Space;
  private readonly arena = claimArena(0);
  private readonly address: number;
  private readonly centerBytes: number;

  constructor(space: Space, clusters: Cluster[]) {
    this.space = space;
    this.clusters = clusters.slice();
    this.costs = new Float64Array(clusters.length).fill(Infinity);
    this.partners = new Int32Array(clusters.length).fill(-1);
    this.centerBytes = 8 * space.shape.dimensions;
    this.address = this.arena.allocate(clusters.length * (this.centerBytes + 8));
    for (const [at, { center }] of clusters.entries()) writeFloats(this.arena.buffer, this.centerAt(at), center);
  }

  /** Offers a cluster to each of the first `count`, and takes the cheapest of them as its own partner. */
  compare(own: number, count: number): void {
    const { arena, clusters, costs, partners, space } = this;
    const out = this.centerAt(clusters.length);
    arena.kernel.measure(false, this.address, count, space.shape.dimensions, this.centerAt(own), 0, out);
    const squares = new Float64Array(arena.buffer, out, count);
    const { mass } = clusters[own] as Cluster;
    costs[own] = Infinity;
    for (let other = 0; other < count; other++) {
      const cluster = clusters[other];
      if (!cluster || other === own) continue;
      const cost = mergeCost(space, mass, cluster.mass, squares[other]);
      if (cost <= costs[own]) [costs[own], partners[own]] = [cost, other];
      if (cost < costs[other]) [costs[other], partners[other]] = [cost, own];
    }
  }

  /** Joins its partner to a cluster. */
  join(own: number): void {
    const { clusters, partners } = this;
    const partner = partners[own];
    const joined = joinClusters(this.space, clusters[own] as Cluster, clusters[partner] as Cluster);
    [clusters[own], clusters[partner]] = [joined, undefined];
    writeFloats(this.arena.buffer, this.centerAt(own), joined.center);
    for (const [at, other] of partners.entries()) if (other === own || other === partner) partners[at] = -1;
  }

  close(): void {
    this.arena.free(this.address);
  }

  private centerAt(cluster: number): number {
    return this.address + cluster * this.centerBytes;
  }
}

/**
 * Joins the cheapest pairs until k clusters are left, and says what that added to the weighted squared distances. Each
 * cluster's cost is ranked after multiplying by its `bias`.
 */
export async function mergeDownTo(
  space: Space,
  { clusters, labels }: Clustering,
  k: number,
  bias: number[],
  run: RunOptions,
): Promise<Clustering & { added: number }> {
  const all = range(clusters.length);
  const pairs = new Pairs(space, clusters);
  /** For each cluster, the one that now holds its rows. */
  let holders = all;
  let added = 0;
  try {
    for (const cluster of all.slice(1)) {
      if (shouldYield()) await checkpoint(run.signal);
      pairs.compare(cluster, cluster);
    }
    for (let left = all.length; left > k; ) {
      if (shouldYield()) await checkpoint(run.signal);
      const cheapest = highest(all, (at) => (pairs.clusters[at] ? -pairs.costs[at] * bias[at] : null)) as number;
      const partner = pairs.partners[cheapest];
      if (partner < 0) {
        pairs.compare(cheapest, all.length);
        continue;
      }
      added += pairs.costs[cheapest];
      pairs.join(cheapest);
      holders = holders.map((holder) => (holder === partner ? cheapest : holder));
      left--;
    }
  } finally {
    pairs.close();
  }
  const kept: Cluster[] = [];
  const numbers = pairs.clusters.map((cluster) => (cluster ? kept.push(cluster) - 1 : -1));
  const newLabels = new Int32Array(labels.length);
  for (let row = 0; row < labels.length; row++) newLabels[row] = numbers[holders[labels[row]]];
  return { clusters: kept, labels: newLabels, added };
}
