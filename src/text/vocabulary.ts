// Chooses the terms, from the counts of all the batches.
import { listSome, quoted } from '../base/columns.js';
import { invalidData } from '../base/error.js';
import { range } from '../base/lists.js';
import { msg, option } from '../base/message.js';
import { resolveOptions } from '../base/options.js';
import { formatCount, plural } from '../base/text.js';
import { TEXT_OPTIONS, type TextOptions } from '../dataset/text-options.js';
import type { TermCounts } from './counter.js';
import { TermTable, termsIn } from './term-table.js';

/** A batch's counts, with its terms as numbers that all batches share. */
export interface NumberedCounts extends Omit<TermCounts, 'spelling' | 'terms'> {
  numbers: Int32Array;
}

/** Only `rows` of the batch, which are ascending. It overwrites the batch. */
export function keepTexts(batch: TermCounts, rows: Int32Array): TermCounts {
  const offsets = new Int32Array(rows.length + 1);
  for (const [at, row] of rows.entries()) {
    const [start, end] = [batch.offsets[row], batch.offsets[row + 1]];
    batch.indices.copyWithin(offsets[at], start, end);
    batch.counts.copyWithin(offsets[at], start, end);
    offsets[at + 1] = offsets[at] + end - start;
  }
  const size = offsets[rows.length];
  return { ...batch, offsets, indices: batch.indices.slice(0, size), counts: batch.counts.slice(0, size) };
}

/** The counts of every text, in order. */
export class Corpus {
  rows = 0;
  readonly batches: NumberedCounts[] = [];
  readonly table = new TermTable();
  /** By term: the texts that have it, and its count in all of them. */
  readonly frequencies: number[] = [];
  readonly totals: number[] = [];

  add({ spelling, terms, offsets, indices, counts }: TermCounts): void {
    const { frequencies, totals } = this;
    const numbers = this.table.numbersOf(spelling, terms);
    while (frequencies.length < this.table.size) {
      frequencies.push(0);
      totals.push(0);
    }
    const batch = { numbers, offsets, indices, counts };
    tally(batch, frequencies, totals);
    this.batches.push(batch);
    this.rows += offsets.length - 1;
  }
}

function tally({ numbers, indices, counts }: NumberedCounts, frequencies: number[], totals: number[]): void {
  for (let entry = 0; entry < indices.length; entry++) {
    const term = numbers[indices[entry]];
    frequencies[term]++;
    totals[term] += counts[entry];
  }
}

export interface Vocabulary {
  /** Sorted. */
  terms: string[];
  idf: number[];
  /** For each term of the corpus, its place in `terms`, or −1. */
  places: Int32Array;
}

/** `stopWords` are in lower case. `columns` are only for an error to name. */
export function chooseTerms(
  { rows, table, frequencies, totals }: Corpus,
  options: TextOptions,
  stopWords: ReadonlySet<string>,
  columns: string[],
): Vocabulary {
  const terms = termsIn(table.spelling);
  const { minDf, maxDf, maxTerms = Infinity } = resolveOptions(TEXT_OPTIONS, options);
  const [least, most] = [minDf < 1 ? minDf * rows : minDf, maxDf <= 1 ? maxDf * rows : maxDf];
  const bySpelling = (left: number, right: number): number => (terms[left] < terms[right] ? -1 : 1);
  const allowed = range(terms.length).filter((term) => frequencies[term] > 0 && !stopWords.has(terms[term]));
  let kept = allowed.filter((term) => frequencies[term] >= least && frequencies[term] <= most);
  if (kept.length === 0) {
    const subject = listSome(columns.map(quoted));
    if (allowed.length === 0) {
      const but = frequencies.some((count) => count > 0) ? ' but the stop words' : '';
      throw invalidData(msg`Found no words in ${subject}${but}; give ${option('text')} a column of sentences.`);
    }
    throw invalidData(
      msg`No word of ${subject} is in at least ${formatCount(Math.ceil(least))} and at most ${formatCount(Math.floor(most))} of the ${plural(rows, 'row')}; ${option('minDf', 1)} with ${option('maxDf', 1)} keeps every word.`,
    );
  }
  if (kept.length > maxTerms)
    kept = kept.sort((left, right) => totals[right] - totals[left] || bySpelling(left, right)).slice(0, maxTerms);
  kept.sort(bySpelling);
  const places = new Int32Array(terms.length).fill(-1);
  for (const [place, term] of kept.entries()) places[term] = place;
  return {
    terms: kept.map((term) => terms[term]),
    idf: kept.map((term) => Math.log((1 + rows) / (1 + frequencies[term])) + 1),
    places,
  };
}
