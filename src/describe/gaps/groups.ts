// Which clusters have a real gap between them, and which are slices of one cloud.
import { highest, range, sum } from '../../base/lists.js';
import type { RunOptions } from '../../base/types.js';
import { centerAt, joinCenters, squaredDistance } from '../../cluster/centers.js';
import { rowsOfCluster, rowsPerDraw, type Sample } from '../sample.js';
import { type Gap, type Grouping, joinFilled, joinWeak } from './join.js';
import { projectRows } from './lines.js';
import { withoutSteps } from './steps.js';
import { findValley } from './valley.js';

/** The rows of positive weight, with each list of clusters as one cluster. */
function regrouped(sample: Sample, lists: number[][]): Sample {
  const { values, labels, weights, starts } = sample;
  const perDraw = rowsPerDraw(sample);
  const members = lists.map((clusters) =>
    clusters.flatMap((cluster) => rowsOfCluster(starts, cluster)).filter((row) => weights[row] > 0),
  );
  const rows = members.flat();
  let end = 0;
  return {
    values: joinCenters(rows.map((row) => centerAt(values, values.length / labels.length, row))),
    labels: Int32Array.from(members.flatMap((each, at) => each.map(() => at))),
    weights: Float64Array.from(rows, (row) => weights[row]),
    starts: [0, ...members.map(({ length }) => (end += length))],
    sizes: members.map((each) => sum(each.map((row) => perDraw[labels[row]]))),
  };
}

async function measureGaps(sample: Sample, run: RunOptions): Promise<Gap[]> {
  const perDraw = rowsPerDraw(sample);
  return (await projectRows(sample, run)).map((line) => {
    const { first, second, isShortest } = line;
    return { first, second, isShortest, ...findValley(line, [perDraw[first], perDraw[second]]) };
  });
}

function listsOf(groups: Grouping): number[][] {
  const lists = new Map<number, number[]>();
  for (const [cluster, group] of groups.entries()) {
    if (!lists.has(group)) lists.set(group, []);
    lists.get(group)?.push(cluster);
  }
  return [...lists.values()];
}

async function groupClusters(sample: Sample, run: RunOptions): Promise<Grouping> {
  const k = sample.sizes.length;
  const gaps = await measureGaps(sample, run);
  const filled = joinFilled(sample.sizes, gaps);
  const groups = joinWeak(filled, gaps, sample.labels.length);
  const lists = listsOf(filled);
  if (lists.length === k || lists.length === listsOf(groups).length) return groups;
  // Thin slices have too few rows to show a gap that whole groups do, so those are measured too.
  const wholes = (await measureGaps(regrouped(sample, lists), run)).map((gap) => ({
    ...gap,
    first: lists[gap.first][0],
    second: lists[gap.second][0],
  }));
  const isStrongerThan = (whole: Gap, { first, second, evidence }: Gap): boolean =>
    evidence < whole.evidence &&
    [whole.first, whole.second].every((end) => filled[first] === end || filled[second] === end);
  const stronger = wholes.filter((whole) => gaps.some((gap) => isStrongerThan(whole, gap)));
  const kept = gaps.filter((gap) => !stronger.some((whole) => isStrongerThan(whole, gap)));
  return joinWeak(filled, [...stronger, ...kept], sample.labels.length);
}

/** Lists of cluster numbers, each ascending, in order of their first. A cluster with no weight joins the nearest. */
export async function findDistinctGroups(given: Sample, centers: Float64Array, run: RunOptions): Promise<number[][]> {
  const { labels, starts, sizes } = given;
  const k = sizes.length;
  const perDraw = rowsPerDraw(given);
  const used = range(k).filter((at) => given.weights.subarray(starts[at], starts[at + 1]).some((weight) => weight > 0));
  if (used.length < 2) return [range(k)];
  // Weights are brought to at most 1 a row, so that their squares cannot overflow.
  const heaviest = given.weights.reduce((most, weight) => Math.max(most, weight));
  const weights = given.weights.map((weight, row) => (weight / heaviest) * perDraw[labels[row]]);
  const smooth = { ...given, values: withoutSteps(given), weights };
  const sample =
    used.length === k && !weights.includes(0)
      ? smooth
      : regrouped(
          smooth,
          used.map((at) => [at]),
        );
  const found = await groupClusters(sample, run);
  const groupOf = new Map(used.map((cluster, at) => [cluster, found[at]]));
  const nearest = (cluster: number): number =>
    highest(used, (other) => -squaredDistance(centers, cluster, centers, other, centers.length / k)) as number;
  return listsOf(range(k).map((cluster) => groupOf.get(cluster) ?? (groupOf.get(nearest(cluster)) as number)));
}
