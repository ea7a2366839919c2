// The two moves of breathing k-means (Fritzke, arXiv 2006.15666): add centres where the error is, drop the least useful.
import { highest, largest, range } from '../../base/lists.js';
import { type RandomKey, randomKey, uniformAt } from '../../base/random.js';
import type { RunOptions } from '../../base/types.js';
import { gatherRows } from '../../engine/passes/gather.js';
import type { Space } from '../../engine/space.js';
import { centerAt, joinCenters, squaredDistance, unitCenters } from '../centers.js';
import type { Partition } from '../lloyd.js';
import { errorsAndUtilities } from '../scores/internal.js';
import { strayTask } from './draw-passes.js';

export interface Breath {
  /** The most centres to add. */
  depth: number;
  key: RandomKey;
  /** Whether to rank clusters with some chance in it. Strict ranks would repeat a breath that has just failed. */
  wanders: boolean;
}

/** A new centre starts this share of the way from an old one to one of its rows, so that the two split the cluster. */
const REACH = 0.1;

/** The centres, and one more in each of the clusters with the greatest error. */
export async function breatheIn(
  { engine, view, shape, distanceMeasure }: Space,
  { centers, labels, errors }: Partition,
  { depth, key, wanders }: Breath,
  run: RunOptions,
): Promise<Float64Array> {
  const { dimensions } = shape;
  const luck = randomKey(key, 'in');
  const ranks = wanders ? errors.map((error, cluster) => error * uniformAt(luck, cluster)) : errors;
  const clusters = largest(ranks, depth).filter((cluster) => errors[cluster] > 0);
  // A costly row tends to lie along the cluster's long axis, which a random direction in many dimensions would miss.
  const strays = await engine.run(strayTask, { values: view.values, centers, labels, key }, run);
  const rows = clusters.map((cluster) => strays.rows[cluster]);
  const { values } = await gatherRows(engine, rows, { values: view.values }, run);
  const added = clusters.map((cluster, index) =>
    centerAt(centers, dimensions, cluster).map(
      (value, column) => value + REACH * (values[index * dimensions + column] - value),
    ),
  );
  const grown = joinCenters([centers, ...added]);
  return distanceMeasure === 'cosine' ? unitCenters(grown, dimensions) : grown;
}

/** `k` of at most 2k centres, without those whose rows would lose least by going to their second-nearest. */
export async function breatheOut(
  space: Space,
  grown: Partition,
  k: number,
  { key, wanders }: Breath,
  run: RunOptions,
): Promise<Float64Array> {
  const { dimensions } = space.shape;
  const { centers } = grown;
  const { utilities } = await errorsAndUtilities(space, grown, run);
  const luck = randomKey(key, 'out');
  const ranks = wanders ? utilities.map((utility, center) => utility * Math.sqrt(uniformAt(luck, center))) : utilities;
  const kept = new Set(range(ranks.length));
  // Two centres side by side both look useless, but only while the other is there.
  const spared = new Set<number | undefined>();
  for (const center of largest(ranks, ranks.length).reverse()) {
    if (kept.size === k) break;
    if (spared.has(center)) continue;
    kept.delete(center);
    spared.add(highest(kept, (other) => -squaredDistance(centers, center, centers, other, dimensions)));
  }
  return joinCenters([...kept].map((center) => centerAt(centers, dimensions, center)));
}
