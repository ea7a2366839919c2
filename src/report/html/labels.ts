import { sum } from '../../base/lists.js';
import { formatCount } from '../../base/text.js';
import { clusterColumn, shownClusters } from './cluster-list.js';
import { shadeClass } from './colours.js';
import type { Content } from './markup.js';
import { clip, html, type Markup } from './markup.js';
import type { Column } from './page.js';
import { section, table } from './page.js';
import type { FitView } from './view.js';

const MAX_LABEL_COLUMNS = 12;

export function labelsSection(view: FitView): Markup | undefined {
  if (!view.fit.labelTable) return undefined;
  const { column, labels, counts, others } = view.fit.labelTable;
  const clusters = shownClusters(view);
  const countColumn = (title: Content, countIn: (cluster: number) => number): Column => ({
    title,
    cells: clusters.map((cluster) => formatCount(countIn(cluster))),
    classes: clusters.map((cluster) =>
      countIn(cluster) === 0 ? 'zero' : shadeClass(-countIn(cluster) / (sum(counts[cluster]) + others[cluster])),
    ),
  });
  const columns = labels
    .slice(0, MAX_LABEL_COLUMNS)
    .map((label, index) => countColumn(clip(label, 24), (cluster) => counts[cluster][index]));
  if (labels.length > MAX_LABEL_COLUMNS) {
    const rest = (cluster: number): number => sum(counts[cluster].slice(MAX_LABEL_COLUMNS)) + others[cluster];
    columns.push(countColumn(html`<i>all others</i>`, rest));
  }
  return section(
    `Clusters against ${clip(column)}`,
    'Rows with each label, shaded by their share of the cluster.',
    table([clusterColumn(view, clusters), ...columns], { style: columns.length > 10 ? 'grid dense' : 'grid' }),
  );
}
