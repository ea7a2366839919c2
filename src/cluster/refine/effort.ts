// How hard the search tries. Work is counted from the shape of the data and never timed, so results are reproducible.
import type { Shape } from '../../engine/task.js';
import type { Settings } from '../options.js';

export interface EffortRules {
  /** Sweeps over a cluster's rows to find its split. */
  splitSweeps: number;
  /** A descent ends, and a round fails, when it saves less than this share of the cost. See `leastShare`. */
  tolerance: number;
  /** The search ends after this many failed rounds. */
  patience: number;
  /** The budget for each sample is the work of this many pruned iterations over all the rows… */
  iterations: number;
  /** …or this much work, if that is more. 10⁹ takes about 25 ms. */
  minWork: number;
  /** Multiplies the size of the large sample. */
  sampleScale: number;
}

const QUICK = { splitSweeps: 1, tolerance: 1e-3, patience: 2, iterations: 0, minWork: 5e8, sampleScale: 1 };
const NORMAL = { splitSweeps: 2, tolerance: 1e-4, patience: 10, iterations: 45, minWork: 3e9, sampleScale: 1 };
const FURTHER = { splitSweeps: 4, tolerance: 1e-5, patience: 60, iterations: 450, minWork: 1e11, sampleScale: 4 };

/** The searches of each level. A later search goes on from the result of the one before. */
export const SEARCHES: Record<Settings['effort'], EffortRules[]> = {
  quick: [QUICK],
  normal: [NORMAL],
  thorough: [NORMAL, FURTHER],
};

/** In one column, the most distinct values for which the start is the exact optimum. */
export const MAX_EXACT_VALUES: Record<Settings['effort'], number> = {
  quick: 2 ** 16,
  normal: 2 ** 20,
  thorough: 2 ** 22,
};

const MANY_CLUSTERS = 100;

/** The least share of the cost that is worth a further step. With many clusters it grows with k, as a step's work does. */
export function leastShare({ tolerance }: EffortRules, k: number): number {
  return tolerance * Math.max(1, k / MANY_CLUSTERS);
}

type Size = Pick<Shape, 'rows' | 'dimensions'>;

/** The work of comparing every row with k centres on the int16 filter, in products of two coordinates. */
export function passWork({ rows, dimensions }: Size, k: number): number {
  return rows * (dimensions + 16) * (k + 16);
}

/** The work of measuring every row in float64 against `count` centres. */
export function sweepWork({ rows, dimensions }: Size, count: number): number {
  return rows * (dimensions + 16) * 16 * count;
}

/** The work that any rounds may take, and the higher limit for rounds that are sure to save something. */
export function workLimits(
  { iterations, minWork }: EffortRules,
  allRows: Size,
  k: number,
): { any: number; sure: number } {
  const budget = (clusters: number): number => Math.max(iterations * passWork(allRows, clusters / 8), minWork);
  // Among very many clusters there is always a sure saving, so that limit does not grow with them.
  return { any: budget(k), sure: Math.max(budget(k), 4 * budget(Math.min(k, MANY_CLUSTERS)), 25 * minWork) };
}

/** Whether clusters have so few rows for their columns that Hartigan's moves do better than Lloyd's iterations. */
export function isWide({ rows, dimensions }: Size, k: number): boolean {
  return dimensions >= 16 && rows / k <= 8 * dimensions;
}
