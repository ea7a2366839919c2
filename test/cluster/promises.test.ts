import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createDataset, kmeans } from '../../src/index.js';
import { ALWAYS_ON_WORKERS, awkwardCases, bitsOf, seededRandom, uniformRows, withTuning } from '../support/awkward.js';
import { costOf, exactMean, lloydSteps, nearest } from '../support/reference.js';

/** For a longer search, set WASMEANS_RUNS to a multiple of the usual number of cases. */
const effort = Number(process.env.WASMEANS_RUNS ?? 1);
const check = (cases, runs, property) =>
  fc.assert(fc.asyncProperty(cases, property), { seed: 20 + effort, numRuns: runs * effort, endOnFailure: true });

describe('exact assignment', () => {
  it('labels every row as the plain float64 sum does, in the fit, transform and predict', () =>
    check(awkwardCases({ n: 400, d: 40, k: 70 }), 150, async ({ build, seed }) => {
      const { rows, matrix, start, weights } = build();
      const model = await kmeans(matrix, { initialCenters: start, weights, tol: 0, maxIter: seed % 12 });
      const labels = rows.map((row) => nearest(row, model.clusterCenters));
      expect(Array.from(model.labels).join()).toBe(labels.join());
      expect(Array.from(await model.transform(rows)).join()).toBe(labels.join());
      expect(rows.slice(0, 5).map((row) => model.predict(row))).toEqual(labels.slice(0, 5));
      expect(model.summary.clusterSizes).toEqual(
        model.clusterCenters.map((_, c) => labels.filter((l) => l === c).length),
      );
      const cost = costOf(rows, model.clusterCenters, weights);
      expect(Math.abs(model.summary.trainingCost - cost)).toBeLessThanOrEqual(cost * 1e-12);
      expect(await model.computeCost(matrix, { weights })).toBe(model.summary.trainingCost);
    }));

  it('gives the same bits with and without pruning', () =>
    check(awkwardCases({ n: 5000, d: 24, k: 150 }), 40, async ({ build }) => {
      const { matrix, start, weights } = build();
      const options = { initialCenters: start, weights, tol: 0, maxIter: 15 };
      expect(bitsOf(await kmeans(matrix, options))).toBe(
        bitsOf(await kmeans(matrix, { ...options, algorithm: 'lloyd' })),
      );
    }));

  it('is as exact in many dimensions, where centres lie close together and near-ties are many', () =>
    check(awkwardCases({ n: 300, d: 300, k: 30 }), 15, async (recipe) => {
      const { rows, matrix, start } = recipe.build({ d: recipe.d + 31 });
      const means = start.map((row) => row.map((value, column) => 0.999 * rows[0][column] + 0.001 * value));
      const model = await kmeans(matrix, { initialCenters: means, tol: 0, maxIter: recipe.seed % 4, empty: 'keep' });
      expect(Array.from(model.labels).join()).toBe(rows.map((row) => nearest(row, model.clusterCenters)).join());
    }));

  it('is as exact with a bound for each centre, which wide rows get', () =>
    check(awkwardCases({ n: 500, d: 20, k: 50 }), 40, async (recipe) => {
      const { rows, matrix, start, weights } = recipe.build({ d: recipe.d + 95, k: recipe.k + 23 });
      const options = { initialCenters: start, weights, tol: 0, maxIter: 10 };
      const model = await withTuning({ leastGap: -1, leastCenterValues: 0 }, () => kmeans(matrix, options));
      expect(Array.from(model.labels).join()).toBe(rows.map((row) => nearest(row, model.clusterCenters)).join());
      expect(bitsOf(model)).toBe(bitsOf(await kmeans(matrix, { ...options, algorithm: 'lloyd' })));
    }));

  it.each([
    ['overlap so much that bounds are given up for some blocks', uniformRows(8000, 24), 41],
    ['are long and overlap, so that bounds by centre are given up for some blocks', uniformRows(5003, 130), 37],
    ['are long, with so many centres that some blocks go unlisted', uniformRows(3001, 100), 400],
    [
      'come in runs of equal rows, on ties',
      uniformRows(4000, 3).map((_, row) => [(row >> 4) % 5, (row >> 6) % 7, 1]),
      30,
    ],
    ['have thousands of centres', uniformRows(4200, 2), 4100],
  ])('is exact when the rows %s', async (_, rows, k) => {
    const initialCenters = Array.from({ length: k }, (_, center) => rows[(center * 97) % rows.length]);
    const options = { initialCenters, tol: 0, maxIter: k > 1000 ? 1 : 6, empty: 'keep' };
    const model = await kmeans(rows, options);
    expect(Array.from(model.labels).join()).toBe(rows.map((row) => nearest(row, model.clusterCenters)).join());
    expect(bitsOf(model)).toBe(bitsOf(await kmeans(rows, { ...options, algorithm: 'lloyd' })));
  });

  it('is exact for runs of equal rows on a small lattice, where one row takes the result of the last', async () => {
    for (let seed = 1; seed <= 24; seed++) {
      const points = uniformRows(500, 2 + (seed % 3), seed).map((row) => row.map((value) => Math.floor(6 * value)));
      const rows = points.flatMap((row) => [row, row, row]);
      const options = { initialCenters: points.slice(0, 40 + seed), tol: 0, maxIter: 1 + (seed % 2), empty: 'keep' };
      const model = await kmeans(rows, options);
      expect(Array.from(model.labels).join()).toBe(rows.map((row) => nearest(row, model.clusterCenters)).join());
    }
  });

  it.each([1e-43, 1e-38, 6e38])('is exact for float32 rows that span %s, at the ends of its range', async (span) => {
    const rows = uniformRows(400, 6).map((row) => row.map((value) => Math.fround((value - 0.5) * span)));
    const model = await kmeans(rows, { initialCenters: rows.slice(0, 20), precision: 'f32', maxIter: 5, tol: 0 });
    expect(Array.from(model.labels)).toEqual(rows.map((row) => nearest(row, model.clusterCenters)));
  });

  it('never lets padding win or count, for every size around the lanes and tiles', async () => {
    for (const n of [1, 3, 4, 5, 31, 33, 63, 64, 65]) {
      for (const d of [1, 2, 3, 4, 5, 7, 8, 9]) {
        for (const k of [1, 3, 4, 5, 8, 9, 12, 13, 17]) {
          const rows = uniformRows(n, d, n + d + k).map((row) => row.map((value) => value - 0.5));
          // Far from the origin, where padding lies.
          const initialCenters = uniformRows(k, d, k).map((center) => center.map((value) => value + 3));
          const model = await kmeans(rows, { initialCenters, maxIter: 2, tol: 0, empty: 'keep' });
          expect(Array.from(model.labels).join()).toBe(rows.map((row) => nearest(row, model.clusterCenters)).join());
          expect(model.summary.clusterSizes.reduce((sum, size) => sum + size)).toBe(n);
        }
      }
    }
  });
});

