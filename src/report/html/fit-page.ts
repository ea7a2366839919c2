import { formatCount, plural } from '../../base/text.js';
import type { ScoredFit } from '../../fit/evaluate.js';
import { formatScore } from '../fractions.js';
import { charts } from './chart.js';
import { centersSection, clustersSection, labelsSection } from './clusters.js';
import { curveFigure } from './curves.js';
import { type Content, clip, type Markup } from './markup.js';
import { facts, formatBriefly, type KeyFigure, type Page, section } from './page.js';
import { provenanceSection, type ReportOrigin, titled } from './provenance.js';
import { rowsSection } from './scatter.js';
import type { FitView } from './view.js';

const STOPPED = {
  labels: 'when no row changed cluster',
  tolerance: 'within the tolerance',
  maxIter: 'at the limit, before converging',
};

export function describeShape({ rows, columns }: ScoredFit): string {
  return `${plural(rows, 'row')} of ${plural(columns.length, 'feature')}`;
}

export function keyFigures(fit: ScoredFit): KeyFigure[] {
  const figures = [
    { name: 'Cost', value: formatBriefly(fit.trainingCost), hint: `${formatBriefly(fit.meanCost, 3)} on average` },
    { name: 'Silhouette', value: formatScore(fit.silhouette), hint: '1 is best' },
    { name: 'Calinski–Harabasz', value: formatBriefly(fit.calinskiHarabasz), hint: 'higher is better' },
    { name: 'Davies–Bouldin', value: formatScore(fit.daviesBouldin), hint: 'lower is better' },
  ];
  if (!fit.labelTable) return figures;
  const hint = `against ${clip(fit.labelTable.column, 20)}`;
  return [
    ...figures,
    { name: 'NMI', value: formatScore(fit.nmi), hint },
    { name: 'ARI', value: formatScore(fit.ari), hint },
  ];
}

function runSection({ fit, distanceMeasure }: FitView): Markup {
  const isFlat = fit.numIter > 0 && fit.converged && fit.costHistory[0] <= fit.trainingCost * (1 + 1e-6);
  const curve = curveFigure({
    title: 'Cost by iteration',
    note: isFlat
      ? 'The start was so good that iterating had nothing left to gain.'
      : 'From the start, at 0, to the centres that were returned.',
    x: 'iterations done',
    y: 'cost',
    points: [...fit.costHistory, fit.trainingCost].map((cost, done) => [done, cost]),
  });
  const run = facts([
    ['Start', fit.start],
    ['Seed', String(fit.seed)],
    ['Iterations', `${formatCount(fit.numIter)}, stopping ${STOPPED[fit.stopReason]}`],
    [
      'Cost',
      distanceMeasure === 'cosine'
        ? 'The sum of 1 − cos to the centres'
        : 'The sum of squared distances to the centres',
    ],
  ]);
  return section('How the fit went', '', charts(curve, run));
}

/** Everything about one fit. Sweeps and seeds end with it too, for the run that they keep. */
export function fitSections(view: FitView, source: ReportOrigin): Content[] {
  return [
    clustersSection(view),
    rowsSection(view),
    centersSection(view),
    labelsSection(view),
    runSection(view),
    provenanceSection(source, { ...view.fit, preparation: view.preparation }),
  ];
}

export function fitPage(view: FitView, source: ReportOrigin): Page {
  const { fit, distanceMeasure } = view;
  const distance = distanceMeasure === 'cosine' ? 'cosine' : 'Euclidean';
  return {
    kind: 'fit',
    title: titled(plural(fit.k, 'cluster'), 'in', source),
    lead: `${describeShape(fit)}, clustered by k-means with ${distance} distance.`,
    figures: keyFigures(fit),
    sections: fitSections(view, source),
  };
}
