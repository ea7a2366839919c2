import type { DistanceMeasure, Imputation, Precision, Preparation } from '../base/types.js';
import type { Settings } from '../cluster/options.js';
import type { TextWeighting } from '../dataset/text.js';

/** All that a model is, and all that is saved of it. */
export interface ModelState {
  /** In the space that was clustered. */
  clusterCenters: number[][];
  /** The names of that space's columns. */
  columns: string[];
  /** Whether the input's columns had names of their own, by which they can be found again. */
  named: boolean;
  distanceMeasure: DistanceMeasure;
  precision: Precision;
  preparation?: Preparation;
  imputation?: Imputation;
  /** Set where the model takes text. */
  text?: TextWeighting;
  /** The columns of a raw row that still has those that were left out. */
  rawColumns?: string[];
  /** One for each cluster. */
  names?: string[];
  /** What it was fitted with, as far as is known. */
  settings?: Partial<Omit<Settings, 'initialCenters'>>;
}

/** The columns of a raw row. */
export function inputColumnsOf({ preparation, text, columns }: ModelState): string[] {
  return text?.columns ?? preparation?.inputColumns ?? columns;
}
