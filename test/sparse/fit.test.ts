import { afterEach, expect, test } from 'vitest';
import { contentsOf } from '../../src/dataset/dataset.js';
import { tuning } from '../../src/engine/tuning.js';
import { createDataset, describe, evaluate, KMeansModel, kmeans, sweep } from '../../src/index.js';
import { messyRows, plainLloyd, squaredDistance, stream } from './support.js';

const defaults = { ...tuning };
afterEach(() => Object.assign(tuning, defaults));

const sparse = true;
const near = (got: number, wanted: number) =>
  expect(Math.abs(got - wanted)).toBeLessThanOrEqual(1e-9 * Math.abs(wanted) + 1e-12);

test.each([1, 2, 3, 5, 8, 13, 19, 22, 27, 32, 37, 70])(
  'a given start of %i centres goes as the definition does',
  async (k) => {
    const cosine = k % 2 === 1;
    const random = stream(k);
    const { csr, dense } = messyRows(k, { rows: 200, dimensions: 41 + k, empty: !cosine });
    const weights = dense.map(() => (k % 3 > 0 ? 1 : random() < 0.1 ? 0 : random() * 4));
    const initialCenters = dense.slice(0, k).map((row) => row.map((value) => value + random() / 10));
    const wanted = plainLloyd(dense, weights, initialCenters, 6, cosine);
    for (const algorithm of ['auto', 'lloyd'] as const) {
      const { labels, clusterCenters, summary } = await kmeans(csr, {
        ...{ k, sparse, initialCenters, maxIter: 6, tol: 0, empty: 'keep', algorithm },
        weights: k % 3 > 0 ? undefined : weights,
        distanceMeasure: cosine ? 'cosine' : 'euclidean',
      });
      expect([...labels]).toEqual(wanted.labels);
      near(summary.trainingCost, wanted.cost);
      expect(squaredDistance(clusterCenters.flat(), wanted.centers.flat())).toBeLessThan(1e-24);
    }
  },
);

test.each([
  { initMode: 'random' },
  { initMode: 'k-means++', distanceMeasure: 'cosine' },
  { initMode: 'k-means++', precision: 'f32' },
  { initMode: 'k-means-parallel' },
  { initMode: 'k-means-parallel', compat: 'mllib' },
  { initMode: 'random', compat: 'mllib', distanceMeasure: 'cosine' },
] as const)('%j fits as it does on dense rows, most columns unused or not', async (options) => {
  for (const dimensions of [60, 700]) {
    const { csr, dense } = messyRows(7, { rows: 150, dimensions, empty: false, linked: true });
    const [got, wanted] = [await kmeans(csr, { k: 4, sparse, ...options }), await kmeans(dense, { k: 4, ...options })];
    expect(got.labels).toEqual(wanted.labels);
    expect(got.summary.numIter).toBe(wanted.summary.numIter);
    for (const [pass, cost] of wanted.summary.costHistory.entries()) near(got.summary.costHistory[pass], cost);
    expect(squaredDistance(got.clusterCenters.flat(), wanted.clusterCenters.flat())).toBeLessThan(1e-24);
  }
});

test.each([1e-100, 1, 1e100])(
  'a column of huge values hides no difference in the others, at a scale of %d',
  async (scale) => {
    const rows = [0, 1, 2, 10, 11, 12].map((small) =>
      [1.7e9, small, 0, small > 5 ? 1 : 0].map((value) => value * scale),
    );
    const { labels, summary } = await kmeans(rows, { k: 2, sparse });
    expect(new Set([labels.slice(0, 3).join(), labels.slice(3).join()])).toEqual(new Set(['0,0,0', '1,1,1']));
    near(summary.trainingCost / scale / scale, 4);
  },
);

test('an empty cluster takes the farthest row, and too few distinct rows give fewer centres', async () => {
  const { csr, dense } = messyRows(3, { rows: 80, dimensions: 50 });
  const initialCenters = [dense[1], dense[2], dense[0].map(() => 99)];
  expect((await kmeans(csr, { k: 3, sparse, initialCenters })).labels).toEqual(
    (await kmeans(dense, { k: 3, initialCenters })).labels,
  );
  const few = await kmeans([dense[1], dense[2], dense[1], dense[2]], { k: 3, sparse });
  expect([few.k, few.summary.trainingCost]).toEqual([2, 0]);
  const none = await kmeans({ values: [], indices: [], offsets: [0, 0, 0], dimensions: 9 }, { k: 2 });
  expect([none.k, [...none.labels]]).toEqual([1, [0, 0]]);
});

