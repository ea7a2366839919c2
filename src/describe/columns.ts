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
  /** The highest tenth of the rows hold two fifths of its total or more. */
  isConcentrated?: boolean;
  feature?: Feature;
}

/** The most values that are sorted for medians, unless the clusters' own samples need more. */
const MEDIAN_VALUES = 150_000;
/** A column has a total if its negative values, such as refunds, come to less than this share of the others. */
const MAX_NEGATIVE = 0.1;

/** Takes a stored value back to the input's units. */
type Unscale = (value: number) => number;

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

/** The column in outline, lowest first. `sorted` has each cluster's sampled values. */
function outlineOf(
  sorted: Float64Array[],
  weights: Float64Array,
  unscale: Unscale,
): { value: number; weight: number }[] {
  const parts = sorted.flatMap((all, cluster) =>
    range(all.length > 0 ? PARTS : 0).map((part) => ({
      value: unscale(all[Math.floor(((part + 0.5) * all.length) / PARTS)]),
      weight: weights[cluster] / PARTS,
    })),
  );
  return parts.sort((left, right) => left.value - right.value);
}

function distributionOf(
  sample: Sample,
  column: number,
  means: number[],
  { state: { preparation }, space, partition }: Clustered,
): Partial<ColumnFacts> {
  const { starts, sizes } = sample;
  const { weights } = partition.moments;
  const feature = preparation?.features[column];
  const alone = preparation && feature && { ...preparation, features: [feature] };
  const unscale: Unscale = (value) => (alone ? rawCenters(alone, [[value]])[0][0] : value);
  const tidy: Unscale = (value) =>
    feature ? withoutRoundingNoise(unscale(value), feature, space.shape.precision) : value;
  const sorted = sizes.map((_, cluster) => columnOf(sample, column, starts[cluster], starts[cluster + 1]).sort());
  const medians = sorted.map((all) => tidy(all[(all.length - 1) >> 1]) / 2 + tidy(all[all.length >> 1]) / 2);
  const isFlag = sorted.every((all) => {
    const ends = all.length > 0 ? [all[0], all[all.length - 1]] : [];
    return (
      ends.every((end) => [0, 1].includes(tidy(end))) && all.every((value) => value === ends[0] || value === ends[1])
    );
  });
  const totals = means.map((mean, cluster) => mean * weights[cluster]);
  const total = sum(totals);
  if (!(total > 0 && total < Infinity)) return { medians, isFlag };
  const outline = outlineOf(sorted, weights, unscale);
  let [negative, ordinary, room] = [0, 0, 0.9 * sum(weights)];
  for (const { value, weight } of outline) {
    negative -= Math.min(value, 0) * weight;
    ordinary += value * Math.max(0, Math.min(weight, room));
    room -= weight;
  }
  if (negative >= MAX_NEGATIVE * total) return { medians, isFlag };
  return { medians, isFlag, shares: totals.map((part) => part / total), isConcentrated: ordinary < 0.6 * total };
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
    Object.assign(each, distributionOf(stored, column, each.means, clustered));
  }
  return facts;
}
