// The terms that set each cluster apart.
import { range, sum } from '../base/lists.js';
import type { TextSupport } from '../dataset/text.js';
import { rowsToQuote } from '../describe/rows.js';
import type { ClusterDescription } from '../describe/types.js';
import { fillerAmong } from './filler.js';

export const LISTED_TERMS = 10;
const SAID_TERMS = 6;

export function aboutTerms(terms: string[]): string {
  return `about ${terms.slice(0, SAID_TERMS).join(', ')}`;
}

/** A term scores its mean TF-IDF in the cluster, less that in the other rows. `means` are those of the listed terms. */
export const addTerms: TextSupport['addTerms'] = (clusters, terms, { means, weights }) => {
  const width = terms.length;
  const isFiller = fillerAmong(terms);
  const candidates = range(width).filter((term) => !isFiller(terms[term]));
  const totals = new Float64Array(width);
  for (const [cluster, weight] of weights.entries()) {
    if (weight > 0) for (const term of candidates) totals[term] += weight * means[cluster * width + term];
  }
  const total = sum(weights);
  for (const [at, cluster] of clusters.entries()) {
    const own = means.subarray(at * width, (at + 1) * width);
    const rest = total - weights[at];
    const best: { term: number; score: number }[] = [];
    for (const term of weights[at] > 0 ? candidates : []) {
      const score = own[term] - (rest > 0 ? Math.max(0, totals[term] - weights[at] * own[term]) / rest : 0);
      if (!(score > (best[LISTED_TERMS - 1]?.score ?? 0))) continue;
      best.splice(best.findLastIndex((other) => other.score >= score) + 1, 0, { term, score });
      best.splice(LISTED_TERMS);
    }
    cluster.terms = best.map(({ term }) => terms[term]);
    cluster.means = Object.fromEntries(best.map(({ term }) => [terms[term], own[term]]));
    Object.assign(cluster, { medians: {}, shares: {} });
    // No more rows need be read for their words.
    rowsToQuote.delete(cluster as ClusterDescription);
    if (best.length === 0) continue;
    // What a category says of the cluster still holds.
    const categories = cluster.description.split('; ').filter((phrase) => phrase.includes('='));
    cluster.description = [aboutTerms(cluster.terms), ...categories].join('; ');
  }
};
