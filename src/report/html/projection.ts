import { highest, range, sum } from '../../base/lists.js';
import { randomKey, uniformStream } from '../../base/random.js';
import type { Sample } from './sample.js';
import { combine, dot, squaredDistance, transpose } from './vectors.js';
import type { FitView } from './view.js';

const MAX_CANDIDATES = 24;
/** Distances worked out in the search for a pair, which keeps it to some tens of milliseconds. */
const SEARCH_BUDGET = 2e7;
/** The cosine beyond which two features order the centres in much the same way. */
const ALIKE = 0.7;
const MAX_POWER_STEPS = 30;
const SETTLED = 1e-8;

export interface Pair {
  features: [number, number];
  /** The share of rows that lie nearest to their own centre when only these two features are seen. */
  recognised: number;
}

/** The most telling features. Among hundreds the best all tell the same, so half are chosen for telling something else. */
function candidateFeatures({ ranked, deviation, standing }: FitView): number[] {
  const varying = ranked.filter((feature) => deviation[feature] > 0);
  if (varying.length <= MAX_CANDIDATES) return varying.length >= 2 ? varying : ranked.slice(0, 2);
  const patterns = transpose(standing).map((pattern) => orthonormal(Float64Array.from(pattern), []));
  const distinct: number[] = [];
  for (const feature of varying) {
    if (distinct.length === MAX_CANDIDATES / 2) break;
    if (distinct.every((other) => Math.abs(dot(patterns[feature], patterns[other])) < ALIKE)) distinct.push(feature);
  }
  return [...new Set([...distinct, ...varying])].slice(0, MAX_CANDIDATES);
}

/** Tries each pair of the most telling features. Both are measured in deviations, much as a chart stretches them. */
export function bestPair(view: FitView, sample: Sample): Pair {
  const { fit, deviation } = view;
  const candidates = candidateFeatures(view);
  const pairs = range(candidates.length).flatMap((second) => range(second).map((first) => [first, second]));
  const count = Math.min(sample.rows.length, Math.ceil(SEARCH_BUDGET / (pairs.length * fit.k)));
  const tried = range(count).map((index) => Math.floor((index * sample.rows.length) / count));
  const scaled = (rows: number[][]): Float64Array[] =>
    candidates.map((feature) => Float64Array.from(rows, (row) => row[feature] / (deviation[feature] || 1)));
  const [rows, centers] = [scaled(sample.rows), scaled(fit.clusterCenters)];

  const recognised = ([first, second]: number[], indices: number[], worth: number[]): number => {
    const [centerXs, centerYs] = [centers[first], centers[second]];
    const isNearestToOwn = (index: number): boolean => {
      const [x, y, own] = [rows[first][index], rows[second][index], sample.labels[index]];
      const ownDistance = (x - centerXs[own]) ** 2 + (y - centerYs[own]) ** 2;
      for (let other = 0; other < centerXs.length; other++) {
        if (other !== own && (x - centerXs[other]) ** 2 + (y - centerYs[other]) ** 2 <= ownDistance) return false;
      }
      return true;
    };
    return sum(indices.filter(isNearestToOwn).map((index) => worth[index]));
  };
  // Each cluster counts by the root of its size, so that the pair shows the small ones too.
  const worth = sample.shares.map((share, index) => share / Math.sqrt(fit.clusterSizes[sample.labels[index]]));
  const best = highest(pairs, (pair) => recognised(pair, tried, worth)) as number[];
  const [first, second] = best.map((index) => candidates[index]).sort((left, right) => left - right);
  return { features: [first, second], recognised: recognised(best, range(sample.rows.length), sample.shares) };
}

export interface Component {
  /** Its share of the variance. */
  explained: number;
  /** A row's coordinate along it. */
  of(row: number[]): number;
}

/** Unit length, at right angles to `earlier`, and with its largest entry positive; or zero if nothing is left. */
function orthonormal(vector: Float64Array, earlier: Float64Array[]): Float64Array {
  const rest = combine([vector, ...earlier], [1, ...earlier.map((direction) => -dot(vector, direction))]);
  const length = Math.sqrt(dot(rest, rest));
  if (!(length > 1e-12 * Math.sqrt(dot(vector, vector)))) return rest.fill(0);
  const sign = Math.sign(highest(rest, Math.abs) as number);
  return rest.map((entry) => (sign * entry) / length);
}

/** The first few, by power iteration on the rows themselves, which spares a d × d matrix. */
export function principalComponents({ rows, shares }: Pick<Sample, 'rows' | 'shares'>, count = 2): Component[] {
  const mean = combine(rows, shares);
  const center = (row: number[]): Float64Array => mean.map((value, feature) => row[feature] - value);
  const centered = rows.map((row, index) => combine([center(row)], [Math.sqrt(shares[index])]));
  const total = sum(centered.map((row) => dot(row, row))) || 1;
  const random = uniformStream(randomKey(0, 'components'));
  const directions: Float64Array[] = [];
  while (directions.length < count) {
    let direction = orthonormal(
      mean.map(() => random() - 0.5),
      directions,
    );
    for (let step = 0, moved = 1; step < MAX_POWER_STEPS && moved > SETTLED; step++) {
      const coordinates = centered.map((row) => dot(row, direction) / total);
      const next = orthonormal(combine(centered, coordinates), directions);
      moved = squaredDistance(next, direction);
      direction = next;
    }
    directions.push(direction);
  }
  return directions
    .map((direction) => ({
      explained: sum(centered.map((row) => dot(row, direction) ** 2)) / total,
      of: (row: number[]) => dot(center(row), direction),
    }))
    .sort((left, right) => right.explained - left.explained);
}
