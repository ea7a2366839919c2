// Joins the clusters that have no real gap between them.
import { highest, range } from '../../base/lists.js';
import type { RunOptions } from '../../base/types.js';
import { centerAt, joinCenters, squaredDistance } from '../../cluster/centers.js';
import { rowsPerDraw, type Sample } from '../sample.js';
import { projectRows } from './lines.js';
import { withoutSteps } from './steps.js';
import { findValley, TUNE, type Valley } from './valley.js';

export interface Gap extends Valley {
  first: number;
  second: number;
}

/** For each cluster, the lowest cluster of its group. */
export function joinClusters(k: number, gaps: Gap[]): number[] {
  let groups = range(k);
  const join = ({ first, second }: Gap): void => {
    const [kept, lost] = [Math.min(groups[first], groups[second]), Math.max(groups[first], groups[second])];
    if (kept !== lost) groups = groups.map((group) => (group === lost ? kept : group));
  };
  for (const gap of gaps) if (gap.isFilled && gap.evidence < TUNE.link) join(gap);
  for (;;) {
    const open = gaps.filter(({ first, second }) => groups[first] !== groups[second]);
    const totals = new Map<number, number>();
    for (const { first, second, evidence } of open) {
      for (const end of [first, second])
        totals.set(groups[end], (totals.get(groups[end]) ?? 0) + Math.max(0, evidence - TUNE.base));
    }
    const [weakest] = [...totals].sort((left, right) => left[1] - right[1]);
    if (!weakest || weakest[1] >= TUNE.need) return groups;
    const own = open.filter(({ first, second }) => groups[first] === weakest[0] || groups[second] === weakest[0]);
    join(own.sort((left, right) => left.evidence - right.evidence)[0]);
  }
}

export async function measureGaps(sample: Sample, run: RunOptions): Promise<Gap[]> {
  const perDraw = rowsPerDraw(sample);
  const weights = sample.weights.map((weight, row) => weight * perDraw[sample.labels[row]]);
  const lines = await projectRows({ ...sample, values: withoutSteps(sample), weights }, run);
  return lines.map((line) => ({
    first: line.first,
    second: line.second,
    ...findValley(line, [perDraw[line.first], perDraw[line.second]]),
  }));
}

/** The rows of positive weight, and the clusters that have any, which are renumbered from 0. */
function weightyPart(sample: Sample): { part: Sample; used: number[] } {
  const { values, labels, weights, starts, sizes } = sample;
  if (!weights.includes(0) && !sizes.includes(0)) return { part: sample, used: range(sizes.length) };
  const dimensions = values.length / labels.length;
  const perDraw = rowsPerDraw(sample);
  const kept = sizes.map((_, at) =>
    range(starts[at + 1] - starts[at]).flatMap((row) => (weights[starts[at] + row] > 0 ? starts[at] + row : [])),
  );
  const used = range(sizes.length).filter((cluster) => kept[cluster].length > 0);
  const rows = kept.flat();
  let end = 0;
  const part = {
    values: joinCenters(rows.map((row) => centerAt(values, dimensions, row))),
    labels: Int32Array.from(used.flatMap((cluster, at) => kept[cluster].map(() => at))),
    weights: Float64Array.from(rows, (row) => weights[row]),
    starts: [0, ...used.map((cluster) => (end += kept[cluster].length))],
    sizes: used.map((cluster) => kept[cluster].length * perDraw[cluster]),
  };
  return { part, used };
}

/** Lists of cluster numbers, each ascending, in order of their first. A cluster with no rows joins the nearest. */
export async function findDistinctGroups(sample: Sample, centers: Float64Array, run: RunOptions): Promise<number[][]> {
  const k = sample.sizes.length;
  const { part, used } = weightyPart(sample);
  if (used.length < 2) return [range(k)];
  const joined = joinClusters(used.length, await measureGaps(part, run));
  const groupOf = new Map(used.map((cluster, at) => [cluster, joined[at]]));
  const groups = new Map<number | undefined, number[]>();
  for (const cluster of range(k)) {
    const closeness = (other: number): number => -squaredDistance(centers, cluster, centers, other, centers.length / k);
    const group = groupOf.get(cluster) ?? groupOf.get(highest(used, closeness) as number);
    if (!groups.has(group)) groups.set(group, []);
    groups.get(group)?.push(cluster);
  }
  return [...groups.values()];
}
