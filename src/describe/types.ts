import type { RunOptions } from '../base/types.js';
import type { Contents } from '../dataset/dataset.js';

/** A row that stands for a cluster, or stands out from it. */
export interface NotableRow {
  /** Counts the input's data rows from 0, dropped ones included. */
  row: number;
  /** To its cluster's centre, in the space that was clustered: Euclidean and not squared, or 1 − cos. */
  distance: number;
  /** The row's id or name, where the input has such a column. */
  id?: string;
  /** The start of the row's text, where the input has any. */
  text?: string;
}

export interface Outlier extends NotableRow {
  cluster: number;
}

/** One cluster. The records are keyed by column name, and hold null for a cluster with no rows. */
export interface ClusterDescription {
  /** From `names`. */
  name: string | null;
  size: number;
  /** Its part of the fit's cost. */
  cost: number;
  /** How far a row typically lies from the centre: the root of the mean squared distance, or the mean of 1 − cos. */
  spread: number | null;
  standardSilhouette: number | null;
  /** What sets it apart, as phrases with semicolons between them. */
  description: string;
  /** Where there is text: the terms that set it apart, most telling first. */
  terms?: string[];
  /** Arithmetic means in the input's units. For text, the mean TF-IDF of each of `terms`. */
  means: Record<string, number | null>;
  /** Left out for the coordinates of a vector. A large cluster's are those of a sample of its rows. */
  medians: Record<string, number | null>;
  /** Its share, from 0 to 1, of the total of each column that has no negative value. */
  shares: Record<string, number>;
  /** For each column of categories, clustered or not, the shares of the cluster's most common values, largest first. */
  categories: Record<string, { value: string; share: number }[]>;
  /** Nearest first. */
  typical: NotableRow[];
}

/** What the clusters are, and whether they are real. */
export interface Description {
  clusters: ClusterDescription[];
  /** Farthest first. */
  outliers: Outlier[];
  /** On unsquared distance, as scikit-learn and R give it. Null with fewer than two clusters. */
  standardSilhouette: number | null;
  /** Its standard error, which is 0 when every row was scored. */
  standardSilhouetteError: number | null;
  /** 1 − cost ÷ the cost of one cluster. */
  explainedVariance: number;
  /** Lists of cluster numbers. Clusters with no real gap between them share a list. */
  distinctGroups: number[][];
  /** With the option `stability`: each cluster's mean Jaccard index with its best match in refits on resamples. */
  stability?: number[];
}

declare module '../dataset/text.js' {
  interface TextSupport {
    /** Quotes the typical rows of text or vectors, and gives vectors their terms, where `data` still leads to text. */
    addCaptions(fits: Description[], data: unknown, contents: Contents, options: RunOptions): Promise<void>;
  }
}
