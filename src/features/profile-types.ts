import type { Role } from '../base/types.js';

/** `counts[i]` values lie from `edges[i]` up to but excluding `edges[i + 1]`; the last bin includes its end. */
export interface Histogram {
  edges: number[];
  counts: number[];
}

export interface Advice {
  kind: 'constant' | 'flag' | 'id' | 'log' | 'collinear';
  /** A few words for people, such as `log it`. */
  text: string;
  /** For `collinear`, the earlier column that says the same. */
  with?: string;
}

/** Statistics leave out missing values, and are null where there are too few values to define them. */
export interface ColumnProfile {
  name: string;
  /** A `text` or `empty` column has no statistics and no histograms. */
  type: 'integer' | 'number' | 'text' | 'empty';
  role: Role;
  /** Why it has that role, as a clause: `it counts the rows`. */
  reason: string;
  /** For a category, and a flag that is written in words: how many different values it has, and the commonest. */
  levels?: number;
  commonest?: { level: string; count: number }[];
  count: number;
  missing: number;
  mean: number | null;
  /** The sample standard deviation, which divides by n − 1. */
  stddev: number | null;
  min: number | null;
  /** Quartiles are exact, and interpolate between the two nearest values. */
  q1: number | null;
  median: number | null;
  q3: number | null;
  max: number | null;
  /** The third central moment over the cube of the population standard deviation. */
  skew: number | null;
  /** Draw it with a plain count axis, and with a logarithmic one. */
  histogram: Histogram | null;
  /** Of ln(x − min + 1), with edges in those units. */
  logHistogram: Histogram | null;
  advice: Advice[];
}

export interface Profile {
  rows: number;
  columns: ColumnProfile[];
  /**
   * Pearson's r for each pair of `columns`, over the rows that have both. Null where either is constant or has no
   * numbers.
   */
  correlations: (number | null)[][];
  warnings: string[];
}
