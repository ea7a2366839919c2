import { formatCount } from '../base/text.js';
import type { DescribedFit } from '../fit/evaluate.js';
import type { GroupFit } from '../fit/groups.js';
import type { Seeds, Spread } from '../fit/seeds.js';
import { formatScore } from './fractions.js';
import { formatDuration, formatNumber, formatNumbers } from './terminal/table.js';

/** A column of a table that reads the same in a terminal and on a page. */
export interface TextColumn {
  title: string;
  cells: string[];
}

const COST_DIGITS = 6;

function numbers(title: string, values: (number | null)[], digits?: number): TextColumn {
  return { title, cells: formatNumbers(values, digits) };
}

function scores(title: string, runs: DescribedFit[], field: 'standardSilhouette' | 'nmi' | 'ari'): TextColumn {
  return { title, cells: runs.map((run) => formatScore(run[field])) };
}

function labelScores(runs: DescribedFit[]): TextColumn[] {
  return runs.some((run) => run.labelTable) ? [scores('NMI', runs, 'nmi'), scores('ARI', runs, 'ari')] : [];
}

function distinctGroups(runs: DescribedFit[]): TextColumn {
  return { title: 'distinct groups', cells: runs.map((run) => formatCount(run.distinctGroups.length)) };
}

function costs(runs: DescribedFit[]): TextColumn {
  const values = runs.map((run) => run.trainingCost);
  return numbers('cost', values, COST_DIGITS);
}

/** For comparing fits to the same rows. */
export function runColumns(runs: DescribedFit[]): TextColumn[] {
  const varianceRatios = runs.map((run) => run.calinskiHarabasz);
  return [
    costs(runs),
    scores('silhouette', runs, 'standardSilhouette'),
    distinctGroups(runs),
    numbers('Calinski-Harabasz', varianceRatios),
    ...labelScores(runs),
    { title: 'iterations', cells: runs.map((run) => formatCount(run.numIter)) },
    { title: 'time', cells: runs.map((run) => formatDuration(run.timings.start + run.timings.lloyd)) },
  ];
}

export function spreadColumns({ spread }: Seeds): TextColumn[] {
  const rows: [string, Spread | undefined, number][] = [
    ['cost', spread.trainingCost, COST_DIGITS],
    ['iterations', spread.numIter, 3],
    ['silhouette', spread.standardSilhouette, 3],
    ['NMI', spread.nmi, 3],
    ['ARI', spread.ari, 3],
  ];
  const statistics = ['min', 'median', 'mean', 'max', 'stddev'] as const;
  const format = (of: Spread, digits: number): string[] =>
    formatNumbers(
      statistics.slice(0, -1).map((name) => of[name]),
      digits,
    ).concat(formatNumber(of.stddev, 2));
  const lines = rows.flatMap(([name, of, digits]) => (of ? [[name, ...format(of, digits)]] : []));
  return ['over the seeds', ...statistics].map((title, column) => ({
    title,
    cells: lines.map((line) => line[column]),
  }));
}

/** How many runs ended in the best one's minimum, in a sentence. */
export function describeAgreement({ runs, spread, model }: Seeds): string {
  const lowest = runs.filter(({ trainingCost }) => trainingCost <= spread.trainingCost.min * 1.0001).length;
  const count =
    lowest === runs.length ? `All ${formatCount(lowest)}` : `${formatCount(lowest)} of ${formatCount(runs.length)}`;
  return `${count} seeds come within 0.01% of the lowest cost, which is that of seed ${model.summary.seed}.`;
}

export function groupColumns(groups: GroupFit[]): TextColumn[] {
  const columns = [
    { title: 'rows', cells: groups.map(({ rows }) => formatCount(rows)) },
    { title: 'k', cells: groups.map(({ k }) => formatCount(k)) },
    costs(groups),
    scores('silhouette', groups, 'standardSilhouette'),
    distinctGroups(groups),
    ...labelScores(groups),
  ];
  const { outcome } = groups[0];
  if (outcome === undefined) return columns;
  const best = groups.map(({ bestCluster }) => bestCluster ?? null);
  const means = groups.map(({ outcomeMeans }, group) => outcomeMeans?.[best[group] ?? -1] ?? null);
  return [...columns, numbers('best cluster', best), numbers(`its mean ${outcome}`, means)];
}
