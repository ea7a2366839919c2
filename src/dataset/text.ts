// The seam for text. Node's entry supplies the code, from src/text/, so that a page does not have to load it.
import { WasmeansError } from '../base/error.js';
import type { OptionTable } from '../base/options.js';
import type { RunOptions } from '../base/types.js';
import type { Contents } from './dataset.js';
import type { TextOptions } from './text-options.js';

/** What turns text into rows. The terms are the names of the rows' columns. */
export interface TextWeighting {
  /** The input's columns whose words are counted together. */
  columns: string[];
  /** Each term's inverse document frequency. */
  idf: number[];
}

/** A model, or rows. */
export type MaybeText = Pick<Contents, 'columns' | 'text'>;

export interface TextSupport {
  options: OptionTable;
  /** Records as TF-IDF rows, or undefined if it is not their text that is to be clustered. */
  contentsOf(rows: unknown, options: TextOptions & RunOptions): Promise<Contents | undefined>;
  /** Refuses options that would change rows which are TF-IDF already, or take text from rows that have none. */
  checkPrepared(contents: Contents, options: TextOptions): false;
  /** Refuses rows that have other terms or weights than the model. */
  checkSame(model: MaybeText, contents: Contents): void;
  /** Strings or records as the model's rows. */
  conform(model: MaybeText, texts: unknown, options: RunOptions): Promise<Contents>;
  /** How many texts there are, if none of them has a term that the model knows. */
  countIfUnknown(model: MaybeText, texts: unknown): number | undefined;
  /** Writes one text as a row, and says whether it has a known term. */
  fillRow(model: MaybeText, text: unknown, row: { [column: number]: number }): boolean;
  /** Gives each cluster its terms, from the row-major means and the weights of all the clusters. */
  addTerms(
    clusters: { description: string; means: Record<string, number | null>; terms?: string[] }[],
    terms: string[],
    moments: { means: Float64Array; weights: Float64Array },
  ): void;
}

export const supplied: { text?: TextSupport } = {};

export function textSupport(): TextSupport {
  if (supplied.text) return supplied.text;
  throw new WasmeansError('INVALID_OPTION', 'The option `text`, and a model of text, need Node.');
}
