// Makes the rows of a data set from counted texts.
import { invalidData } from '../base/error.js';
import { msg, option } from '../base/message.js';
import { resolveOptions } from '../base/options.js';
import { formatCount, plural } from '../base/text.js';
import { contentsOfRows } from '../dataset/create.js';
import type { Contents } from '../dataset/dataset.js';
import type { DatasetOptions } from '../dataset/options.js';
import { keepRows } from '../dataset/select.js';
import { columnOf, weightsOf } from '../dataset/shards.js';
import type { TextWeighting } from '../dataset/text.js';
import { TEXT_OPTIONS, type TextOptions } from '../dataset/text-options.js';
import { type Corpus, chooseTerms } from './vocabulary.js';
import { type Weighed, weigh } from './weigh.js';

export type Storage = Omit<DatasetOptions, 'columns' | 'weights' | 'exclude'>;

/** The options that chose each vocabulary, with their defaults. */
export const chosenBy: WeakMap<TextWeighting, TextOptions> = new WeakMap();

export function unknownNotice(unknown: number, rows: number): string {
  return `Gave no cluster to ${plural(unknown, 'row')} of ${formatCount(rows)} whose text has no known term.`;
}

/** `beside` has a row for each text, with its weight and no values. It is still to be freed. */
export async function withWeighed(
  beside: Contents,
  { rows, kept }: Weighed,
  terms: string[],
  text: TextWeighting,
  options: Storage,
): Promise<Contents> {
  const texts = beside.table.shape.rows;
  const unknown = texts - kept.length;
  if (kept.length === 0) throw invalidData('No text has a term that the model knows.');
  if (unknown > 0 && options.missing === 'error') {
    throw invalidData(
      msg`No known term is in the text of ${plural(unknown, 'row')}; ${option('missing', 'drop')} gives such rows no cluster.`,
    );
  }
  const known = unknown > 0 ? await keepRows(beside, kept, options) : beside;
  const weights = known.table.shape.weighted ? columnOf(weightsOf(known.table), 0) : undefined;
  if (known !== beside) known.table.dispose();
  const { threads, signal, precision, sparse = true } = options;
  const { table } = await contentsOfRows(rows, { weights, threads, signal, precision, sparse });
  const warnings = [...known.warnings, ...(unknown > 0 ? [unknownNotice(unknown, texts)] : [])];
  return { ...known, table, columns: terms, named: true, text, distanceMeasure: 'cosine', warnings };
}

/** Learns the vocabulary of `columns`, and weighs their texts by it. `stopWords` must be a list by now. */
export async function contentsOfCorpus(
  beside: Contents,
  corpus: Corpus,
  columns: string[],
  options: TextOptions & Storage,
): Promise<Contents> {
  const began = performance.now();
  const stopWords = new Set([options.stopWords ?? []].flat().map((word) => word.toLowerCase()));
  const { terms, idf, places } = chooseTerms(corpus, options, stopWords, columns);
  const batches = corpus.batches.map((batch) => ({ ...batch, numbers: batch.numbers.map((term) => places[term]) }));
  const text = { columns, idf };
  chosenBy.set(text, resolveOptions(TEXT_OPTIONS, options));
  const contents = await withWeighed(beside, weigh(batches, idf), terms, text, options);
  return { ...contents, timings: { ...contents.timings, weigh: performance.now() - began } };
}
