// Scores of a partition, each from one more pass. They use the clusters' means, as Spark and scikit-learn do.
import { range, sum } from '../../base/lists.js';
import type { RunOptions } from '../../base/types.js';
import { costTask, secondNearestTask } from '../../engine/passes/measure.js';
import type { Space } from '../../engine/space.js';
import { eachTotal, totalOf } from '../../kernel/accumulators.js';
import { squaredDistance } from '../centers.js';
import { type Partition, partitionRows } from '../lloyd.js';

/** Each is null where it is undefined, as with one cluster. */
export interface Scores {
  /** As Spark's ClusteringEvaluator defines it. */
  silhouette: number | null;
  /** Also null when no cluster has any spread. */
  calinskiHarabasz: number | null;
  daviesBouldin: number | null;
}

/** For each cluster, its weighted squared distances, and by how much they would grow without its centre. Needs k ≥ 2. */
export async function errorsAndUtilities(
  { engine, view }: Space,
  { centers, labels }: Pick<Partition, 'centers' | 'labels'>,
  run: RunOptions,
): Promise<{ errors: Float64Array; utilities: Float64Array }> {
  const totals = eachTotal(await engine.run(secondNearestTask, { view, centers, labels }, run));
  return { errors: totals.subarray(0, totals.length / 2), utilities: totals.subarray(totals.length / 2) };
}

/** Each cluster's weighted squared distances to its mean: those to its centre, less weight × |mean − centre|². */
async function scatters(
  { engine, view, shape }: Space,
  { centers, labels, errors, moments }: Partition,
  run: RunOptions,
): Promise<Float64Array> {
  const { means, residuals, weights } = moments;
  const within = errors.map((error, cluster) => {
    let gap = 0;
    for (let index = cluster * shape.dimensions; index < (cluster + 1) * shape.dimensions; index++) {
      const difference = means[index] - centers[index];
      gap += difference * (difference + 2 * residuals[index]);
    }
    return error - weights[cluster] * gap;
  });
  // The subtraction is sound unless a centre is far from its rows, as it can be on other data than it was fitted to.
  if (within.every((scatter, cluster) => scatter >= errors[cluster] / 64)) return within;
  return eachTotal(await engine.run(costTask, { values: view.values, centers: means, labels }, run));
}

function calinskiHarabasz(
  { means, weights, members }: Partition['moments'],
  used: number[],
  within: number,
  noise: number,
): number | null {
  const dimensions = means.length / weights.length;
  const totalWeight = sum(weights);
  if (within <= noise * totalWeight) return null;
  let between = 0;
  for (let column = 0; column < dimensions; column++) {
    const origin = means[used[0] * dimensions + column];
    let [mean, squares] = [0, 0];
    for (const cluster of used) mean += (means[cluster * dimensions + column] - origin) * weights[cluster];
    for (const cluster of used) {
      const offset = means[cluster * dimensions + column] - origin - mean / totalWeight;
      squares += offset * offset * weights[cluster];
    }
    between += squares;
  }
  const score = (between / within) * ((sum(members) - used.length) / (used.length - 1));
  return Number.isFinite(score) ? score : null;
}

function daviesBouldin({ means, weights }: Partition['moments'], used: number[], distances: Float64Array): number {
  const dimensions = means.length / weights.length;
  const worst = used.map(() => 0);
  for (let left = 0; left < used.length; left++) {
    for (let right = 0; right < left; right++) {
      const [a, b] = [used[left], used[right]];
      const gap = Math.sqrt(squaredDistance(means, a, means, b, dimensions));
      const ratio = gap > 0 ? (distances[a] / weights[a] + distances[b] / weights[b]) / gap : 0;
      worst[left] = Math.max(worst[left], ratio);
      worst[right] = Math.max(worst[right], ratio);
    }
  }
  return sum(worst) / used.length;
}

/** The scores, and the parts of them that a description of the clusters needs too. */
export interface ScoreDetail {
  scores: Scores;
  /** For each cluster, the weighted squared distances to its mean. */
  within: Float64Array;
  /** For each cluster, the weighted sum of its rows' silhouettes. Absent with fewer than two clusters. */
  silhouetteSums?: Float64Array;
}

export async function scorePartition(space: Space, partition: Partition, run: RunOptions): Promise<ScoreDetail> {
  const { labels, moments } = partition;
  const { weights, members } = moments;
  const k = weights.length;
  const used = range(k).filter((cluster) => members[cluster] > 0);
  const within = await scatters(space, partition, run);
  if (used.length < 2) return { scores: { silhouette: null, calinskiHarabasz: null, daviesBouldin: null }, within };
  const spreads = within.map((scatter, cluster) => (members[cluster] > 0 ? scatter / weights[cluster] : Infinity));
  const centers = moments.means.map((mean, index) =>
    members[Math.floor(index / space.shape.dimensions)] > 0 ? mean : partition.centers[index],
  );
  const sums = await space.engine.run(
    secondNearestTask,
    { view: space.view, centers, labels, silhouette: { spreads, weights } },
    run,
  );
  const scores = {
    silhouette: totalOf(sums.slice(k)) / sum(weights),
    calinskiHarabasz: calinskiHarabasz(moments, used, sum(used.map((cluster) => within[cluster])), space.noise),
    daviesBouldin: daviesBouldin(moments, used, eachTotal(sums)),
  };
  return { scores, within, silhouetteSums: eachTotal(sums.slice(k)) };
}

/** Lends the partition of the rows by these centres. */
export async function withPartition<Result>(
  space: Space,
  centers: Float64Array,
  run: RunOptions,
  use: (partition: Partition) => Result | Promise<Result>,
): Promise<Result> {
  const partition = await partitionRows(space, centers, run);
  try {
    return await use(partition);
  } finally {
    space.engine.release(partition.labels);
  }
}
