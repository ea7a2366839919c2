import { extent, highest, largest, range, sum } from '../../base/lists.js';
import { formatCount } from '../../base/text.js';
import type { LabelTable } from '../../cluster/scores/external.js';
import { formatShare } from '../fractions.js';
import { formatNumbers } from '../terminal/table.js';
import { shadeClass } from './colours.js';
import { type Content, clip, html, type Markup } from './markup.js';
import { type Column, clusterName, digitsFor, folded, formatBriefly, section, table } from './page.js';
import { type FitView, largestClusters } from './view.js';

const MAX_CLUSTERS = 300;
const MAX_TRAITS = 3;
/** In deviations from the mean: less is not worth a mention, and more earns a "very". */
const NOTABLE = 0.4;
const EXTREME = 2;
/** Up to this many clusters fit side by side. More go one to a row. */
const MAX_CLUSTER_COLUMNS = 12;
const MAX_FEATURE_ROWS = 26;
const MAX_FEATURE_COLUMNS = 10;
const MAX_LABEL_COLUMNS = 12;
/** The table of every centre takes about 10 bytes a cell, and more with long numbers or names. */
const MAX_CELLS = 100_000;
const MAX_TABLE_BYTES = 1_200_000;

function ascending(numbers: number[]): number[] {
  return numbers.sort((left, right) => left - right);
}

/** A long list starts with the clusters that matter most. */
function shownClusters(view: FitView): number[] {
  const clusters = largestClusters(view, MAX_CLUSTERS);
  return clusters.length > MAX_CLUSTER_COLUMNS ? clusters : ascending(clusters);
}

function clusterColumn(view: FitView, clusters: number[]): Column {
  return { title: 'Cluster', cells: clusters.map((cluster) => clusterName(cluster, view.colours[cluster])) };
}

function centerFormat({ centers }: FitView, feature: number): (cluster: number) => string {
  const digits = digitsFor(centers.map((center) => center[feature]));
  return (cluster) => formatBriefly(centers[cluster][feature], digits);
}

/** The few features on which a centre lies farthest from the mean of all rows. */
function traits(view: FitView, cluster: number): Content {
  const standing = view.standing[cluster];
  const strengths = standing.map(Math.abs);
  const strongest = largest(strengths, MAX_TRAITS);
  // A majority makes the mean, so it is measured against the rest, from whom it lies 1 / (1 − share) times as far.
  const share = view.fit.clusterSizes[cluster] / view.fit.rows;
  const least = Math.max(share > 0.5 && share < 1 ? NOTABLE * (1 - share) : NOTABLE, strengths[strongest[0]] / 3);
  const notable = strongest.filter((feature) => strengths[feature] >= least);
  if (notable.length === 0) return html`<span class="faint">near the average on every feature</span>`;
  const levelOf = (feature: number): string =>
    `${strengths[feature] >= EXTREME ? 'very ' : ''}${standing[feature] > 0 ? 'high' : 'low'}`;
  const named = (feature: number, index: number): Markup =>
    html`${index > 0 && ', '}<b>${clip(view.fit.columns[feature], 40)}</b>&nbsp;
      <span class="faint">(${centerFormat(view, feature)(cluster)})</span>`;
  return [...new Set(notable.map(levelOf))].map((level, index) => [
    `${index > 0 ? '; ' : ''}${level} `,
    notable.filter((feature) => levelOf(feature) === level).map(named),
  ]);
}

function commonestLabel({ labels, counts, others }: LabelTable, cluster: number): Content {
  const label = highest(range(labels.length), (index) => counts[cluster][index] || null);
  if (label === undefined) return '-';
  const share = counts[cluster][label] / (sum(counts[cluster]) + others[cluster]);
  return html`${clip(labels[label], 24)} <span class="faint">${formatShare(share)}</span>`;
}

