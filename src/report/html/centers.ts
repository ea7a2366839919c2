import { sum } from '../../base/lists.js';
import { formatCount } from '../../base/text.js';
import { formatShare } from '../fractions.js';
import { ascending, MAX_CLUSTER_COLUMNS, nameOf, shownClusters } from './cluster-list.js';
import { shadeClass } from './colours.js';
import type { Content } from './markup.js';
import { clip, html, type Markup } from './markup.js';
import { digitsFor, folded, formatBriefly, section, table } from './page.js';
import type { FitView } from './view.js';
import { isLogged } from './view.js';

const MAX_FEATURE_ROWS = 26;
const MAX_FEATURE_COLUMNS = 10;
/** The table of every centre takes about 10 bytes a cell, and more with long numbers or names. */
const MAX_CELLS = 100_000;
const MAX_TABLE_BYTES = 1_000_000;
/** In deviations from the mean: where the shading is nearly at its darkest. */
const EXTREME = 2;

/** Each cluster's value of a feature, and last that of all rows: the true mean where it is known, or else the centre. */
function valuesOf({ centers, description, fit }: FitView, feature: number): number[] {
  const means = description?.clusters.map(({ means }) => means[fit.columns[feature]]);
  if (!means || means.every((mean) => mean === undefined)) return centers.map((center) => center[feature]);
  const known = means.map((mean) => mean ?? 0);
  return [...known, sum(known.map((mean, cluster) => mean * fit.clusterSizes[cluster])) / fit.rows];
}

function cellsOf(view: FitView, clusters: number[], feature: number, withMedians: boolean): Content[] {
  const values = valuesOf(view, feature);
  const shown = [...clusters, values.length - 1];
  if (view.preparation?.features[feature].kind) return shown.map((cluster) => formatShare(values[cluster]));
  const digits = digitsFor(values);
  return shown.map((cluster) => {
    const median = withMedians ? view.description?.clusters[cluster]?.medians[view.fit.columns[feature]] : undefined;
    return [
      formatBriefly(values[cluster], digits),
      typeof median === 'number' && html`<small>${formatBriefly(median, digits)}</small>`,
    ];
  });
}

/** In the input's units, with the longer side down the page. */
function centersTable(view: FitView, clusters: number[], features: number[], shaded: boolean): Markup {
  const { fit, standing } = view;
  const byFeature = features.map((feature) => ({
    title: clip(fit.columns[feature], 40),
    cells: cellsOf(view, clusters, feature, shaded),
    classes: shaded
      ? [...clusters.map((cluster) => shadeClass(Math.tanh(standing[cluster][feature] / EXTREME))), 'faint']
      : [],
  }));
  const names = [...clusters.map((cluster) => nameOf(view, cluster)), 'All rows'];
  if (clusters.length > MAX_CLUSTER_COLUMNS) {
    return table([{ title: 'Cluster', cells: names }, ...byFeature], { style: 'grid dense' });
  }
  const byCluster = names.map((title, index) => ({
    title,
    cells: byFeature.map(({ cells }) => cells[index]),
    classes: byFeature.map(({ classes }) => classes[index]),
  }));
  return table([{ title: 'Column', cells: byFeature.map(({ title }) => title) }, ...byCluster], { style: 'grid' });
}

/** As many features as the page has room for. */
function moreCenters(view: FitView, clusters: number[], room: number): Markup {
  const features = ascending(view.ranked.slice(0, Math.floor(room)));
  const body = centersTable(view, clusters, features, false);
  if (new TextEncoder().encode(body.text).length > MAX_TABLE_BYTES)
    return moreCenters(view, clusters, features.length / 2);
  return folded(
    `${features.length < view.ranked.length ? 'The best' : 'All'} ${formatCount(features.length)} columns`,
    body,
  );
}

export function centersSection(view: FitView): Markup | false {
  const clusters = shownClusters(view);
  const { ranked, preparation, description } = view;
  if (ranked.length === 0) return false;
  const most = clusters.length > MAX_CLUSTER_COLUMNS ? MAX_FEATURE_COLUMNS : MAX_FEATURE_ROWS;
  const title = description ? 'Averages' : 'Centres';
  const note = [
    description && "Each cluster's means, with its medians below them, in the input's units",
    !description && (view.distanceMeasure === 'cosine' ? 'Directions of unit length' : "In the input's units"),
    ranked.length > most &&
      `, for the ${most} of ${formatCount(ranked.length)} columns that tell the clusters apart best`,
    html`. Shading shows where a cluster lies <span class="hi3">&nbsp;above&nbsp;</span> or <span class="lo3">&nbsp;below&nbsp;</span> the rest.`,
    !description &&
      preparation?.features.some(isLogged) &&
      ' Where a logarithm was clustered, a centre is a typical value and not the mean.',
  ];
  if (ranked.length <= most) return section(title, note, centersTable(view, clusters, ascending([...ranked]), true));
  const best = centersTable(view, clusters, ranked.slice(0, most), true);
  return section(title, note, best, moreCenters(view, clusters, MAX_CELLS / Math.max(clusters.length, 20)));
}
