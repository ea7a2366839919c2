// Numbers the clusters of a fit by their size, or by the mean of a column.
import { closest, listSome, matchName, quoted } from '../base/columns.js';
import { WasmeansError } from '../base/error.js';
import { range } from '../base/lists.js';
import { msg, option } from '../base/message.js';
import type { RunOptions } from '../base/types.js';
import { centerAt, joinCenters } from '../cluster/centers.js';
import type { Fit } from '../cluster/fit.js';
import { partitionRows } from '../cluster/lloyd.js';
import type { Settings } from '../cluster/options.js';
import { scoreOutcome } from '../cluster/scores/external.js';
import { limitOption } from '../cluster/sizes/limits.js';
import { partitionByLabels } from '../cluster/sizes/partition.js';
import type { Contents } from '../dataset/dataset.js';
import { inputMeans } from './means.js';

/** Gives each cluster a number, by which they are to rise. */
export type SortKey = (fit: Fit, run: RunOptions) => (number | null)[] | Promise<number[]>;

/** Throws for a column that is not at hand, so call it before the fit. */
export function findSortKey(
  by: string | number,
  { table, columns, preparation, outcome, provenance }: Contents,
): SortKey {
  if (by === 'size') return ({ moments }) => moments.sizes.map((size) => -size);
  const known = outcome ? [...columns, outcome.name] : columns;
  const header = provenance?.header ?? preparation?.inputColumns ?? columns;
  const name = matchName(known, String(by)) < 0 ? (header[Number(by) - 1] ?? String(by)) : String(by);
  const column = matchName(known, name);
  if (outcome && column === columns.length) {
    return ({ labels, errors }) => scoreOutcome(table.readIntegers(labels), errors.length, outcome).outcomeMeans;
  }
  if (column >= 0) {
    return async (fit, run) => (await inputMeans(fit.space, fit, preparation, run)).map((means) => means[column]);
  }
  const guess = closest(['size', ...known], name);
  let remedy = msg`${guess ? `did you mean ${quoted(guess)}?` : `give size, or one of ${listSome(known)}.`}`;
  if (provenance && matchName(header, name) >= 0) remedy = msg`if it holds numbers, add ${option('outcome', name)}.`;
  throw new WasmeansError(
    'INVALID_OPTION',
    msg`${option('sortClusters')} names ${quoted(name)}, which is not a clustered column; ${remedy}`,
  );
}

/** The same fit with its clusters renumbered, those with no rows last. The old one's labels are released. */
export async function sortFit(
  fit: Fit,
  sortKey: SortKey,
  { contents: { table }, settings }: { contents: Contents; settings: Settings },
  run: RunOptions,
): Promise<Fit> {
  const { space, start, moments } = fit;
  const keys = (await sortKey(fit, run)).map((key, cluster) => (moments.sizes[cluster] > 0 ? key : null) ?? Infinity);
  const order = range(keys.length).sort((left, right) => keys[left] - keys[right] || 0);
  // A start may have had centres that were dropped later, and then keeps its order.
  const sorted = (centers: Float64Array): Float64Array =>
    centers.length > fit.centers.length
      ? centers
      : joinCenters(order.map((cluster) => centerAt(centers, space.shape.dimensions, cluster)));
  const numbers = range(keys.length).sort((left, right) => order[left] - order[right]);
  const centers = sorted(fit.centers);
  // Without limits the rows are labelled afresh, so that a tie goes to the lower number, as it will in `predict`.
  const partition = await (limitOption(settings)
    ? partitionByLabels(
        space,
        centers,
        table.readIntegers(fit.labels).map((old) => numbers[old]),
        run,
      )
    : partitionRows(space, centers, run));
  table.release(fit.labels);
  return {
    ...fit,
    ...partition,
    costHistory: fit.costHistory,
    stopReason: fit.stopReason,
    clusterCenters: sorted(fit.clusterCenters),
    start: { ...start, centers: sorted(start.centers), unscaled: start.unscaled && sorted(start.unscaled) },
  };
}
