import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { lineStart } from '../../../src/cluster/one-dimension/start.js';
import { tableOfMatrix } from '../../../src/engine/storage/copy.js';
import { kmeans } from '../../../src/index.js';
import { ALWAYS_ON_WORKERS, bitsOf, seededRandom, withTuning } from '../../support/awkward.js';
import { costOf } from '../../support/reference.js';
import { exhaustiveCost } from './oracle.js';

const column = (values) => ({ values, dimensions: 1 });

describe('a default fit of one column', () => {
  it('is the optimum that exhaustive search finds, with duplicates and weights, in ascending order', async () => {
    const points = fc.array(fc.tuple(fc.integer({ min: -9, max: 9 }), fc.constantFrom(0, 0.1, 1, 7)), { maxLength: 6 });
    const property = fc.asyncProperty(points, fc.integer({ min: 2, max: 4 }), fc.boolean(), async (rest, k, single) => {
      const [values, weights] = [0, 1].map((field) => [[-0, 1], ...rest].map((point) => point[field]));
      const model = await kmeans(column((single ? Float32Array : Float64Array).from(values)), { k, weights });
      const counts = (_, row) => weights[row] > 0;
      const centers = model.clusterCenters.flat();
      expect(model.summary.trainingCost).toBeCloseTo(
        exhaustiveCost(values.filter(counts), weights.filter(counts), k),
        9,
      );
      expect(centers).toHaveLength(Math.min(k, new Set(values.filter(counts)).size));
      expect(centers).toEqual(centers.toSorted((left, right) => left - right));
      expect(model.summary.start).toBe('the exact optimum');
    });
    await fc.assert(property, { seed: 4, numRuns: 80 });
  });

  it('tells neighbouring timestamps apart beside an outlier', async () => {
    const values = Float64Array.of(-1e15, ...[0, 1, 2, 10, 11, 12, 30, 32].map((step) => 1.7e12 + step));
    const { clusterCenters, summary } = await kmeans(column(values), { k: 4 });
    expect(clusterCenters.flat()).toEqual([-1e15, 1.7e12 + 1, 1.7e12 + 11, 1.7e12 + 31]);
    expect(summary.trainingCost).toBe(6);
  });

  it('has the same bits in any shards, though each value gathers many weights', async () => {
    const random = seededRandom(1);
    const values = Float64Array.from({ length: 6000 }, () => Math.floor(random() * 1500));
    const options = { k: 7, weights: values.map(() => 10 ** (12 * random() - 6)) };
    const expected = bitsOf(await kmeans(column(values), options));
    const sizes = { ...ALWAYS_ON_WORKERS, shardBytes: 40_000 };
    expect(bitsOf(await withTuning(sizes, () => kmeans(column(values), { ...options, threads: 2 })))).toBe(expected);
  });

  it('is not used for cosine distance, where a column has two directions', async () => {
    const { clusterCenters } = await kmeans([[-5], [-1], [2], [90]], { k: 2, distanceMeasure: 'cosine' });
    expect(clusterCenters.flat().toSorted()).toEqual([-1, 1]);
  });
});

describe('past the limit of distinct values', () => {
  it('the bins come within a millionth of the optimum, though outliers lie at several scales', async () => {
    const random = seededRandom(2);
    const values = Float64Array.from({ length: 30_000 }, () => random() * random());
    values.set([1e15, -1e10, 1e5]);
    const table = await tableOfMatrix(column(values), 'f64');
    const [exact, binned] = [await lineStart(table, 8, {}, 30_000), await lineStart(table, 8, {}, 29_999)];
    table.dispose();
    const rows = Array.from(values, (value) => [value]);
    const [least, found] = [exact, binned].map(({ centers }) =>
      costOf(
        rows,
        Array.from(centers, (center) => [center]),
      ),
    );
    expect([exact.method, binned.method]).toEqual([
      'the exact optimum',
      expect.stringMatching(/^the optimum of .* bins$/),
    ]);
    expect(found / least).toBeCloseTo(1, 6);
  });
});
