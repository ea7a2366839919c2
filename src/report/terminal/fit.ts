import { formatCount, plural } from '../../base/text.js';
import type { Scores } from '../../cluster/scores/internal.js';
import type { DescribedFit } from '../../fit/evaluate.js';
import type { ModelState } from '../../model/state.js';
import type { Summary } from '../../model/summary.js';
import { describeSeparation, formatClusterTable, formatClusterWords, formatStability } from './clusters.js';
import { formatDuration, formatNumber, renderFacts, renderProse } from './table.js';

const MAX_COLUMNS = 50;
const COST_DIGITS = 6;

function describeStop({ numIter, stopReason }: Summary): string {
  const reasons = {
    labels: 'converged: no row changed cluster',
    tolerance: 'converged: the last change was within --tol',
    maxIter: 'not converged: stopped by --max-iter',
  };
  return `${formatCount(numIter)}, ${reasons[stopReason]}`;
}

function describeScores({ calinskiHarabasz, daviesBouldin }: Scores): string {
  return Object.entries({ 'Calinski-Harabasz': calinskiHarabasz, 'Davies-Bouldin': daviesBouldin })
    .flatMap(([name, score]) => (typeof score === 'number' ? `${name} ${formatNumber(score)}` : []))
    .join(', ');
}

function describeTimings({ timings }: Summary): string {
  return Object.entries(timings)
    .map(([stage, milliseconds]) => `${stage} ${formatDuration(milliseconds)}`)
    .join(', ');
}

/** What a person wants to know of one fit: what the clusters are, whether they are real, and how it went. */
export function formatFit(fit: DescribedFit, width: number, { preparation, text }: Partial<ModelState> = {}): string {
  const cause = text ? 'with no cluster' : 'dropped for missing values';
  const dropped = fit.droppedRows > 0 ? ` (${formatCount(fit.droppedRows)} more ${cause})` : '';
  const size = `${plural(fit.rows, 'row')}${dropped} and ${plural(fit.columns.length, text ? 'term' : 'column')}`;
  const facts: [string, string][] = [
    [
      'Cost',
      `${formatNumber(fit.trainingCost, COST_DIGITS)} (mean ${formatNumber(fit.meanCost)})${preparation ? ', in the prepared space' : ''}`,
    ],
    ['Scores', describeScores(fit)],
    ['Start', `${fit.start}; seed ${fit.seed}`],
    ['Iterations', describeStop(fit)],
    ['Time', describeTimings(fit)],
  ];
  const separation = describeSeparation(fit).join(' ');
  return [
    `${plural(fit.k, 'cluster')} from ${size}\n`,
    formatClusterTable(fit, width, { preparation, maxColumns: MAX_COLUMNS, hasScores: true }),
    formatClusterWords(fit, width),
    ...(separation ? [renderProse(separation, width)] : []),
    ...formatStability(fit, width),
    renderFacts(facts.filter(([, value]) => value !== '')),
  ].join('\n');
}
