// Splitting clusters in two, by Hartigan's method from random halves.
import { extent, largest, range } from '../../base/lists.js';
import { type RandomKey, randomKey, uniformAt } from '../../base/random.js';
import type { RunOptions } from '../../base/types.js';
import { type Cluster, type Clustering, type LocalSpace, mergeCost, squareBetween } from './clusters.js';
import { MovingClusters } from './row-passes.js';

/** A clustering, and a way to split each of its clusters. */
export class Splitter implements Clustering {
  readonly clusters: Cluster[];
  readonly labels: Int32Array;
  /** For each cluster that has been tried, the weighted squared distance that its split would save. */
  readonly gains: number[] = [];
  private readonly halves: Cluster[][] = [];
  /** For each row, 0 or 1: its half of its cluster. */
  private readonly sides: Uint8Array;
  private readonly space: LocalSpace;

  constructor(space: LocalSpace, { clusters, labels }: Clustering) {
    this.space = space;
    this.clusters = clusters.slice();
    this.labels = labels.slice();
    this.sides = new Uint8Array(labels.length);
  }

  /**
   * Tries splitting the chosen clusters from random halves. Their means differ a little along the cluster's long axis,
   * and every row that moves adds to that difference, so a few sweeps are enough in any number of columns.
   */
  async try(chosen: number[], sweeps: number, key: RandomKey, run: RunOptions): Promise<void> {
    const { space, labels, sides, gains } = this;
    const firstHalves = new Int32Array(this.clusters.length).fill(-1);
    for (const [place, cluster] of chosen.entries()) firstHalves[cluster] = 2 * place;
    const start = new Int32Array(labels.length);
    for (let row = 0; row < labels.length; row++) {
      const first = firstHalves[labels[row]];
      start[row] = first >= 0 && uniformAt(key, row) < 0.5 ? first + 1 : first;
    }
    await MovingClusters.of(space, start, 2 * chosen.length, run, async (moving) => {
      for (let sweep = 0; sweep < sweeps; sweep++) if ((await moving.sweep()).saved === 0) break;
      const { clusters } = moving;
      for (const [place, cluster] of chosen.entries()) {
        const [left, right] = [clusters[2 * place], clusters[2 * place + 1]];
        const gain = mergeCost(space, left.mass, right.mass, squareBetween(left, right));
        gains[cluster] = gain > space.noise * (left.mass + right.mass) ? gain : 0;
        this.halves[cluster] = [left, right];
      }
      const found = space.engine.readIntegers(moving.labels);
      for (let row = 0; row < found.length; row++) if (found[row] >= 0) sides[row] = found[row] & 1;
    });
  }

  /** Makes the chosen splits, and returns the numbers of the new halves. */
  split(chosen: number[]): number[] {
    const { clusters, labels, sides } = this;
    const seconds = Int32Array.from(range(clusters.length));
    for (const cluster of chosen) {
      seconds[cluster] = clusters.length;
      [clusters[cluster], clusters[clusters.length]] = this.halves[cluster];
    }
    for (let row = 0; row < labels.length; row++) if (sides[row]) labels[row] = seconds[labels[row]];
    return chosen.flatMap((cluster) => [cluster, seconds[cluster]]);
  }
}

/**
 * k clusters from one, by making the best splits again and again. A row is visited once for each split above it, which is
 * about log₂ k times. There are fewer than k if no more splits save anything.
 */
export async function splitRepeatedly(
  space: LocalSpace,
  k: number,
  sweeps: number,
  key: RandomKey,
  run: RunOptions,
): Promise<Clustering> {
  const { rows, dimensions } = space.shape;
  const whole = { center: new Float64Array(dimensions), mass: 0 };
  const splitter = new Splitter(space, { clusters: [whole], labels: new Int32Array(rows) });
  const { clusters, gains } = splitter;
  for (let untried = [0]; untried.length > 0 && clusters.length < k; ) {
    await splitter.try(untried, sweeps, randomKey(key, clusters.length), run);
    // Splits nearly as good as the best are made with it, which saves passes.
    const least = extent(gains)[1] / 2;
    untried = splitter.split(largest(gains, k - clusters.length).filter((cluster) => gains[cluster] > least));
    run.onProgress?.({ stage: 'seeding', done: clusters.length, total: k });
  }
  return splitter;
}
