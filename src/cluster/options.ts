import { invalidArgument, invalidOption } from '../base/checks.js';
import { WasmeansError } from '../base/error.js';
import { msg, option } from '../base/message.js';
import {
  kind,
  numberThat,
  type OptionsOf,
  type OptionTable,
  oneOf,
  type ResolvedOptions,
  resolveOptions,
  SEED,
  SWITCH,
  wholeNumber,
} from '../base/options.js';
import { DEFAULT_SEED } from '../base/random.js';
import { refuseLimits } from './sizes/limits.js';

export type InitMode = 'auto' | 'k-means++' | 'k-means-parallel' | 'random';
export type StopRule = 'relative' | 'shift' | 'cost';
export type StopReason = 'labels' | 'tolerance' | 'maxIter';

/** The quick `auto` start is not to be followed by a long run. */
export const QUICK_MAX_ITER = 3;

/** The options that decide a result. */
export const CLUSTER_OPTIONS = {
  k: { kind: wholeNumber(1), group: 'clusters', short: 'k', valueName: 'count', help: 'the number of clusters' },
  minSize: { kind: wholeNumber(0), group: 'fitting', valueName: 'rows', help: 'the fewest rows in a cluster' },
  maxSize: { kind: wholeNumber(1), group: 'fitting', valueName: 'rows', help: 'the most rows in a cluster' },
  balanced: { kind: SWITCH, group: 'fitting', help: 'make the sizes of the clusters differ by at most 1' },
  initMode: {
    kind: {
      ...oneOf<InitMode | 'k-means||'>('auto', 'k-means++', 'k-means-parallel', 'k-means||', 'random'),
      expected: 'auto, k-means++, k-means-parallel or random',
    },
    default: 'auto',
    group: 'starting',
    valueName: 'mode',
    help: 'auto searches for the best start; or k-means++, k-means-parallel or random',
  },
  effort: {
    kind: oneOf('quick', 'normal', 'thorough'),
    default: 'normal',
    group: 'starting',
    valueName: 'level',
    help: 'how hard the auto start searches: quick, normal or thorough',
  },
  initialCenters: {
    kind: kind<readonly ArrayLike<number>[]>(
      'centers',
      'a list of at least one centre',
      (value) => Array.isArray(value) && value.length > 0,
    ),
    group: 'starting',
    valueName: 'file',
    help: 'a table of centres, one a row, in the space that is clustered',
  },
  initSteps: {
    kind: wholeNumber(1),
    default: 2,
    group: 'starting',
    valueName: 'count',
    help: 'rounds of k-means-parallel',
  },
  seed: {
    kind: SEED,
    default: DEFAULT_SEED,
    group: 'starting',
    valueName: 'integer',
    help: 'decides every random draw',
  },
  restarts: {
    kind: wholeNumber(1),
    default: 1,
    group: 'starting',
    valueName: 'count',
    help: 'keep the best of this many starts',
  },
  maxIter: {
    kind: wholeNumber(0),
    default: 300,
    group: 'stopping',
    valueName: 'count',
    help: `the most passes; ${QUICK_MAX_ITER} with --effort quick`,
  },
  tol: {
    kind: numberThat('a number of at least 0', (value) => value >= 0 && value < Infinity),
    default: 1e-4,
    group: 'stopping',
    valueName: 'number',
    help: 'the tolerance of the stop rule; 0 runs to a fixed point',
  },
  stop: {
    kind: oneOf<StopRule>('relative', 'shift', 'cost'),
    default: 'relative',
    group: 'stopping',
    valueName: 'rule',
    help: "relative (scikit-learn's), shift (MLlib's) or cost",
  },
  distanceMeasure: {
    kind: oneOf('euclidean', 'cosine'),
    default: 'euclidean',
    group: 'fitting',
    valueName: 'name',
    help: 'euclidean or cosine',
  },
  empty: {
    kind: oneOf('relocate', 'keep'),
    default: 'relocate',
    group: 'fitting',
    valueName: 'policy',
    help: 'relocate an empty cluster to the farthest row, or keep its centre',
  },
  algorithm: {
    kind: oneOf('auto', 'lloyd'),
    default: 'auto',
    group: 'fitting',
    valueName: 'name',
    help: 'auto, or lloyd, which gives the same result with no pruning',
  },
  compat: {
    kind: oneOf('mllib'),
    group: 'fitting',
    valueName: 'name',
    help: "mllib: Spark MLlib's defaults, seeding and rules",
  },
  partitions: {
    kind: numberThat(
      'a whole number from 1 to 1,000,000',
      (value) => Number.isInteger(value) && value >= 1 && value <= 1e6,
    ),
    group: 'fitting',
    valueName: 'count',
    help: "with --compat mllib, Spark's number of partitions",
  },
} satisfies OptionTable;

export interface ClusterOptions extends OptionsOf<typeof CLUSTER_OPTIONS> {}

/** Options that have been checked and given their defaults. */
export interface Settings extends ResolvedOptions<typeof CLUSTER_OPTIONS> {
  k: number;
  initMode: InitMode;
  seed: bigint;
}

function withMllibDefaults(options: ClusterOptions): ClusterOptions {
  return {
    ...options,
    initMode: (options.initMode ?? 'auto') === 'auto' ? 'k-means-parallel' : options.initMode,
    seed: options.seed ?? -1689246527n,
    maxIter: options.maxIter ?? 20,
    stop: options.stop ?? 'shift',
    empty: options.empty ?? 'keep',
  };
}

function countOfCenters({ k, initialCenters }: ClusterOptions): number {
  const count = k ?? initialCenters?.length;
  if (count === undefined) {
    throw new WasmeansError(
      'INVALID_OPTION',
      msg`Give ${option('k')}, the number of clusters, or ${option('initialCenters')}.`,
    );
  }
  if (!initialCenters || count === initialCenters.length) return count;
  throw invalidOption('k', k, msg`${initialCenters.length}, the number of ${option('initialCenters')}`);
}

export function usesAutoStart({ initMode, initialCenters }: Settings): boolean {
  return initMode === 'auto' && !initialCenters;
}

export function isQuick(settings: Settings): boolean {
  return settings.effort === 'quick' && usesAutoStart(settings);
}

export function resolveSettings(options: ClusterOptions): Settings {
  if (typeof options !== 'object') {
    throw invalidArgument('The options', options, `an object such as { k: ${Number(options) || 3} }`);
  }
  const given = resolveOptions(CLUSTER_OPTIONS, options.compat ? withMllibDefaults(options) : options);
  if (given.partitions !== undefined && !given.compat) {
    throw new WasmeansError(
      'INVALID_OPTION',
      msg`${option('partitions')} has an effect only with ${option('compat', 'mllib')}; add that or leave it out.`,
    );
  }
  if (given.compat) refuseLimits(given, option('compat', 'mllib'));
  if ((given.minSize ?? 0) > (given.maxSize ?? Infinity)) {
    throw invalidOption('minSize', given.minSize, msg`at most ${option('maxSize', given.maxSize)}`);
  }
  const initMode = given.initMode === 'k-means||' ? 'k-means-parallel' : given.initMode;
  const settings = { k: countOfCenters(given), ...given, initMode, seed: BigInt(given.seed) };
  return isQuick(settings) ? { ...settings, maxIter: options.maxIter ?? QUICK_MAX_ITER } : settings;
}
