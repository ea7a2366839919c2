// Sparse rows have too many columns to list, so a cluster is described by the few in which it stands out most.
import { sum } from '../base/lists.js';
import type { RunOptions } from '../base/types.js';
import type { Clustered } from '../describe/clustered.js';
import { inputMeans } from '../describe/means.js';
import type { ClusterDescription } from '../describe/types.js';
import { Shortlist } from '../engine/passes/shortlist.js';

const LISTED = 10;
const NAMED = 3;

export async function addColumns(
  { state, space, partition }: Clustered,
  clusters: ClusterDescription[],
  run: RunOptions,
): Promise<void> {
  const { dimensions } = space.shape;
  const { means, weights, members } = partition.moments;
  const total = sum(weights);
  const overall = new Float64Array(dimensions);
  weights.forEach((weight, cluster) => {
    for (let column = 0; column < dimensions; column++)
      overall[column] += (weight / total) * means[cluster * dimensions + column];
  });
  const stored = await inputMeans(space, partition, undefined, run);
  const isAlone = members.filter((count) => count > 0).length < 2;
  for (const [at, cluster] of clusters.entries()) {
    const list = new Shortlist(LISTED);
    for (let column = 0; column < dimensions && members[at] > 0; column++) {
      const excess = means[at * dimensions + column] - (isAlone ? 0 : overall[column]);
      if (excess > 0 && stored[at][column] !== 0 && -excess < list.limit) list.offer(-excess, column);
    }
    const columns = list.finish().map(({ row: column }) => column);
    cluster.means = Object.fromEntries(columns.map((column) => [state.columns[column], stored[at][column]]));
    const names = columns.slice(0, NAMED).map((column) => state.columns[column]);
    if (names.length > 0 && !isAlone) cluster.description = `high ${names.join(', ')}; ${cluster.description}`;
  }
}
