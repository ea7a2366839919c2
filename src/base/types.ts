export type Precision = 'f64' | 'f32';
export type DistanceMeasure = 'euclidean' | 'cosine';
export type MissingPolicy = 'drop' | 'error' | 'zero' | 'mean';
export type FloatArray = Float64Array | Float32Array;

/** Row-major numbers: row i is `values[i * dimensions]` up to but excluding `values[(i + 1) * dimensions]`. */
export interface Matrix {
  values: FloatArray;
  dimensions: number;
}

export interface Progress {
  stage: string;
  done: number;
  total: number;
}

/** What every long-running call accepts. None of it changes a result. */
export interface RunOptions {
  /** The most threads to use. Default: the cores available to the process. */
  threads?: number;
  /** An abort rejects the call with the signal's reason. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

interface ScaledFeature {
  name: string;
  /** Index into `inputColumns`. */
  source: number;
  /** Last of all, x becomes (x − offset) / scale. A scale of 0 marks a constant column, which becomes 0. */
  offset: number;
  scale: number;
}

/** A clustered column made from a number: take the source, then its logarithm if any, then scale. */
export interface NumberFeature extends ScaledFeature {
  /** The source of a `flag` may be written as true and false, or yes and no, which are 1 and 0. */
  kind?: 'flag';
  /** With it, both columns are dates in epoch milliseconds, and the value is the whole days from this one to `source`. */
  daysSince?: number;
  /** With it, x becomes ln(max(x, logMin) − logMin + 1). */
  logMin?: number;
  /** With it, x becomes sign(x) · ln(1 + |x|). */
  signedLog?: true;
}

/** 1 where a category has one of `levels`, and otherwise 0. */
export interface IndicatorFeature extends ScaledFeature {
  kind: 'indicator';
  /** One level, or all that were pooled. The empty text is the level of a missing value. */
  levels: string[];
  daysSince?: undefined;
  logMin?: undefined;
  signedLog?: undefined;
}

/** How one clustered column comes from an input row. */
export type Feature = NumberFeature | IndicatorFeature;

export type Role = 'measure' | 'flag' | 'category' | 'id' | 'code' | 'date' | 'vector' | 'text' | 'empty';

/** The fitted map from input rows to the space that is clustered. */
export interface Preparation {
  inputColumns: string[];
  features: Feature[];
}

/** What stood in for missing values in training, one for each input column, so that `predict` can do the same. */
export interface Imputation {
  policy: 'zero' | 'mean';
  values: number[];
}

export function arrayType(precision: Precision): Float64ArrayConstructor | Float32ArrayConstructor {
  return precision === 'f32' ? Float32Array : Float64Array;
}

export function bytesPerValue(precision: Precision): number {
  return precision === 'f32' ? 4 : 8;
}
