// A sample of each cluster, in the form that the tests for gaps and the silhouette take. Made dense it would not fit,
// so each row is given by its coordinates in the space that the clusters' means span.
import { range } from '../base/lists.js';
import type { RunOptions } from '../base/types.js';
import { squaredDistance } from '../cluster/centers.js';
import type { Clustered } from '../describe/clustered.js';
import { drawClusters, type Sample, type SampleSize } from '../describe/sample.js';
import { checkpoint, shouldYield } from '../engine/host.js';
import { openSpace } from '../engine/space.js';
import { heldOutSquares } from './held-out.js';
import { forEachRow } from './pairs.js';
import { spreadSteps } from './steps.js';
import { type SparseTable, tableOf } from './table.js';

/** A mean that adds less than this share of its squared distance from the first lies in the span of the others. */
const NEGLIGIBLE = 1e-9;

/** Takes a point's squared distances to the means to its coordinates from the first, by Cholesky's factoring. */
async function locator(
  between: (left: number, right: number) => number,
  used: number[],
  signal?: AbortSignal,
): Promise<(squareTo: (cluster: number) => number) => number[]> {
  const axes: { cluster: number; reach: number; place: number[] }[] = [];
  function locate(squareTo: (cluster: number) => number): number[] {
    const fromFirst = squareTo(used[0]);
    const point: number[] = [];
    for (const { cluster, reach, place } of axes) {
      let dot = (fromFirst + reach - squareTo(cluster)) / 2;
      for (let axis = 0; axis < point.length; axis++) dot -= point[axis] * place[axis];
      point.push(dot / place[point.length]);
    }
    return point;
  }
  for (const cluster of used.slice(1)) {
    if (shouldYield()) await checkpoint(signal);
    const reach = between(cluster, used[0]);
    const place = locate((other) => between(cluster, other));
    const rest = place.reduce((left, coordinate) => left - coordinate * coordinate, reach);
    if (rest > NEGLIGIBLE * reach) axes.push({ cluster, reach, place: [...place, Math.sqrt(rest)] });
  }
  return locate;
}

/** Lends a sample, and the centres in its coordinates. */
export async function withSample<Result>(
  { space, partition }: Clustered,
  members: Int32Array[],
  size: SampleSize,
  run: RunOptions,
  use: (sample: Sample, centers: Float64Array) => Promise<Result>,
): Promise<Result> {
  const { dimensions } = space.shape;
  const { means, weights: totals, sizes } = partition.moments;
  const k = sizes.length;
  const { rows, labels, starts } = drawClusters(members, size);
  const whole = tableOf(space);
  const weights = Float64Array.from(rows, (row) => whole.store.weights()?.[row] ?? 1);
  // With weights of its own the copy could not be opened, were they all 0.
  const table = (await whole.sparse.copy({ rows, weights: weights.map(() => 1) }, run)) as SparseTable;
  try {
    const slot = (await openSpace(table, space.distanceMeasure, { ...run, inPlace: true })).view.values;
    const squares = await heldOutSquares(table.store.rows(slot), { labels, weights, starts }, run.signal);
    spreadSteps(table.store.rows(slot), { starts }, means, squares);
    const known = new Float64Array(k * k).fill(-1);
    const between = (left: number, right: number): number => {
      const at = Math.min(left, right) * k + Math.max(left, right);
      if (known[at] < 0) known[at] = squaredDistance(means, left, means, right, dimensions);
      return known[at];
    };
    const used = range(k).filter((cluster) => totals[cluster] > 0);
    const locate = await locator(between, used, run.signal);
    const flat = (points: number[][]): Float64Array =>
      Float64Array.from(points.flatMap((point) => (point.length > 0 ? point : 0)));
    const values = flat(range(labels.length).map((row) => locate((cluster) => squares[row * k + cluster])));
    const centers = flat(
      range(k).map((own) =>
        locate((other) =>
          totals[own] > 0 ? between(own, other) : squaredDistance(partition.centers, own, means, other, dimensions),
        ),
      ),
    );
    const forEachPiece: Sample['forEachPiece'] = (_, { signal }, visit) =>
      forEachRow(table.store.rows(slot), table.store.norms(slot), { labels, k, signal }, visit);
    return await use({ values, weights, labels, starts, sizes, forEachPiece }, centers);
  } finally {
    table.dispose();
  }
}
