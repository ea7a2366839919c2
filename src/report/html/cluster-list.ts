// Which clusters a page lists, and how it names them.
import type { Markup } from './markup.js';
import { html } from './markup.js';
import { type Column, clusterName } from './page.js';
import { type FitView, largestClusters } from './view.js';

export const MAX_CLUSTERS = 300;
/** Up to this many clusters fit side by side. More go one to a row. */
export const MAX_CLUSTER_COLUMNS = 12;

export function ascending(numbers: number[]): number[] {
  return numbers.sort((left, right) => left - right);
}

/** A long list starts with the clusters that matter most. */
export function shownClusters(view: FitView): number[] {
  const clusters = largestClusters(view, MAX_CLUSTERS);
  return clusters.length > MAX_CLUSTER_COLUMNS ? clusters : ascending(clusters);
}

export function nameOf({ colours, description }: FitView, cluster: number): Markup {
  return clusterName(cluster, colours[cluster], description?.clusters[cluster].name);
}

export function clusterColumn(view: FitView, clusters: number[]): Column {
  return { title: 'Cluster', cells: clusters.map((cluster) => nameOf(view, cluster)) };
}

/** A bar whose full length is 1, in the cluster's colour. */
export function barOf({ colours }: FitView, cluster: number, length: number): Markup {
  return html`<span class="bar"><i class="c${colours[cluster]}" style="width:${(100 * Math.max(length, 0)).toFixed(1)}%"></i></span>`;
}
