// The words that set one cluster's texts apart, for clusters of vectors whose columns say nothing.
import { countTerms } from './counter.js';
import { fillerAmong } from './filler.js';
import { termsIn } from './term-table.js';
import { LISTED_TERMS } from './terms.js';

/** A word must be in this many of the cluster's texts, and this many times as common there as in the others. */
const [MIN_TEXTS, MIN_RATIO] = [3, 2.5];

function wordsOf(text: string): Set<string> {
  return new Set(termsIn(countTerms([[text]]).spelling));
}

function countTexts(texts: Set<string>[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const words of texts) for (const word of words) counts.set(word, (counts.get(word) ?? 0) + 1);
  return counts;
}

/**
 * For each cluster's texts, its most telling words. A word scores (p − q) ln(p / q), where p and q are the shares of
 * the cluster's texts and of the others' that have it.
 */
export function tellingWords(clusters: string[][]): string[][] {
  const known = new Map<string, Set<string>>();
  const sets = clusters.map((texts) =>
    texts.map((text) => known.get(text) ?? known.set(text, wordsOf(text)).get(text)),
  );
  const all = sets.flat() as Set<string>[];
  const everywhere = countTexts(all);
  const isFiller = fillerAmong(everywhere.keys());
  return (sets as Set<string>[][]).map((texts) => {
    const scored = [...countTexts(texts)].flatMap(([word, count]) => {
      const inside = count / texts.length;
      const outside = ((everywhere.get(word) as number) - count + 1) / (all.length - texts.length + 1);
      const isTelling = count >= MIN_TEXTS && inside >= MIN_RATIO * outside && !isFiller(word);
      return isTelling ? { word, score: (inside - outside) * Math.log(inside / outside) } : [];
    });
    return scored
      .sort((left, right) => right.score - left.score)
      .slice(0, LISTED_TERMS)
      .map(({ word }) => word);
  });
}
