// How clear the clusters are, in numbers.

import { silhouetteInWords, stabilityInWords } from '../../describe/verdicts.js';
import { formatScore, formatShare } from '../fractions.js';
import { barOf, clusterColumn, shownClusters } from './cluster-list.js';
import { clip, html, type Markup } from './markup.js';
import type { Column, KeyFigure } from './page.js';
import { figureList, formatBriefly, section, table } from './page.js';
import type { FitView } from './view.js';
export function keyFigures({ fit, description }: FitView): KeyFigure[] {
  const silhouette = description?.standardSilhouette ?? null;
  const error = description?.standardSilhouetteError;
  const figures = [
    {
      name: 'Silhouette',
      value: formatScore(silhouette),
      hint:
        silhouette === null ? undefined : `${error ? `± ${formatScore(error)}; ` : ''}${silhouetteInWords(silhouette)}`,
    },
    {
      name: 'Variance explained',
      value: description ? formatShare(description.explainedVariance) : '-',
      hint: 'rises with k',
    },
    { name: 'Cost', value: formatBriefly(fit.trainingCost), hint: `${formatBriefly(fit.meanCost, 3)} on average` },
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

function byCluster(view: FitView): Markup | false {
  const { description } = view;
  if (!description || description.standardSilhouette === null) return false;
  const clusters = shownClusters(view);
  const { stability } = description;
  const silhouettes = clusters.map((cluster) => description.clusters[cluster].standardSilhouette);
  const columns: Column[] = [
    clusterColumn(view, clusters),
    { title: 'Silhouette', cells: silhouettes.map(formatScore) },
    { title: '', text: true, cells: clusters.map((cluster, index) => barOf(view, cluster, silhouettes[index] ?? 0)) },
  ];
  if (stability) {
    const cells = clusters.map((cluster) => [
      stability[cluster].toFixed(2),
      html`<small>${stabilityInWords(stability[cluster])}</small>`,
    ]);
    columns.push({ title: 'Stability', cells });
  }
  return table(columns, { style: 'scores' });
}

export function scoresSection(view: FitView): Markup {
  const note = [
    'The silhouette is near 1 when rows lie far nearer their own cluster than the next, and near 0 when they lie between the two.',
    view.description?.stability &&
      ' Stability is how much of a cluster comes back when the rows are resampled: under 0.6 is not to be trusted.',
  ];
  return section('How clear are they?', note, byCluster(view), figureList(keyFigures(view)));
}
