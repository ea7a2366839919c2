// Each cluster's arithmetic means in the input's units. A centre is not that under a logarithm, or under cosine.
import { range } from '../base/lists.js';
import type { Feature, Precision, Preparation, RunOptions } from '../base/types.js';
import { splitCenters } from '../cluster/centers.js';
import type { Partition } from '../cluster/lloyd.js';
import { valueRangeTask } from '../engine/passes/value-range.js';
import type { Space } from '../engine/space.js';
import { VALUES } from '../engine/task.js';
import { rawCenters } from '../features/apply.js';
import { chooseGrid, emptyMoments, type FoldGrid, readMoments } from '../kernel/folds.js';
import { totalsTask } from './totals-pass.js';

/** Most logged columns stay below e to this power. One that does not costs a second pass. */
const USUAL_LOG = 21;

export function isLogged({ logMin, signedLog }: Feature): boolean {
  return logMin !== undefined || signedLog === true;
}

/** Rounds off the digits that scaling and unscaling spoilt, so that a 3 does not come back as 2.9999999999999996. */
export function withoutRoundingNoise(value: number, feature: Feature, precision: Precision): number {
  const noisy = isLogged(feature)
    ? 9 * (Math.abs(value) + Math.abs(feature.logMin ?? 0) + 1)
    : Math.abs(feature.offset);
  const decimals = (precision === 'f32' ? 6 : 14) - Math.ceil(Math.log10(Math.abs(value) + noisy));
  return decimals >= 0 && decimals <= 100 ? Number(value.toFixed(decimals)) + 0 : value;
}

/** The means of the columns as they are stored, or of the given ones with their logarithms undone. */
async function summedMeans(
  { engine, shape }: Space,
  { labels, errors: { length: k } }: Partition,
  logs: number[],
  run: RunOptions,
): Promise<number[][]> {
  const width = logs.length / 3 || shape.dimensions;
  const ranges = shape.weighted || !logs.length ? await engine.run(valueRangeTask, { values: VALUES }, run) : undefined;
  for (let bound = USUAL_LOG; ; ) {
    const extent =
      ranges && !logs.length ? ranges.values : { largest: 2 * Math.exp(bound), smallest: 1, unusedBits: 0 };
    const grid: FoldGrid = chooseGrid(shape.rows, width, extent, shape.weighted ? ranges?.weights : undefined);
    const { records, largest } = await engine.run(totalsTask, { labels, k, grid, logs }, run);
    if (largest <= bound) {
      const moments = emptyMoments(k, width);
      for (const cluster of range(k)) readMoments(records, grid, cluster, moments);
      return splitCenters(moments.means, width);
    }
    bound = largest;
  }
}

/** k × d, weighted. Under cosine the rows must still lie in `VALUES` at their own length. */
export async function inputMeans(
  space: Space,
  partition: Partition,
  preparation: Preparation | undefined,
  run: RunOptions,
): Promise<number[][]> {
  const { dimensions, precision } = space.shape;
  const stored =
    space.distanceMeasure === 'cosine'
      ? await summedMeans(space, partition, [], run)
      : splitCenters(partition.moments.means, dimensions);
  if (!preparation) return stored;
  const { features } = preparation;
  const means = rawCenters(preparation, stored);
  const logged = range(dimensions).filter((column) => isLogged(features[column]));
  if (logged.length > 0) {
    const logs = logged.flatMap((column) => [column, features[column].scale, features[column].offset]);
    for (const [cluster, undone] of (await summedMeans(space, partition, logs, run)).entries()) {
      for (const [at, column] of logged.entries()) means[cluster][column] = undone[at] + (features[column].logMin ?? 0);
    }
  }
  return means.map((row) => row.map((mean, column) => withoutRoundingNoise(mean, features[column], precision)));
}
