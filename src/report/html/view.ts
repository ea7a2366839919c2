import { highest, largest, range, sum } from '../../base/lists.js';
import type { DistanceMeasure, Feature, Precision, Preparation } from '../../base/types.js';
import type { Description } from '../../describe/types.js';
import { rawCenters } from '../../features/apply.js';
import type { Evaluation } from '../../fit/evaluate.js';
import type { Summary } from '../../model/summary.js';
import { colourClusters } from './colours.js';
import type { Sample } from './sample.js';
import { combine } from './vectors.js';

export interface FitFacts {
  fit: Summary & Evaluation;
  /** Absent without the rows. */
  description?: Description;
  distanceMeasure: DistanceMeasure;
  precision: Precision;
  preparation?: Preparation;
  sample?: Sample;
}

/** A fit, with what its tables and charts share. Everything is in the space that was clustered. */
export interface FitView extends FitFacts {
  colours: number[];
  /** For each feature, over all rows. */
  deviation: number[];
  /** For each cluster and feature, how many deviations the centre lies above the mean. */
  standing: number[][];
  /** Features, with the one whose variance the clusters explain best first. A vector's coordinates are left out. */
  ranked: number[];
  /** The centres in the input's units, then the centre of all rows. */
  centers: number[][];
  /** Rows of the clustered space, in the input's units. */
  toRaw(rows: number[][]): number[][];
}

function squaredDifferences(left: number[], right: ArrayLike<number>): number[] {
  return left.map((value, feature) => (value - right[feature]) ** 2);
}

/** For each feature, the variance around the centres: from the sample, or else an equal share of the cost. */
function varianceWithin({ fit, sample }: FitFacts): ArrayLike<number> {
  if (!sample) return fit.columns.map(() => fit.meanCost / fit.columns.length);
  const squares = sample.rows.map((row, index) => squaredDifferences(row, fit.clusterCenters[sample.labels[index]]));
  return combine(squares, sample.shares);
}

/** Undoing a preparation leaves zeros a rounding error off, which would show as 1e-17 and stretch a log axis. */
function toRaw({ preparation, precision }: FitFacts, prepared: number[][]): number[][] {
  if (!preparation) return prepared;
  const rounding = precision === 'f32' ? 1e-6 : 1e-13;
  const noise = preparation.features.map(
    ({ offset, logMin = 0 }) => rounding * Math.abs(offset) * (1 + Math.abs(logMin)),
  );
  return rawCenters(preparation, prepared).map((row) =>
    row.map((value, feature) => (Math.abs(value) <= noise[feature] ? 0 : value)),
  );
}

/** The `most` largest clusters, largest first. Under `compat` the sizes may go on beyond the centres. */
export function largestClusters({ fit }: FitView, most: number): number[] {
  return largest(fit.clusterSizes.slice(0, fit.clusterCenters.length), most);
}

/** A description gives a median for every number but the coordinates of a vector, of sparse rows and of text. */
function isCoordinate({ fit, description, preparation }: FitFacts, feature: number): boolean {
  if (!description || preparation?.features[feature].kind === 'indicator') return false;
  return !Object.hasOwn(description.clusters[0].medians, fit.columns[feature]);
}

export function isLogged({ logMin, signedLog }: Feature): boolean {
  return logMin !== undefined || signedLog === true;
}

export function viewOf(facts: FitFacts): FitView {
  const { clusterCenters, clusterSizes, columns } = facts.fit;
  const rows = sum(clusterSizes);
  const shares = clusterSizes.map((size) => size / rows);
  // Measured from one centre, the mean of a constant feature is exact, and so it shows no spread.
  const origin = clusterCenters[highest(range(shares.length), (cluster) => shares[cluster]) as number];
  const offsets = clusterCenters.map((center) => center.map((value, feature) => value - origin[feature]));
  const mean = Array.from(combine(offsets, shares), (offset, feature) => origin[feature] + offset);
  // The centres give this part exactly, so a small, distant cluster counts even if the sample missed it.
  const between = combine(
    clusterCenters.map((center) => squaredDifferences(center, mean)),
    shares,
  );
  const within = varianceWithin(facts);
  const deviation = mean.map((value, feature) => {
    const spread = Math.sqrt(between[feature] + within[feature]);
    return spread > 1e-14 * Math.abs(value) ? spread : 0;
  });
  const explained = deviation.map((spread, feature) => (spread > 0 ? between[feature] / spread ** 2 : -1));
  return {
    ...facts,
    colours: colourClusters(clusterCenters),
    deviation,
    standing: clusterCenters.map((center) =>
      center.map((value, feature) => (deviation[feature] > 0 ? (value - mean[feature]) / deviation[feature] : 0)),
    ),
    ranked: largest(explained, columns.length).filter((feature) => !isCoordinate(facts, feature)),
    centers: toRaw(facts, [...clusterCenters, mean]),
    toRaw: (prepared) => toRaw(facts, prepared),
  };
}
