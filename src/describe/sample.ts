// Samples that take rows from every cluster, however small.
import { range, sum } from '../base/lists.js';
import { randomKey, uniformAt } from '../base/random.js';
import type { RunOptions } from '../base/types.js';
import type { ClusterSample } from '../cluster/scores/silhouette.js';
import { gatherRows } from '../engine/passes/gather.js';
import type { Engine, Slot } from '../engine/task.js';

export interface Sample extends ClusterSample {
  /** The rows' own weights, or ones. */
  weights: Float64Array;
}

/** The places in a sample of one cluster's rows. */
export function rowsOfCluster(starts: number[], cluster: number): number[] {
  return range(starts[cluster + 1] - starts[cluster]).map((index) => starts[cluster] + index);
}

/** One row from each of `count` equal stretches of a cluster's rows. The draw does not depend on the cluster's number. */
export function drawRows(members: Int32Array, count: number): number[] {
  if (count >= members.length) return Array.from(members);
  const key = randomKey(members[0], 'describe');
  const edge = (index: number): number => Math.floor((index * members.length) / count);
  return range(count).map((at) => members[edge(at) + Math.floor(uniformAt(key, at) * (edge(at + 1) - edge(at)))]);
}

/** Each cluster gives its share of `rows`, and no fewer than `least` if it has them. */
export interface SampleSize {
  rows: number;
  least: number;
}

/** The numbers of the rows drawn, cluster after cluster. `members` are each cluster's rows. */
export function drawClusters(
  members: Int32Array[],
  { rows, least }: SampleSize,
): Pick<Sample, 'labels' | 'starts' | 'sizes'> & { rows: Float64Array } {
  const sizes = members.map(({ length }) => length);
  const share = rows / sum(sizes);
  const drawn = members.map((each) => drawRows(each, Math.max(least, Math.ceil(each.length * share))));
  const starts = [0];
  for (const { length } of drawn) starts.push(starts[starts.length - 1] + length);
  const [numbers, labels] = [new Float64Array(starts[drawn.length]), new Int32Array(starts[drawn.length])];
  for (const [cluster, each] of drawn.entries()) {
    numbers.set(each, starts[cluster]);
    labels.fill(cluster, starts[cluster], starts[cluster + 1]);
  }
  return { rows: numbers, labels, starts, sizes };
}

export async function sampleClusters(
  engine: Engine,
  members: Int32Array[],
  { values: slot, ...size }: SampleSize & { values: Slot },
  run: RunOptions,
): Promise<Sample> {
  const { rows, ...drawn } = drawClusters(members, size);
  const { values, weights } = await gatherRows(engine, rows, { values: slot }, run);
  return { values, weights, ...drawn };
}

/** For each cluster, the rows of the data that one sampled row stands for. */
export function rowsPerDraw({ starts, sizes }: ClusterSample): number[] {
  return sizes.map((size, cluster) => size / (starts[cluster + 1] - starts[cluster]) || 0);
}

/** One column of some of the sampled rows. */
export function columnOf(
  { values, labels }: ClusterSample,
  column: number,
  start: number = 0,
  end: number = labels.length,
): Float64Array {
  const dimensions = values.length / labels.length;
  const copy = new Float64Array(end - start);
  for (let row = start; row < end; row++) copy[row - start] = values[row * dimensions + column];
  return copy;
}