describe('accurate centres and cost history', () => {
  it('follows a Lloyd run in integer arithmetic step for step', () =>
    check(awkwardCases({ n: 120, d: 9, k: 20 }), 60, async ({ build }) => {
      const { rows, matrix, start, weights } = build();
      const { summary } = await kmeans(matrix, { initialCenters: start, weights, tol: 0, maxIter: 4, empty: 'keep' });
      const steps = lloydSteps(rows, start, summary.numIter, weights);
      const unsigned = (centers) => centers.map((center) => center.map((value) => value + 0));
      expect(unsigned(summary.clusterCenters)).toEqual(unsigned(steps.at(-1)));
      summary.costHistory.forEach((cost, pass) => {
        const expected = costOf(rows, steps[pass], weights);
        expect(Math.abs(cost - expected)).toBeLessThanOrEqual(expected * 1e-9);
      });
    }));

  it('keeps no trace of a huge value that has passed through a cluster', async () => {
    const small = uniformRows(500, 1).map(([value]) => value * 1e-3);
    const rows = [...small, 1e15, 2.5e15].map((value) => [value, 0]);
    const model = await kmeans(rows, {
      initialCenters: [
        [0, 0],
        [4e15, 0],
      ],
      tol: 0,
    });
    expect(model.summary.clusterSizes).toEqual([501, 1]);
    const passed = await kmeans([...rows, [1.1e15, 0]], {
      initialCenters: [
        [0, 0],
        [2.1e15, 0],
      ],
      tol: 0,
    });
    expect(passed.summary.clusterSizes).toEqual([500, 3]);
    expect(passed.clusterCenters[0][0]).toBe(exactMean(small));
  });

  it('keeps the history true across a relocation', async () => {
    const rows = uniformRows(300, 3);
    const options = { initialCenters: [rows[0], rows[1], [50, 50, 50], [90, 0, 0]], tol: 0 };
    const { costHistory } = (await kmeans(rows, { ...options, maxIter: 5 })).summary;
    for (let pass = 0; pass < 5; pass++) {
      const { clusterCenters } = await kmeans(rows, { ...options, maxIter: pass });
      expect(costHistory[pass] / costOf(rows, clusterCenters)).toBeCloseTo(1, 12);
    }
  });
});

