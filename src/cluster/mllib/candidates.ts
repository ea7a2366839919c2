// The last stage of Spark's k-means||, on the few candidates alone. To pick what Spark picks, it keeps Spark's order of
// arithmetic and of draws. It is always Euclidean, and never sees the user's seed.
import { sum } from '../../base/lists.js';
import { checkpoint, shouldYield } from '../../engine/host.js';
import { centerAt, joinCenters, squaredDistance } from '../centers.js';
import { JavaRandom } from './generators.js';

const MAX_ITERATIONS = 30;

/** The first index at which the running sum reaches a uniform share of the total. */
function pick(masses: number[], random: JavaRandom): number {
  const target = random.nextDouble() * sum(masses);
  let running = 0;
  return masses.findIndex((mass) => {
    running += mass;
    return running >= target;
  });
}

async function plusPlus(
  points: Float64Array[],
  counts: number[],
  k: number,
  random: JavaRandom,
  signal?: AbortSignal,
): Promise<Float64Array> {
  const chosen = [points[pick(counts, random)]];
  const costs = points.map(() => Infinity);
  while (chosen.length < k) {
    if (shouldYield()) await checkpoint(signal);
    const latest = chosen[chosen.length - 1];
    const masses = points.map((point, index) => {
      costs[index] = Math.min(costs[index], squaredDistance(point, 0, latest, 0, point.length));
      return costs[index] * counts[index];
    });
    chosen.push(points[pick(masses, random)]);
  }
  return joinCenters(chosen);
}

function nearest(point: Float64Array, centers: Float64Array): number {
  let best = 0;
  let least = Infinity;
  for (let center = 0; center < centers.length / point.length; center++) {
    const distance = squaredDistance(point, 0, centers, center, point.length);
    if (distance < least) [best, least] = [center, distance];
  }
  return best;
}

/** k centres for candidates that each stand for `counts` rows. */
export async function clusterCandidates(
  points: Float64Array[],
  counts: number[],
  k: number,
  signal?: AbortSignal,
): Promise<Float64Array> {
  const dimensions = points[0].length;
  const random = new JavaRandom(0);
  let centers = await plusPlus(points, counts, k, random, signal);
  const labels = points.map(() => -1);
  for (let iteration = 0, moved = true; moved && iteration < MAX_ITERATIONS; iteration++) {
    const sums = new Float64Array(centers.length);
    const weights = new Float64Array(k);
    moved = false;
    for (const [index, point] of points.entries()) {
      if (shouldYield()) await checkpoint(signal);
      const label = nearest(point, centers);
      moved ||= label !== labels[index];
      labels[index] = label;
      weights[label] += counts[index];
      for (let column = 0; column < dimensions; column++)
        sums[label * dimensions + column] += counts[index] * point[column];
    }
    for (const [cluster, weight] of weights.entries()) {
      const center = centerAt(sums, dimensions, cluster);
      center.set(weight > 0 ? center.map((total) => total * (1 / weight)) : points[random.nextBelow(points.length)]);
    }
    centers = sums;
  }
  return centers;
}
