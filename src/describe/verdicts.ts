// The sentences in which the terminal and the report say whether clusters are real.
import { listSome } from '../base/columns.js';
import { formatCount } from '../base/text.js';
import type { Description } from './types.js';

const MAX_LISTED = 6;

/** `2`, or `2 (loyal)`. */
export function clusterTitle({ clusters }: Pick<Description, 'clusters'>, cluster: number): string {
  const { name } = clusters[cluster];
  return name === null ? String(cluster) : `${cluster} (${name})`;
}

function listClusters(clusters: number[]): string {
  if (clusters.length > 10) return listSome(clusters.map(String));
  return clusters.length > 1 ? `${clusters.slice(0, -1).join(', ')} and ${clusters.at(-1)}` : String(clusters[0]);
}

/** Which clusters have a gap between them. The first sentence is the answer, and the rest are detail. */
export function describeGaps({ distinctGroups }: Pick<Description, 'distinctGroups'>): string[] {
  const k = distinctGroups.flat().length;
  if (k < 2) return [];
  if (distinctGroups.length === k) {
    return [
      `${k === 2 ? 'The two' : `All ${formatCount(k)}`} clusters are distinct groups, with real gaps between them.`,
    ];
  }
  if (distinctGroups.length === 1) {
    return [
      'No gap shows between these clusters: they are slices of one cloud of rows.',
      'Slices can still be useful segments, but their borders could as well lie elsewhere.',
    ];
  }
  const joined = distinctGroups.filter((group) => group.length > 1);
  const alone = distinctGroups.filter((group) => group.length === 1).flat();
  const more = joined.length - MAX_LISTED;
  return [
    `The ${formatCount(k)} clusters form ${formatCount(distinctGroups.length)} distinct groups, with real gaps between them.`,
    ...(alone.length === 1 ? [`Cluster ${alone[0]} stands apart.`] : []),
    ...(alone.length > 1 ? [`Clusters ${listClusters(alone)} each stand apart.`] : []),
    ...joined.slice(0, MAX_LISTED).map((group) => `Clusters ${listClusters(group)} are slices of one group.`),
    ...(more > 0 ? [`Another ${formatCount(more)} of the groups hold several clusters.`] : []),
  ];
}

/** The bands of Kaufman and Rousseeuw. */
export function silhouetteInWords(silhouette: number): string {
  if (silhouette > 0.7) return 'far apart';
  if (silhouette > 0.5) return 'well apart';
  return silhouette > 0.25 ? 'close together' : 'very close together';
}

/** The bands of Hennig, for a mean Jaccard index. */
export function stabilityInWords(jaccard: number): string {
  if (jaccard > 0.85) return 'very stable';
  if (jaccard >= 0.75) return 'stable';
  return jaccard >= 0.6 ? 'doubtful' : 'not to be trusted';
}
