import { largest, range, sum } from '../../base/lists.js';
import { formatCount, plural } from '../../base/text.js';
import type { GroupFit, Groups } from '../../fit/groups.js';
import { formatScore } from '../fractions.js';
import { groupColumns } from '../runs.js';
import { formatNumbers } from '../terminal/table.js';
import { answerOf, noticesBox } from './answer.js';
import { axisToFit, linearAxis } from './axes.js';
import { charts, dots, figure, HALF_WIDTH } from './chart.js';
import { clusterCards } from './clusters.js';
import { ACCENT } from './colours.js';
import { clip, html, type Markup } from './markup.js';
import { type Column, callout, figureList, folded, type Page, section, table } from './page.js';
import { provenanceSection, type ReportOrigin, titled } from './provenance.js';
import { rowCharts } from './scatter.js';
import type { FitView } from './view.js';

const MAX_GROUPS = 2000;
const MAX_FEATURES = 30;
/** Cells in all the tables of centres together, at about 15 bytes each. */
const MAX_CELLS = 60_000;

function centersTable(fit: GroupFit): Markup {
  const { k, columns, rawCenters, clusterSizes, outcome, outcomeMeans, bestCluster } = fit;
  const shown: Column[] = [
    { title: 'cluster', cells: range(k) },
    { title: 'rows', cells: clusterSizes.map(formatCount) },
    ...columns.slice(0, MAX_FEATURES).map((name, feature) => ({
      title: clip(name, 32),
      cells: formatNumbers(rawCenters.map((center) => center[feature])),
    })),
  ];
  if (outcome !== undefined && outcomeMeans) {
    shown.push({ title: `mean ${clip(outcome, 24)}`, cells: formatNumbers(outcomeMeans) });
  }
  return table(shown, { chosen: bestCluster ?? undefined });
}

function centersSection(groups: GroupFit[]): Markup {
  const { k, columns, outcome } = groups[0];
  // A heading costs about as much as four cells.
  const count = Math.floor(MAX_CELLS / ((k + 4) * (Math.min(columns.length, MAX_FEATURES) + 5)));
  const note = [
    "In the input's units",
    groups.length > count && `, for the first ${plural(count, 'group')}`,
    columns.length > MAX_FEATURES && `, on the first ${MAX_FEATURES} features`,
    outcome === undefined ? '.' : `. The cluster with the highest mean ${clip(outcome)} is in bold.`,
  ];
  const tables = groups.slice(0, count).map((fit) => folded(clip(fit.group), centersTable(fit), groups.length <= 12));
  return section('Centres', note, html`<div class="index">${tables}</div>`);
}

function silhouetteFigure(groups: GroupFit[]): Markup | false {
  const scored = groups.filter(({ standardSilhouette }) => standardSilhouette !== null);
  if (scored.length < 8) return false;
  const [sizes, scores] = [scored.map(({ rows }) => rows), scored.map((fit) => fit.standardSilhouette as number)];
  const [x, y] = [axisToFit('rows in the group', sizes, []), linearAxis('silhouette', scores, 0.01)];
  const series = dots(
    sizes.map((size, index) => [x.place(size), scores[index]]),
    ACCENT,
    7,
    0.7,
  );
  return charts(
    figure({
      title: 'Silhouette by size of group',
      note: 'One dot for each group. Higher means clearer clusters.',
      width: HALF_WIDTH,
      height: 260,
      option: { xAxis: x.option, yAxis: y.option, series },
    }),
  );
}

export interface GroupView {
  group: string;
  view: FitView;
}

function answerFor(groups: GroupFit[]): string[] {
  const distinct = groups.filter(({ distinctGroups }) => distinctGroups.length > 1).length;
  const slices = 'the clusters are slices of one cloud of rows, which can still be useful segments';
  if (distinct === 0) return ['No group shows a gap between its clusters.', `In each, ${slices}.`];
  if (distinct === groups.length) return ['Every group shows a real gap between some of its clusters.'];
  return [
    `A real gap between clusters shows in ${formatCount(distinct)} of ${plural(groups.length, 'group')}.`,
    `In the others, ${slices}.`,
  ];
}

function groupSection(column: string, { group, view }: GroupView): Markup {
  const note = `${plural(view.fit.rows, 'row')}. ${view.description ? answerOf(view.description).join(' ') : ''}`;
  return section(
    `${clip(column)}: ${clip(group)}`,
    note,
    clusterCards(view),
    view.sample && rowCharts(view, view.sample),
  );
}

/** `views` are of the groups that get a section to themselves. */
export function groupsPage(
  { column, groups, skipped, warnings }: Groups,
  views: GroupView[],
  source: ReportOrigin,
): Page {
  const sizes = groups.map(({ rows }) => rows);
  const shown = largest(sizes, MAX_GROUPS)
    .sort((left, right) => left - right)
    .map((index) => groups[index]);
  const rows = sum(sizes);
  const silhouette = sum(groups.map((fit) => (fit.standardSilhouette ?? 0) * fit.rows)) / rows;
  const names = { title: clip(column), cells: shown.map(({ group }) => clip(group)) };
  const note = shown.length < groups.length && `The ${formatCount(shown.length)} largest.`;
  return {
    kind: 'fit',
    title: titled(`Clusters by ${clip(column)}`, 'in', source),
    lead: `Each of ${plural(groups.length, 'group')} was prepared and clustered by itself.${views.length < groups.length ? ` The ${views.length} largest are shown in full.` : ''}`,
    opening: [callout(answerFor(groups)), noticesBox(warnings)],
    sections: [
      views.map((each) => groupSection(column, each)),
      section(
        'All the groups',
        note,
        figureList([
          { name: 'Groups', value: formatCount(groups.length), hint: 'fitted' },
          { name: 'Skipped', value: formatCount(skipped.length), hint: 'too small, or unfit' },
          { name: 'Rows', value: formatCount(rows), hint: 'in fitted groups' },
          { name: 'Silhouette', value: formatScore(silhouette), hint: 'mean over those rows' },
        ]),
        silhouetteFigure(shown),
        table([names, ...groupColumns(shown)]),
      ),
      centersSection(shown),
      provenanceSection(source, { rows, columns: groups[0].columns }),
    ],
  };
}