export function clustersSection(view: FitView): Markup {
  const { clusterSizes, rows, k, labelTable, outcome, outcomeMeans, bestCluster } = view.fit;
  const clusters = shownClusters(view);
  const [, greatest] = extent(clusterSizes);
  const bar = (cluster: number): Markup => {
    const width = ((100 * clusterSizes[cluster]) / greatest).toFixed(1);
    return html`<span class="bar"><i class="c${view.colours[cluster]}" style="width:${width}%"></i></span>`;
  };
  const columns: Column[] = [
    clusterColumn(view, clusters),
    { title: 'Rows', cells: clusters.map((cluster) => formatCount(clusterSizes[cluster])) },
    { title: 'Share', cells: clusters.map((cluster) => formatShare(clusterSizes[cluster] / rows)) },
    { title: '', cells: clusters.map(bar) },
    { title: 'What sets it apart', text: true, cells: clusters.map((cluster) => traits(view, cluster)) },
  ];
  if (labelTable) {
    const cells = clusters.map((cluster) => commonestLabel(labelTable, cluster));
    columns.push({ title: `Commonest ${clip(labelTable.column, 24)}`, cells });
  }
  if (outcome !== undefined && outcomeMeans) {
    const means = formatNumbers(outcomeMeans);
    const best = html`<span class="tag">highest</span> `;
    const cells = clusters.map((cluster) => [cluster === bestCluster && best, means[cluster]]);
    columns.push({ title: `Mean ${clip(outcome, 24)}`, cells });
  }
  const note =
    k > MAX_CLUSTERS
      ? `The ${MAX_CLUSTERS} largest of ${formatCount(k)}.`
      : k > MAX_CLUSTER_COLUMNS && 'The largest first.';
  return section('Clusters', note, table(columns));
}

/** Centres in the input's units, with the longer side down the page. */
function centersTable(view: FitView, clusters: number[], features: number[], shaded: boolean): Markup {
  const { fit, standing, colours } = view;
  const byFeature = features.map((feature) => ({
    title: clip(fit.columns[feature], 40),
    cells: [...clusters, view.centers.length - 1].map(centerFormat(view, feature)),
    classes: shaded
      ? [...clusters.map((cluster) => shadeClass(Math.tanh(standing[cluster][feature] / EXTREME))), 'faint']
      : [],
  }));
  const names = [...clusters.map((cluster) => clusterName(cluster, colours[cluster])), 'All rows'];
  if (clusters.length > MAX_CLUSTER_COLUMNS) {
    return table([{ title: 'Cluster', cells: names }, ...byFeature], { style: 'grid dense' });
  }
  const byCluster = names.map((title, index) => ({
    title,
    cells: byFeature.map(({ cells }) => cells[index]),
    classes: byFeature.map(({ classes }) => classes[index]),
  }));
  return table([{ title: 'Feature', cells: byFeature.map(({ title }) => title) }, ...byCluster], { style: 'grid' });
}

/** As many features as the page has room for. */
function moreCenters(view: FitView, clusters: number[], room: number): Markup {
  const features = ascending(view.ranked.slice(0, Math.floor(room)));
  const body = centersTable(view, clusters, features, false);
  if (new TextEncoder().encode(body.text).length > MAX_TABLE_BYTES)
    return moreCenters(view, clusters, features.length / 2);
  return folded(
    `${features.length < view.ranked.length ? 'The best' : 'All'} ${formatCount(features.length)} features`,
    body,
  );
}

export function centersSection(view: FitView): Markup {
  const clusters = shownClusters(view);
  const { ranked, preparation, distanceMeasure } = view;
  const most = clusters.length > MAX_CLUSTER_COLUMNS ? MAX_FEATURE_COLUMNS : MAX_FEATURE_ROWS;
  const note = [
    distanceMeasure === 'cosine' ? 'Directions of unit length' : "In the input's units",
    ranked.length > most &&
      `, on the ${most} of ${formatCount(ranked.length)} features that tell the clusters apart best`,
    html`. Shaded <span class="hi3">&nbsp;above&nbsp;</span> and <span class="lo3">&nbsp;below&nbsp;</span> the centre of all rows.`,
    preparation?.features.some(({ logMin }) => logMin !== undefined) &&
      ' For a feature whose logarithm was clustered, a centre is a typical value and not the mean.',
  ];
  if (ranked.length <= most) return section('Centres', note, centersTable(view, clusters, range(ranked.length), true));
  const best = centersTable(view, clusters, ranked.slice(0, most), true);
  return section('Centres', note, best, moreCenters(view, clusters, MAX_CELLS / Math.max(clusters.length, 20)));
}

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