test('the default start finds the topics, with the same bits on any number of threads', async () => {
  const { csr } = messyRows(5, {
    rows: 5000,
    dimensions: 400,
    topics: 6,
    empty: false,
    value: (random) => 1 + random(),
  });
  const options = { k: 6, distanceMeasure: 'cosine', effort: 'quick' } as const;
  const alone = await kmeans(csr, { ...options, threads: 1 });
  const labels = Array.from(alone.labels, (_, row) => row % 6);
  expect((await evaluate(alone, csr, { labels })).nmi).toBeGreaterThan(0.85);
  Object.assign(tuning, { inlineNanos: 0, coldInlineNanos: 0 });
  const shared = await kmeans(csr, { ...options, threads: 3 });
  expect(shared.clusterCenters).toEqual(alone.clusterCenters);
  expect(shared.summary.costHistory).toEqual(alone.summary.costHistory);
});

test.each(['euclidean', 'cosine'] as const)(
  'a saved model scores, describes and labels as on dense rows (%s)',
  async (distanceMeasure) => {
    const { csr, dense } = messyRows(9, { rows: 160, dimensions: 150, empty: false });
    const weights = dense.map((_, row) => 1 + (row % 3));
    const fitted = await kmeans(csr, { k: 4, distanceMeasure, weights });
    const model = KMeansModel.fromJSON(JSON.stringify(fitted));
    expect(await model.transform(csr)).toEqual(fitted.labels);
    expect(dense.map((row) => model.predict(row))).toEqual([...fitted.labels]);
    const distances = await model.distances(dense);
    for (const [at, distance] of (await model.distances(csr)).entries()) near(distance, distances[at]);
    near((await model.nearest(csr)).distances[5], distances[20 + fitted.labels[5]]);
    const scores = await evaluate(model, csr, { weights });
    for (const [name, score] of Object.entries(await evaluate(model, dense, { weights }))) near(scores[name], score);
    const [got, wanted] = [await describe(model, csr, { weights }), await describe(model, dense, { weights })];
    near(got.standardSilhouette, wanted.standardSilhouette);
    near(got.explainedVariance, wanted.explainedVariance);
    expect(got.outliers.map(({ row }) => row)).toEqual(wanted.outliers.map(({ row }) => row));
    for (const [at, { typical, means, description }] of got.clusters.entries()) {
      expect(typical.map(({ row }) => row)).toEqual(wanted.clusters[at].typical.map(({ row }) => row));
      expect(Object.keys(means)).toHaveLength(10);
      for (const [name, mean] of Object.entries(means)) near(mean, wanted.clusters[at].means[name]);
      expect(description).toContain(`high ${Object.keys(means)[0]}, `);
    }
  },
);

test('a sweep finds the number of topics, and no gap in one cloud', async () => {
  const recipe = { rows: 600, dimensions: 900, empty: false, value: () => 1 };
  const options = { k: '2..5', distanceMeasure: 'cosine', effort: 'quick' } as const;
  expect((await sweep(messyRows(2, { ...recipe, topics: 3 }).csr, options)).suggestedK).toBe(3);
  const random = stream(4);
  const indices = Array.from({ length: 600 * 40 }, () => Math.floor(900 * random() ** 2));
  const offsets = Array.from({ length: 601 }, (_, row) => 40 * row);
  const cloud = { indices, offsets, values: indices.map(() => 1), dimensions: 900 };
  const model = await kmeans(cloud, { ...options, k: 3 });
  expect((await describe(model, cloud)).distinctGroups).toEqual([[0, 1, 2]]);
});

test('rows that share rare columns by chance are no groups', async () => {
  const random = stream(1);
  const indices = Array.from({ length: 2000 * 15 }, () => Math.floor(5000 * random()));
  const offsets = Array.from({ length: 2001 }, (_, row) => 15 * row);
  const noise = { indices, offsets, values: indices.map(() => random()), dimensions: 5000 };
  const model = await kmeans(noise, { k: 6, distanceMeasure: 'cosine', effort: 'quick' });
  expect((await describe(model, noise)).distinctGroups).toHaveLength(1);
});

