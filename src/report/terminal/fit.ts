import { formatCount, plural } from '../../base/text.js';
import type { Scores } from '../../cluster/scores/internal.js';
import type { Summary } from '../../model/summary.js';
import { formatShare } from '../fractions.js';
import { formatDuration, formatNumber, formatNumbers, renderFacts, renderTable } from './table.js';

const MAX_CLUSTERS = 50;
const MAX_COLUMNS = 50;
/** With more columns than this, and more columns than clusters, the table reads better turned on its side. */
const MAX_COLUMNS_ACROSS = 6;
const COST_DIGITS = 6;

function centersTable({ rawCenters, clusterSizes, columns, rows }: Summary, width: number): string {
  const centers = rawCenters.slice(0, MAX_CLUSTERS);
  const sizes = clusterSizes.slice(0, MAX_CLUSTERS);
  const measures = [
    { title: 'rows', cells: sizes.map(formatCount) },
    { title: 'share', cells: sizes.map((size) => formatShare(size / rows)) },
    ...columns
      .slice(0, MAX_COLUMNS)
      .map((title, column) => ({ title, cells: formatNumbers(centers.map((center) => center[column])) })),
  ].map((measure) => ({ ...measure, align: 'right' as const }));
  if (columns.length <= Math.max(MAX_COLUMNS_ACROSS, centers.length)) {
    return renderTable([{ title: 'cluster', cells: centers.map((_, cluster) => cluster) }, ...measures], width);
  }
  const clusters = centers.map((_, cluster) => ({
    title: String(cluster),
    cells: measures.map(({ cells }) => cells[cluster]),
    align: 'right' as const,
  }));
  return renderTable([{ title: 'cluster', cells: measures.map(({ title }) => title) }, ...clusters], width);
}

function isPrepared({ rawCenters, clusterCenters }: Summary): boolean {
  return rawCenters.some((center, cluster) =>
    center.some((value, column) => value !== clusterCenters[cluster][column]),
  );
}

function footnotes(fit: Summary): string {
  const hidden = [
    fit.k > MAX_CLUSTERS && plural(fit.k - MAX_CLUSTERS, 'more cluster'),
    fit.columns.length > MAX_COLUMNS && plural(fit.columns.length - MAX_COLUMNS, 'more column'),
  ].filter(Boolean);
  return [
    hidden.length > 0 ? `Not shown: ${hidden.join(' and ')}; --json has them all.\n` : '',
    isPrepared(fit) ? "Centres are in the input's units; the cost is in the prepared space.\n" : '',
  ].join('');
}

function describeStop({ numIter, stopReason }: Summary): string {
  const reasons = {
    labels: 'converged: no row changed cluster',
    tolerance: 'converged: the last change was within --tol',
    maxIter: 'not converged: stopped by --max-iter',
  };
  return `${formatCount(numIter)}, ${reasons[stopReason]}`;
}

function describeScores({ silhouette, calinskiHarabasz, daviesBouldin }: Partial<Scores>): string {
  return Object.entries({ silhouette, 'Calinski-Harabasz': calinskiHarabasz, 'Davies-Bouldin': daviesBouldin })
    .flatMap(([name, score]) => (typeof score === 'number' ? `${name} ${formatNumber(score)}` : []))
    .join(', ');
}

function describeTimings({ timings }: Summary): string {
  return Object.entries(timings)
    .map(([stage, milliseconds]) => `${stage} ${formatDuration(milliseconds)}`)
    .join(', ');
}

/** What a person wants to know of one fit: the centres by column name, the sizes, the cost and why it stopped. */
export function formatFit(fit: Summary & Partial<Scores>, width: number = Number.POSITIVE_INFINITY): string {
  const dropped = fit.droppedRows > 0 ? ` (${formatCount(fit.droppedRows)} more dropped for missing values)` : '';
  const size = `${plural(fit.rows, 'row')}${dropped} and ${plural(fit.columns.length, 'column')}`;
  const facts: [string, string][] = [
    ['Cost', `${formatNumber(fit.trainingCost, COST_DIGITS)} (mean ${formatNumber(fit.meanCost)})`],
    ['Scores', describeScores(fit)],
    ['Start', `${fit.start}; seed ${fit.seed}`],
    ['Iterations', describeStop(fit)],
    ['Time', describeTimings(fit)],
  ];
  return [
    `${plural(fit.k, 'cluster')} from ${size}\n`,
    centersTable(fit, width) + footnotes(fit),
    renderFacts(facts.filter(([, value]) => value !== '')),
  ].join('\n');
}
