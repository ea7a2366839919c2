import { formatCount, plural } from '../../base/text.js';
import type { Summary } from '../../model/summary.js';
import { answerOf, noticesBox } from './answer.js';
import { centersSection } from './centers.js';
import { charts } from './chart.js';
import { clustersSection, outliersSection } from './clusters.js';
import { curveFigure } from './curves.js';
import { labelsSection } from './labels.js';
import type { Content, Markup } from './markup.js';
import { callout, facts, type Page, section } from './page.js';
import { provenanceSection, type ReportOrigin, titled } from './provenance.js';
import { rowsSection } from './scatter.js';
import { scoresSection } from './scores.js';
import type { FitView } from './view.js';

const STOPPED = {
  labels: 'when no row changed cluster',
  tolerance: 'within the tolerance',
  maxIter: 'at the limit, before converging',
};

export function describeShape({ rows, columns }: Summary): string {
  return `${plural(rows, 'row')} of ${plural(columns.length, 'column')}`;
}

function runSection({ fit, distanceMeasure }: FitView): Markup {
  // A good start leaves the iterations nothing to gain, and so nothing to draw.
  const falls = fit.numIter > 1 && fit.costHistory[0] > fit.trainingCost * 1.001;
  const curve =
    falls &&
    curveFigure({
      title: 'Cost by iteration',
      note: 'From the start, at 0, to the centres that were returned.',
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
  return section('How the fit went', '', curve ? charts(curve, run) : run);
}

/** The answer, after any `findings` of the runs that led to it, and then the notices. */
export function fitOpening({ description }: FitView, warnings: readonly string[], findings: string[] = []): Content {
  const sentences = [...findings, ...(description ? answerOf(description) : [])];
  return [sentences.length > 0 && callout([...new Set(sentences)]), noticesBox(warnings)];
}

/** Everything about one fit. `comparison` is the section on the other runs of a sweep or of several seeds. */
export function fitSections(view: FitView, source: ReportOrigin, comparison?: Markup): Content[] {
  return [
    clustersSection(view),
    rowsSection(view),
    centersSection(view),
    labelsSection(view),
    outliersSection(view),
    scoresSection(view),
    comparison,
    runSection(view),
    provenanceSection(source, { ...view.fit, preparation: view.preparation }),
  ];
}

export function fitPage(view: FitView, source: ReportOrigin): Page {
  const { fit } = view;
  return {
    kind: 'fit',
    title: titled(plural(fit.k, 'cluster'), 'in', source),
    lead: `${describeShape(fit)}, sorted into clusters of similar rows.`,
    opening: fitOpening(view, fit.warnings),
    sections: fitSections(view, source),
  };
}
