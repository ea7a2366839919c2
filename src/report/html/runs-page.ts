import { range } from '../../base/lists.js';
import { formatCount, plural } from '../../base/text.js';
import type { DescribedFit } from '../../fit/evaluate.js';
import type { Seeds } from '../../fit/seeds.js';
import type { Sweep } from '../../fit/sweep.js';
import { describeAgreement, runColumns, spreadColumns } from '../runs.js';
import { charts } from './chart.js';
import { curveFigure } from './curves.js';
import { describeShape, fitOpening, fitSections } from './fit-page.js';
import { html, type Markup } from './markup.js';
import { folded, type Page, section, table } from './page.js';
import { type ReportOrigin, titled } from './provenance.js';
import type { FitView } from './view.js';

const MAX_LISTED_RUNS = 1000;

interface Measure {
  name: string;
  note: string;
  of(run: DescribedFit): number | null;
}

const COST: Measure = { name: 'Cost', note: 'Lower is tighter.', of: (run) => run.trainingCost };
const SILHOUETTE: Measure = {
  name: 'Silhouette',
  note: 'Higher means that rows lie much nearer their own cluster than the next.',
  of: (run) => run.standardSilhouette,
};
const VARIANCE_RATIO: Measure = {
  name: 'Calinski–Harabasz',
  note: 'Spread between clusters over spread within them. Higher is better.',
  of: (run) => run.calinskiHarabasz,
};
const OVERLAP: Measure = {
  name: 'Davies–Bouldin',
  note: 'How much each cluster resembles its nearest neighbour. Lower is better.',
  of: (run) => run.daviesBouldin,
};
const NMI: Measure = { name: 'NMI', note: 'Agreement with the labels, from 0 to 1.', of: (run) => run.nmi ?? null };
const ITERATIONS: Measure = { name: 'Iterations', note: 'After the start was found.', of: (run) => run.numIter };

function runsTable(title: string, runs: DescribedFit[], name: (run: DescribedFit) => string, chosen: number): Markup {
  const shown = runs.slice(0, MAX_LISTED_RUNS);
  const summary = shown.length < runs.length ? `The first ${formatCount(shown.length)} runs` : 'Every run, in numbers';
  return folded(summary, table([{ title, cells: shown.map(name) }, ...runColumns(shown)], { chosen }));
}

export function sweepPage(
  { runs, suggestedK, reasons, warnings, distinct }: Sweep,
  view: FitView,
  source: ReportOrigin,
): Page {
  const cost = { ...COST, note: 'It falls as k grows; an elbow is where it stops falling fast.' };
  const figures = [cost, SILHOUETTE, VARIANCE_RATIO, view.fit.labelTable ? NMI : OVERLAP].map(({ name, note, of }) =>
    curveFigure({
      title: `${name} by k`,
      note,
      x: 'k',
      y: name,
      points: runs.map((run) => [run.k, of(run)]),
      marked: { x: suggestedK, label: `suggested: ${suggestedK}` },
    }),
  );
  const numbers = runsTable(
    'k',
    runs,
    ({ k }) => String(k),
    runs.findIndex(({ k, seed }) => k === view.fit.k && seed === view.fit.seed),
  );
  return {
    kind: 'sweep',
    title: titled(distinct ? plural(suggestedK, 'cluster') : 'No distinct groups', 'in', source),
    lead: `${describeShape(view.fit)}, tried with k, the number of clusters, from ${runs[0].k} to ${runs[runs.length - 1].k}. The clusters shown are those of k = ${suggestedK}.`,
    opening: fitOpening(view, warnings, distinct ? [] : reasons.slice(0, 1)),
    sections: fitSections(view, source, section('Choosing k', reasons.join(' '), charts(figures), numbers)),
  };
}

export function seedsPage(seeds: Seeds, view: FitView, source: ReportOrigin): Page {
  const { runs } = seeds;
  const kept = runs.findIndex(({ k, seed }) => k === view.fit.k && seed === view.fit.seed);
  const first = runs[0].seed;
  // Seeds are consecutive, and an axis has no room for long ones.
  const origin = typeof first === 'number' && Math.abs(first) < 5000 ? first : undefined;
  const xs = range(runs.length).map((index) => (origin ?? 0) + index);
  const figures = [COST, view.fit.labelTable ? NMI : VARIANCE_RATIO, SILHOUETTE, ITERATIONS].map(({ name, note, of }) =>
    curveFigure({
      title: `${name} by seed`,
      note,
      x: origin === undefined ? `seed, counted from ${first}` : 'seed',
      y: name,
      points: runs.map((run, index) => [xs[index], of(run)]),
      joined: false,
      marked: { x: xs[kept], label: 'lowest cost' },
    }),
  );
  const body = html`${charts(figures)}${table(spreadColumns(seeds))}`;
  const numbers = runsTable('seed', runs, ({ seed }) => String(seed), kept);
  return {
    kind: 'fit',
    title: titled(plural(view.fit.k, 'cluster'), 'in', source),
    lead: `${describeShape(view.fit)}, fitted with ${plural(runs.length, 'seed')}. The clusters shown are those of the run with the lowest cost.`,
    opening: fitOpening(view, seeds.warnings),
    sections: fitSections(view, source, section('Does the seed matter?', describeAgreement(seeds), body, numbers)),
  };
}