test('storage follows the density, unless an option needs dense rows or decides it', async () => {
  const isSparse = async (rows, options = {}) => !!contentsOf(await createDataset(rows, options)).table.sparse;
  const [thin, full] = [200, 10].map((dimensions) => messyRows(1, { rows: 30, dimensions }));
  expect(await isSparse(thin.csr)).toBe(true);
  expect(await isSparse(thin.csr, { sparse: false })).toBe(false);
  expect(await isSparse(full.csr)).toBe(false);
  expect(await isSparse(full.dense, { sparse })).toBe(true);
  const options = { k: 2, scale: 'zscore' } as const;
  expect((await kmeans(thin.csr, options)).clusterCenters).toEqual((await kmeans(thin.dense, options)).clusterCenters);
});

test.each(['drop', 'zero', 'mean'] as const)('missing: %s does as on dense rows', async (missing) => {
  const dense = [
    [1, 0, 0],
    [Number.NaN, 2, 0],
    [0, 0, 9],
    [2, 0, 8],
  ];
  const options = { k: 2, missing, initMode: 'k-means++' } as const;
  const [got, wanted] = [await kmeans(dense, { ...options, sparse }), await kmeans(dense, options)];
  expect([got.labels, got.clusterCenters]).toEqual([wanted.labels, wanted.clusterCenters]);
});

const good = { values: [1, 2, 3], indices: [0, 1, 2], offsets: [0, 1, 3], dimensions: 3 };

test.each([
  [{ indices: [0, 1, 3] }, 'indices[2] is 3; it must be a whole number from 0 to 2'],
  [{ indices: [0, -1, 2] }, 'indices[1] is -1'],
  [{ indices: [0, 0.5, 2] }, 'indices[1] is 0.5'],
  [{ indices: [0, 1] }, 'indices.length is 2'],
  [{ indices: undefined }, 'indices.length is undefined'],
  [{ offsets: [1, 1, 3] }, 'offsets[0] is 1'],
  [{ offsets: [0, 4, 3] }, 'offsets[1] is 4'],
  [{ offsets: [0, 2, 1, 3] }, 'offsets[2] is 1'],
  [{ offsets: [0, 1, 2] }, 'offsets[2] is 2'],
  [{ dimensions: 0 }, 'dimensions is 0'],
  [{ values: [1, '2', 3] }, 'values[1] is not a number'],
  [{ values: [1, 2, Infinity] }, 'row 2, column 3 (index [1][2]) is Infinity'],
])('%j is refused in either storage', async (change, message) => {
  for (const sparse of [true, false])
    await expect(kmeans({ ...good, ...change }, { k: 2, sparse })).rejects.toThrow(message);
});

test.each([
  [{ scale: 'zscore' }, /`scale: "zscore"` shifts each column, which would fill in the zeros/],
  [{ log: ['c1'] }, /log works only on dense rows/],
  [{ balanced: true }, /balanced works only on dense rows/],
  [{ weights: [1, -1] }, /weight of row 2 .* is -1/],
])('%j is refused by name', (options, message) =>
  expect(kmeans(good, { k: 2, sparse, ...options })).rejects.toThrow(message),
);

test('centres that cannot fit are refused at once, with the numbers', async () => {
  const wide = { values: [1], indices: [0], offsets: [0, ...new Array(5000).fill(1)], dimensions: 200_000 };
  await expect(kmeans(wide, { k: 5000 })).rejects.toThrow(
    /5,000 centres, at 200,000 columns each, takes 1,000,000,000 numbers/,
  );
  await expect(kmeans({ ...wide, dimensions: 2 ** 30 }, { k: 2 })).rejects.toThrow(/1,073,741,824 columns/);
  await expect(kmeans(wide, { k: 2, distanceMeasure: 'cosine' })).rejects.toThrow(/row 2 .* is all zeros/);
});

test('the steps in the counts of common words are no gaps', async () => {
  const random = stream(5);
  const [rows, words, dimensions] = [3000, 40, 1000];
  const indices = Int32Array.from({ length: rows * words }, () => Math.floor(dimensions ** random()) - 1);
  const offsets = Int32Array.from({ length: rows + 1 }, (_, row) => words * row);
  const counts = { values: new Float64Array(indices.length).fill(1), indices, offsets, dimensions };
  const options = { k: '2..4', distanceMeasure: 'cosine', effort: 'quick' };
  expect((await sweep(counts, options)).distinct).toBe(false);
});
