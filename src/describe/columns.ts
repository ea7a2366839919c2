// What each column of numbers says of each cluster.
import { range, sum } from '../base/lists.js';
import type { Feature, RunOptions } from '../base/types.js';
import { checkpoint } from '../engine/host.js';
import { VALUES } from '../engine/task.js';
import { rawCenters } from '../features/apply.js';
import type { Clustered } from './clustered.js';
import { inputMeans, withoutRoundingNoise } from './means.js';
import { columnOf, rowsPerDraw, type Sample, sampleClusters } from './sample.js';
import { findCoordinates } from './vectors.js';

/** Each list has an entry for each cluster. */
export interface ColumnFacts {
  name: string;
  /** In the input's units. */
  means: number[];
  /** The rest is absent for a coordinate of a vector. */
  medians?: number[];
  /** How many standard deviations of all the rows each centre lies from their mean, in the space that was clustered. */
  deviations?: number[];
  /** Of the column's total, where that has a meaning. */
  shares?: number[];
  /** It holds only 0 and 1. */
  isFlag?: boolean;
  feature?: Feature;
}

/** The most values that are sorted for medians, unless the clusters' own samples need more. */
const MEDIAN_VALUES = 250_000;
/** A column has a total if its negative values, such as refunds, come to less than this share of the others. */
const MAX_NEGATIVE = 0.1;

/** Takes a stored value back to the input's units. */
type Unscale = (value: number) => number;

function unscaler({ state: { preparation }, space }: Clustered, column: number): Unscale {
  if (!preparation) return (value) => value;
  const feature = preparation.features[column];
  const alone = { ...preparation, features: [feature] };
  return (value) => withoutRoundingNoise(rawCenters(alone, [[value]])[0][0], feature, space.shape.precision);
}

/** The spread between clusters is known, and that within them is taken from the sample. */
function deviationsOf({ partition: { moments }, space }: Clustered, sample: Sample, column: number): number[] {
  const { dimensions } = space.shape;
  const { values, labels, weights } = sample;
  const perDraw = rowsPerDraw(sample);
  const centers = perDraw.map((_, cluster) => moments.means[cluster * dimensions + column]);
  const total = sum(moments.weights);
  const origin = centers[moments.members.findIndex((count) => count > 0)];
  const mean = origin + sum(centers.map((center, cluster) => (center - origin) * moments.weights[cluster])) / total;
  let squares = sum(centers.map((center, cluster) => (center - mean) * (center - mean) * moments.weights[cluster]));
  for (let row = 0; row < labels.length; row++) {
    const offset = values[row * dimensions + column] - centers[labels[row]];
    squares += offset * offset * weights[row] * perDraw[labels[row]];
  }
  return centers.map((center) => (center - mean) / Math.sqrt(squares / total) || 0);
}

/** The middles of this many equal parts of a cluster stand for its values. */
const PARTS = 20;

function distributionOf(
  sample: Sample,
  column: number,
  unscale: Unscale,
  facts: ColumnFacts,
  weights: Float64Array,
): void {
  const { starts, sizes } = sample;
  const sorted = sizes.map((_, cluster) => columnOf(sample, column, starts[cluster], starts[cluster + 1]).sort());
  const medians = sorted.map((all) => unscale(all[(all.length - 1) >> 1]) / 2 + unscale(all[all.length >> 1]) / 2);
  const totals = facts.means.map((mean, cluster) => mean * weights[cluster]);
  const total = sum(totals);
  let negative = 0;
  let isFlag = true;
  for (const [cluster, all] of sorted.entries()) {
    if (all.length === 0) continue;
    const ends = [all[0], all[all.length - 1]];
    isFlag &&= ends.every((end) => [0, 1].includes(unscale(end))) && all.every((value) => ends.includes(value));
    if (unscale(all[0]) >= 0) continue;
    const parts = range(PARTS).map((part) => unscale(all[Math.floor(((part + 0.5) * all.length) / PARTS)]));
    negative -= (sum(parts.filter((part) => part < 0)) / PARTS) * weights[cluster];
  }
  Object.assign(facts, { medians, isFlag });
  if (total > 0 && total < Infinity && negative < MAX_NEGATIVE * total)
    facts.shares = totals.map((part) => part / total);
}

/** `sample` is of the space that was clustered, and `members` are each cluster's rows. */
export async function describeColumns(
  clustered: Clustered,
  sample: Sample,
  members: Int32Array[],
  run: RunOptions,
): Promise<ColumnFacts[]> {
  const { state, space, partition } = clustered;
  const means = await inputMeans(space, partition, state.preparation, run);
  const isCoordinate = findCoordinates(state.columns, means);
  const facts = state.columns.map(
    (name, column): ColumnFacts => ({
      name,
      means: means.map((row) => row[column]),
      feature: state.preparation?.features[column],
    }),
  );
  if (!isCoordinate.includes(false)) return facts;
  const rows = Math.max(MEDIAN_VALUES / space.shape.dimensions, sample.labels.length);
  const isWhole = sample.labels.length === space.shape.rows && space.view.values === VALUES;
  const least = Math.ceil(rows / members.length / 2);
  const stored = isWhole ? sample : await sampleClusters(space.engine, members, { values: VALUES, rows, least }, run);
  for (const [column, each] of facts.entries()) {
    if (isCoordinate[column]) continue;
    await checkpoint(run.signal);
    each.deviations = deviationsOf(clustered, sample, column);
    distributionOf(stored, column, unscaler(clustered, column), each, partition.moments.weights);
  }
  return facts;
}
