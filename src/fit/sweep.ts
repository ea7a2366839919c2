import { invalidOption } from '../base/checks.js';
import { range } from '../base/lists.js';
import { formatCount } from '../base/text.js';
import { type Choice, type CostPoint, chooseK, varianceRatioPeak } from '../cluster/scores/choose-k.js';
import { sizeLimits, unmetLimits } from '../cluster/sizes/limits.js';
import type { Data } from '../dataset/create.js';
import type { FittedKMeansModel } from '../model/model.js';
import type { DescribedFit } from './evaluate.js';
import { checkFit } from './kmeans.js';
import type { KMeansOptions } from './options.js';
import { mergeWarnings, type Run, type Series, type SeriesOptions, withSeries } from './series.js';

export interface SweepOptions extends Omit<SeriesOptions, 'k' | 'initialCenters' | 'names'> {
  /** The values to try: a list, or text such as `'2..10'` (both ends included) or `'2..6,8,12'`. Default `'2..10'`. */
  k?: string | readonly number[];
}

export interface Sweep extends Choice {
  /** In ascending order of k. Each is what a fit with that k alone gives. */
  runs: DescribedFit[];
  warnings: string[];
  /** The fit with the suggested k. */
  model: FittedKMeansModel;
}

const MAX_VALUES = 1000;

function parseKs(text: string): number[] {
  return text.split(',').flatMap((part) => {
    const [, from, to = from] = part.match(/^\s*(\d+)\s*(?:(?:\.\.|-|:)\s*(\d+)\s*)?$/) ?? [];
    const count = Number(to) - Number(from) + 1;
    // A range that is too long is cut short, only to be refused.
    return count >= 1 ? range(Math.min(count, MAX_VALUES + 1)).map((step) => Number(from) + step) : [Number.NaN];
  });
}

/** Checks the options of a sweep, and returns the values of k in ascending order. */
export function checkSweep(options: SweepOptions): number[] {
  const { k = '2..10' } = options;
  const given: readonly number[] = typeof k === 'string' ? parseKs(k) : Array.isArray(k) ? k : [];
  const ks = [...new Set(given)].sort((left, right) => left - right);
  if (ks.length < 2 || !ks.every((each) => Number.isSafeInteger(each) && each >= 1)) {
    throw invalidOption('k', k, 'two or more whole numbers from 1 up, such as 2..10 or 2,4,8');
  }
  if (ks.length > MAX_VALUES) throw invalidOption('k', k, `at most ${formatCount(MAX_VALUES)} values`);
  if ((options as KMeansOptions).initialCenters !== undefined) {
    throw invalidOption('initialCenters', 'a list of centres', 'left out of a sweep, which starts each k afresh');
  }
  const { names } = options as KMeansOptions;
  if (names !== undefined) throw invalidOption('names', names, 'left out of a sweep, and given to the fit of one k');
  checkFit({ ...options, k: ks[0] });
  return ks;
}

/** A bend needs a cost on each side. The one beyond the end is worth its fit only if the end looks best so far. */
async function neighbours(series: Series, fits: DescribedFit[], options: SweepOptions): Promise<CostPoint[]> {
  const [first, last] = [fits[0], fits[fits.length - 1]];
  const points: CostPoint[] = [];
  for (const k of [first.k - 1, varianceRatioPeak(fits) === last ? last.k + 1 : 0]) {
    if (k >= 1 && !unmetLimits({ ...options, k }, first.rows))
      points.push({ k, trainingCost: await series.cost({ k }) });
  }
  return points;
}

/** `ks` is ascending. `goesOn` says, from the fits so far, whether to try one more k after them. */
export async function sweepSeries(
  series: Series,
  ks: number[],
  options: SweepOptions,
  goesOn: (fits: DescribedFit[]) => boolean = () => false,
): Promise<Sweep> {
  for (const k of ks) sizeLimits({ ...options, k }, series.contents.table.shape.rows);
  const [queue, runs, notices]: [number[], Run[], string[]] = [ks.slice(), [], []];
  const fitsOf = (): DescribedFit[] => runs.map(({ fit }) => fit);
  for (const [done, k] of queue.entries()) {
    options.onProgress?.({ stage: 'sweep', done, total: queue.length });
    const run = await series.run({ k });
    if (run.fit.k > (runs.at(-1)?.fit.k ?? 0)) runs.push(run);
    // Only Spark's start can draw too few centres from rows that have more.
    if (run.fit.k < k && !(options.compat && run.fit.trainingCost > 0)) {
      notices.push(`The sweep ends at k = ${run.fit.k}, since the data has no more distinct rows than that.`);
      break;
    }
    if (done === queue.length - 1 && goesOn(fitsOf())) queue.push(k + 1);
  }
  const fits = fitsOf();
  const choice = chooseK(fits, await neighbours(series, fits, options));
  const model = await series.keep(runs.find(({ fit }) => fit.k === choice.suggestedK) as Run);
  options.onProgress?.({ stage: 'sweep', done: queue.length, total: queue.length });
  const warnings = [...mergeWarnings(fits, 'With k =', ({ k }) => String(k)), ...notices];
  return { ...choice, runs: fits, warnings, model };
}

/** Fits each k to rows that are loaded once, and suggests one. */
export async function sweep(data: Data, options: SweepOptions = {}): Promise<Sweep> {
  const ks = checkSweep(options);
  return withSeries(data, { ...options, k: undefined }, (series) => sweepSeries(series, ks, options));
}
