import { invalidOption } from '../base/checks.js';
import { highest, sum } from '../base/lists.js';
import { msg, option } from '../base/message.js';
import { checkOption } from '../base/options.js';
import type { Data } from '../dataset/create.js';
import type { FittedKMeansModel } from '../model/model.js';
import type { DescribedFit } from './evaluate.js';
import { checkFit } from './kmeans.js';
import { SERIES_OPTIONS } from './options.js';
import { mergeWarnings, type Run, type SeriesOptions, withSeries } from './series.js';

export interface SeedsOptions extends SeriesOptions {
  /** How many seeds to try, counting up from `seed`. */
  seeds: number;
}

export interface Spread {
  min: number;
  median: number;
  mean: number;
  max: number;
  /** The sample standard deviation; null for a single run. */
  stddev: number | null;
}

export interface Seeds {
  /** In order of seed. Each is what a fit with that seed alone gives. */
  runs: DescribedFit[];
  /** A score that no run has is absent. */
  spread: {
    trainingCost: Spread;
    numIter: Spread;
    silhouette?: Spread;
    standardSilhouette?: Spread;
    nmi?: Spread;
    ari?: Spread;
  };
  warnings: string[];
  /** The fit with the lowest cost, the earliest of a tie. */
  model: FittedKMeansModel;
}

function spreadOf(values: number[]): Spread {
  const sorted = Float64Array.from(values).sort();
  const { length } = sorted;
  const [min, max] = [sorted[0], sorted[length - 1]];
  // Counted from the least, equal values have exactly their own mean and no spread.
  const mean = min + sum(values.map((value) => value - min)) / length;
  const span = max - min || 1;
  const squares = sum(values.map((value) => ((value - mean) / span) ** 2));
  return {
    min,
    median: (sorted[(length - 1) >> 1] + sorted[length >> 1]) / 2,
    mean,
    max,
    stddev: length > 1 ? span * Math.sqrt(squares / (length - 1)) : null,
  };
}

function spreadsOf(fits: DescribedFit[]): Seeds['spread'] {
  const spread: Seeds['spread'] = {
    trainingCost: spreadOf(fits.map(({ trainingCost }) => trainingCost)),
    numIter: spreadOf(fits.map(({ numIter }) => numIter)),
  };
  for (const score of ['silhouette', 'standardSilhouette', 'nmi', 'ari'] as const) {
    const values = fits.flatMap((fit) => fit[score] ?? []);
    if (values.length > 0) spread[score] = spreadOf(values);
  }
  return spread;
}

/** Checks the options of `fitSeeds`, and returns the first seed. */
export function checkSeeds(options: SeedsOptions): bigint {
  checkOption('seeds', SERIES_OPTIONS.seeds.kind, options?.seeds);
  if (options.initialCenters !== undefined) {
    throw invalidOption(
      'seeds',
      options.seeds,
      msg`left out with ${option('initialCenters')}, which give every seed the same fit`,
    );
  }
  return checkFit(options).seed;
}

/** Repeats a fit with consecutive seeds, to show how much the result owes to chance. */
export async function fitSeeds(data: Data, options: SeedsOptions): Promise<Seeds> {
  const first = checkSeeds(options);
  const total = options.seeds;
  return withSeries(data, options, async (series) => {
    const runs: Run[] = [];
    while (runs.length < total) {
      options.onProgress?.({ stage: 'seeds', done: runs.length, total });
      runs.push(await series.run({ seed: BigInt.asIntN(64, first + BigInt(runs.length)) }));
    }
    const fits = runs.map(({ fit }) => fit);
    const model = await series.keep(highest(runs, ({ fit }) => -fit.trainingCost) as Run);
    options.onProgress?.({ stage: 'seeds', done: total, total });
    const warnings = mergeWarnings(fits, 'With seed', ({ seed }) => String(seed));
    return { runs: fits, spread: spreadsOf(fits), warnings, model };
  });
}
