// The clusters in words, with the rows that stand for them and those that stand out.

import { highest, range, sum } from '../../base/lists.js';
import { formatCount, plural } from '../../base/text.js';
import type { LabelTable } from '../../cluster/scores/external.js';
import type { NotableRow, Outlier } from '../../describe/types.js';
import { formatShare } from '../fractions.js';
import { barOf, MAX_CLUSTER_COLUMNS, MAX_CLUSTERS, nameOf, shownClusters } from './cluster-list.js';
import type { Content } from './markup.js';
import { clip, html, type Markup } from './markup.js';
import { formatBriefly, section } from './page.js';
import type { FitView } from './view.js';

const MAX_TYPICAL = 3;
/** With more clusters than this, each shows one typical row. */
const MAX_ROOMY_CARDS = 24;

function commonestLabel({ column, labels, counts, others }: LabelTable, cluster: number): Content {
  const label = highest(range(labels.length), (index) => counts[cluster][index] || null);
  if (label === undefined) return false;
  const share = counts[cluster][label] / (sum(counts[cluster]) + others[cluster]);
  return html`<p>Commonest ${clip(column, 24)}: <b>${clip(labels[label], 24)}</b> <span class="faint">${formatShare(share)}</span></p>`;
}

function outcomeLine({ outcome, outcomeMeans, bestCluster }: FitView['fit'], cluster: number): Content {
  if (outcome === undefined || !outcomeMeans) return false;
  const tag = cluster === bestCluster && html`<span class="tag">highest</span>`;
  return html`<p>Mean ${clip(outcome, 24)}: <b>${formatBriefly(outcomeMeans[cluster], 3)}</b>${tag}</p>`;
}

/** People count rows from 1. */
function rowName({ row, id }: NotableRow): string {
  return id === undefined ? `row ${formatCount(row + 1)}` : clip(id);
}

function typicalRows(rows: NotableRow[]): Content {
  if (rows.length === 0) return false;
  if (rows.every(({ text }) => !text)) return html`<p class="faint">Typical: ${rows.map(rowName).join(', ')}</p>`;
  return html`<ul class="typical">${rows.map((row) => html`<li><span class="faint">${rowName(row)}</span> ${row.text}</li>`)}</ul>`;
}

function card(view: FitView, cluster: number, typical: number): Markup {
  const { fit, description } = view;
  const size = fit.clusterSizes[cluster];
  const told = description?.clusters[cluster];
  return html`<article class="card">
    <h3>${nameOf(view, cluster)}<span>${plural(size, 'row')}, ${formatShare(size / fit.rows)}</span></h3>
    ${barOf(view, cluster, size / fit.rows)}
    ${told && html`<p class="words">${clip(told.description, 600)}</p>`}
    ${fit.labelTable && commonestLabel(fit.labelTable, cluster)}${outcomeLine(fit, cluster)}
    ${told && typicalRows(told.typical.slice(0, typical))}</article>`;
}

export function clusterCards(view: FitView): Markup {
  const clusters = shownClusters(view);
  const typical = clusters.length > MAX_ROOMY_CARDS ? 1 : MAX_TYPICAL;
  return html`<div class="cards">${clusters.map((cluster) => card(view, cluster, typical))}</div>`;
}

export function clustersSection(view: FitView): Markup {
  const { k } = view.fit;
  const note = [
    view.description && 'What sets each apart, and the rows nearest to its centre.',
    k > MAX_CLUSTERS
      ? ` The ${MAX_CLUSTERS} largest of ${formatCount(k)}.`
      : k > MAX_CLUSTER_COLUMNS && ' The largest first.',
  ];
  return section('The clusters', note, clusterCards(view));
}

export function outliersSection(view: FitView): Markup | false {
  const outliers = view.description?.outliers.filter(({ distance }) => distance > 0) ?? [];
  if (outliers.length === 0) return false;
  const times = ({ cluster, distance }: Outlier): string => {
    const spread = view.description?.clusters[cluster].spread;
    return spread ? `${formatBriefly(distance / spread, 2)}× the usual distance` : `${formatBriefly(distance, 3)} away`;
  };
  const items = outliers.map(
    (outlier) =>
      html`<li><b>${rowName(outlier)}</b> <span class="faint">${times(outlier)} from</span> ${nameOf(view, outlier.cluster)}${outlier.text && html`<br>${outlier.text}`}</li>`,
  );
  return section(
    'Rows that fit least',
    'The farthest from the centre of their cluster. They may be errors, or the most interesting rows.',
    html`<ul class="outliers">${items}</ul>`,
  );
}
