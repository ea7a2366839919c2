import { rowsByCode } from '../../base/buckets.js';
import { invalidData } from '../../base/error.js';
import { range } from '../../base/lists.js';
import { type RandomKey, randomKey, uniformAt } from '../../base/random.js';
import { formatCount, plural } from '../../base/text.js';
import { splitCenters } from '../../cluster/centers.js';
import type { Data } from '../../dataset/create.js';
import { gatherRows } from '../../engine/passes/gather.js';
import { type ApplyOptions, withConformed } from '../../model/apply.js';
import { type FittedKMeansModel, internalsOf } from '../../model/model.js';

/** Rows in the space that was clustered, each with its cluster. */
export interface Sample {
  rows: number[][];
  labels: number[];
  /** The share of all rows that each stands for. They add up to 1. */
  shares: number[];
  /** Whether small clusters were given more than their share of rows. */
  toppedUp: boolean;
}

/** About as many dots as a chart can show apart. Wide rows get fewer, to keep the projections quick. */
const MAX_ROWS = 5000;
const MIN_ROWS = 300;
const MAX_VALUES = 1_200_000;
/** A plain sample would miss the small clusters, which are often the interesting ones. */
const MIN_ROWS_PER_CLUSTER = 30;

/** One from each of `count` equal runs, so that none comes twice and sorted input is covered evenly. */
function draw(members: Int32Array, count: number, key: RandomKey): number[] {
  const start = (run: number): number => Math.floor((run * members.length) / count);
  return range(count).map(
    (run) => members[start(run) + Math.floor(uniformAt(key, run) * (start(run + 1) - start(run)))],
  );
}

/** Drawn by the fit's seed. A page with several samples gives each a `share` of the usual size. */
export function sampleRows(model: FittedKMeansModel, data: Data, options: ApplyOptions, share = 1): Promise<Sample> {
  return withConformed(internalsOf(model).state, data, options, async ({ engine, view, shape }) => {
    const { rows, dimensions } = shape;
    if (rows !== model.summary.rows) {
      throw invalidData(
        `The model was fitted to ${plural(model.summary.rows, 'row')}, but data has ${formatCount(rows)}; pass the rows that were fitted.`,
      );
    }
    const labels = model.labels.length === rows ? model.labels : model.labels.filter((label) => label >= 0);
    const clusters = rowsByCode(labels, model.k);
    const budget = Math.max(MIN_ROWS, Math.floor(share * Math.min(MAX_ROWS, MAX_VALUES / dimensions)));
    const least = Math.min(MIN_ROWS_PER_CLUSTER, Math.floor(budget / (3 * model.k)));
    // Rounding a running total keeps the sum of the quotas at the budget, however many clusters there are.
    let before = 0;
    const fair = clusters.map(({ length }) => {
      before += length;
      return Math.floor((before * budget) / rows) - Math.floor(((before - length) * budget) / rows);
    });
    const quotas = clusters.map(({ length }, cluster) => Math.min(length, Math.max(least, fair[cluster])));
    const key = randomKey(BigInt(model.summary.seed), 'report');
    const picks = clusters.flatMap((members, cluster) => draw(members, quotas[cluster], randomKey(key, cluster)));
    const covered = clusters.reduce((total, { length }, cluster) => total + (quotas[cluster] > 0 ? length : 0), 0);
    const { values } = await gatherRows(engine, picks, { values: view.values }, options);
    return {
      rows: splitCenters(values, dimensions),
      labels: picks.map((row) => labels[row]),
      shares: picks.map((row) => clusters[labels[row]].length / quotas[labels[row]] / covered),
      toppedUp: quotas.some((quota, cluster) => quota > fair[cluster]),
    };
  });
}
