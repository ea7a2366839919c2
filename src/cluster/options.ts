import { invalidOption, oneOf, wholeNumber } from '../base/checks.js';
import { WasmeansError } from '../base/error.js';
import { DEFAULT_SEED, type Seed } from '../base/random.js';
import type { DistanceMeasure } from '../base/types.js';

export type InitMode = 'auto' | 'k-means++' | 'k-means-parallel' | 'random';
export type StopRule = 'relative' | 'shift' | 'cost';
export type StopReason = 'labels' | 'tolerance' | 'maxIter';

/** The options that decide a result. */
export interface ClusterOptions {
  /** The number of clusters. Default: the number of `initialCenters`. */
  k?: number;
  /** How to start. Default `auto`: the best start that can be found. */
  initMode?: InitMode | 'k-means||';
  /** Start from these centres, given in the space that is clustered. */
  initialCenters?: readonly ArrayLike<number>[];
  /** Rounds of k-means||. Default 2. */
  initSteps?: number;
  /** A signed 64-bit integer. Default 0. */
  seed?: Seed;
  /** Fits from this many starts and keeps the lowest cost, the earliest of a tie. Default 1. */
  restarts?: number;
  /** Default 300. */
  maxIter?: number;
  /** Default 1e-4. With 0, the run goes on to a fixed point. */
  tol?: number;
  /**
   * Default `relative`: total squared shift ≤ tol × mean column variance. `shift`: every centre moved ≤ tol,
   * in the distance measure.
   * `cost`: the mean cost changed by ≤ tol.
   */
  stop?: StopRule;
  /** Default `euclidean`. */
  distanceMeasure?: DistanceMeasure;
  /** An empty cluster takes the farthest row (`relocate`, the default) or keeps its centre. */
  empty?: 'relocate' | 'keep';
  /** `lloyd` prunes nothing, and gives the same bits as the default, `auto`. */
  algorithm?: 'auto' | 'lloyd';
  /** Takes Spark MLlib's defaults and rules. */
  compat?: 'mllib';
  /** Under `compat`, the number of partitions whose seeded start to reproduce. Default 1. */
  partitions?: number;
}

type Optional = 'initialCenters' | 'compat' | 'partitions';

/** Options that have been checked and given their defaults. */
export interface Settings
  extends Required<Omit<ClusterOptions, Optional | 'initMode' | 'seed'>>,
    Pick<ClusterOptions, Optional> {
  initMode: InitMode;
  seed: bigint;
}

const DEFAULTS: Omit<Settings, 'k'> = {
  initMode: 'auto',
  initSteps: 2,
  seed: DEFAULT_SEED,
  restarts: 1,
  maxIter: 300,
  tol: 1e-4,
  stop: 'relative',
  distanceMeasure: 'euclidean',
  empty: 'relocate',
  algorithm: 'auto',
};

const MLLIB_DEFAULTS: Omit<Settings, 'k'> = {
  ...DEFAULTS,
  initMode: 'k-means-parallel',
  seed: -1689246527n,
  maxIter: 20,
  stop: 'shift',
  empty: 'keep',
};

function checkSeed(seed: unknown): bigint {
  const isInteger = typeof seed === 'bigint' || Number.isSafeInteger(seed);
  if (isInteger && BigInt.asIntN(64, BigInt(seed as Seed)) === BigInt(seed as Seed)) return BigInt(seed as Seed);
  throw invalidOption('seed', seed, 'a signed 64-bit integer (a bigint beyond 2^53)');
}

function checkPartitions(partitions: number): number {
  if (wholeNumber('partitions', partitions, 1) <= 1e6) return partitions;
  throw invalidOption('partitions', partitions, 'at most 1,000,000');
}

function checkK({ k, initialCenters }: ClusterOptions): number {
  if (initialCenters === undefined) {
    if (k === undefined)
      throw new WasmeansError('INVALID_OPTION', 'Give k, the number of clusters, or initialCenters.');
    return wholeNumber('k', k, 1);
  }
  if (!Array.isArray(initialCenters) || initialCenters.length === 0) {
    throw invalidOption('initialCenters', JSON.stringify(initialCenters), 'a list of at least one centre');
  }
  if (k === undefined || k === initialCenters.length) return initialCenters.length;
  throw invalidOption('k', k, `${initialCenters.length}, the number of initialCenters`);
}

export function resolveSettings(options: ClusterOptions): Settings {
  const compat = options.compat === undefined ? undefined : oneOf('compat', options.compat, ['mllib']);
  const defaults = compat ? MLLIB_DEFAULTS : DEFAULTS;
  const spelt = options.initMode === 'k-means||' ? 'k-means-parallel' : (options.initMode ?? 'auto');
  const initMode = spelt === 'auto' ? defaults.initMode : spelt;
  const tol = options.tol ?? defaults.tol;
  if (typeof tol !== 'number' || !(tol >= 0 && tol < Infinity))
    throw invalidOption('tol', tol, 'a number of at least 0');
  if (options.partitions !== undefined && !compat) {
    throw new WasmeansError(
      'INVALID_OPTION',
      'partitions has an effect only with compat mllib; add that or leave it out.',
    );
  }
  return {
    k: checkK(options),
    initMode: oneOf('initMode', initMode, ['auto', 'k-means++', 'k-means-parallel', 'random']),
    initialCenters: options.initialCenters,
    initSteps: wholeNumber('initSteps', options.initSteps ?? defaults.initSteps, 1),
    seed: checkSeed(options.seed ?? defaults.seed),
    restarts: wholeNumber('restarts', options.restarts ?? defaults.restarts, 1),
    maxIter: wholeNumber('maxIter', options.maxIter ?? defaults.maxIter, 0),
    tol,
    stop: oneOf('stop', options.stop ?? defaults.stop, ['relative', 'shift', 'cost']),
    distanceMeasure: oneOf('distanceMeasure', options.distanceMeasure ?? 'euclidean', ['euclidean', 'cosine']),
    empty: oneOf('empty', options.empty ?? defaults.empty, ['relocate', 'keep']),
    algorithm: oneOf('algorithm', options.algorithm ?? 'auto', ['auto', 'lloyd']),
    compat,
    partitions: options.partitions === undefined ? undefined : checkPartitions(options.partitions),
  };
}