describe('the same bits everywhere', () => {
  const modes = ['auto', 'k-means++', 'k-means-parallel', 'random'];

  it('at 1, 2, 3, 4, 5 and 8 threads, and any size of shard and memory', () =>
    check(awkwardCases({ n: 2500, d: 12, k: 16 }), 8, async ({ build, k, seed }) => {
      const { matrix, weights } = build();
      const options = { k, seed, weights, initMode: modes[seed % 4], maxIter: 8 };
      const expected = bitsOf(await kmeans(matrix, options));
      const random = seededRandom(seed);
      for (const threads of [1, 2, 3, 4, 5, 8]) {
        const shardBytes = 128 * Math.ceil(20 + random() * 400);
        const sizes = { ...ALWAYS_ON_WORKERS, shardBytes, arenaRowBytes: threads % 2 ? 2 ** 17 : 2 ** 29 };
        expect(bitsOf(await withTuning(sizes, () => kmeans(matrix, { ...options, threads })))).toBe(expected);
      }
    }));

  it('under cosine, from arrays or from a Dataset that has been used before', async () => {
    const rows = uniformRows(1500, 5).map((row) => row.map((value) => value - 0.4));
    const options = { k: 14, distanceMeasure: 'cosine' };
    const expected = bitsOf(await kmeans(rows, options));
    await withTuning({ ...ALWAYS_ON_WORKERS, shardBytes: 9000 }, async () => {
      const dataset = await createDataset(rows);
      const before = bitsOf(await kmeans(dataset, { k: 3 }));
      expect(bitsOf(await kmeans(dataset, { ...options, threads: 3 }))).toBe(expected);
      expect(bitsOf(await kmeans(dataset, { k: 3 }))).toBe(before);
      dataset.dispose();
    });
  });
});

describe('storage', () => {
  it('neither changes nor keeps the arrays of the caller', async () => {
    const values = Float64Array.from(uniformRows(50, 2).flat());
    const [original, initialCenters] = [
      values.slice(),
      [
        [1, 3],
        [2, 1],
      ],
    ];
    const dataset = await createDataset({ values, dimensions: 2 });
    const model = await kmeans({ values, dimensions: 2 }, { initialCenters, distanceMeasure: 'cosine' });
    expect([values, initialCenters]).toEqual([
      original,
      [
        [1, 3],
        [2, 1],
      ],
    ]);
    values.fill(7);
    expect(await model.transform(dataset)).toEqual(model.labels);
  });

  it('rounds rows to float32 storage in predict too', async () => {
    const options = { initialCenters: [[0], [2]], maxIter: 0 };
    const justAbove = [1 + 1e-9];
    expect((await kmeans([[0], [2]], options)).predict(justAbove)).toBe(1);
    const single = await kmeans([[0], [2]], { ...options, precision: 'f32' });
    expect([single.predict(justAbove), ...(await single.transform([justAbove]))]).toEqual([0, 0]);
  });
});
