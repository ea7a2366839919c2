import { expect, test } from 'vitest';
import { tuning } from '../../src/engine/tuning.js';
import { describe, fitGroups, KMeansModel, kmeans, sweep } from '../../src/index.js';
import { noise, planted } from '../support/clouds.mjs';

const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length;
const euclidean = (left, right) => Math.hypot(...left.map((value, column) => value - right[column]));
const cosine = (left, right) =>
  1 - left.reduce((dot, value, column) => dot + value * right[column], 0) / Math.hypot(...left) / Math.hypot(...right);
const membersOf = (rows, labels, cluster) => rows.filter((_, row) => labels[row] === cluster);
const near = (value, digits = 10) => expect.closeTo(value, digits);

/** By the definition. */
function silhouettes(rows, labels, distance = euclidean) {
  const clusters = [...new Set(labels)].map((cluster) => ({ cluster, members: membersOf(rows, labels, cluster) }));
  return rows.map((row, index) => {
    let [own, other] = [Number.NaN, Infinity];
    for (const { cluster, members } of clusters) {
      const total = members.reduce((sum, member) => sum + distance(row, member), 0);
      if (cluster === labels[index]) own = total / (members.length - 1);
      else other = Math.min(other, total / members.length);
    }
    return (other - own) / Math.max(own, other) || 0;
  });
}

test('a case worked by hand, with a dropped row', async () => {
  const rows = [[0], [Number.NaN], [1], [5], [20], [22]];
  const options = { missing: 'drop' } as const;
  const model = await kmeans(rows, { ...options, initialCenters: [[0], [20]], names: 'few,many' });
  const { clusters, outliers, explainedVariance } = await describe(model, rows, options);
  expect(clusters).toMatchObject([
    { name: 'few', size: 3, cost: 14, means: { c1: 2 }, medians: { c1: 1 }, shares: { c1: 6 / 48 } },
    { name: 'many', size: 2, cost: 2, spread: 1, medians: { c1: 21 }, description: expect.stringMatching(/high c1/) },
  ]);
  expect(clusters[0].typical.map(Object.values)).toEqual([
    [2, 1],
    [0, 2],
    [3, 3],
  ]);
  expect(outliers[0]).toEqual({ row: 3, cluster: 0, distance: 3 });
  expect(explainedVariance).toBeCloseTo(1 - 16 / 449.2, 14);
});

test.each([
  ['pieces of a large cluster, and a row alone', [...planted([300, 45], 3), [90, 90, 90]], { k: 3 }],
  ['clusters far apart', planted([30, 31], 2, 1e9), { k: 3 }],
  ['more clusters than one pass takes', noise('uniform', 170, 2), { k: 135, initMode: 'random' }],
  ['repeated rows', noise('ratings', 100, 2), { k: 4 }],
  ['labels that are not the nearest centres', planted([90, 10], 2), { k: 2, balanced: true }],
  ['cosine', noise('gaussian', 100, 4), { k: 3, distanceMeasure: 'cosine' }],
])('the silhouette is that of all pairs: %s', async (name, rows, options) => {
  const model = await kmeans(rows, options);
  const scores = silhouettes(rows, model.labels, name === 'cosine' ? cosine : euclidean);
  const result = await describe(model, rows);
  expect(result).toMatchObject({ standardSilhouette: near(mean(scores)), standardSilhouetteError: 0 });
  expect(result.clusters.map((each) => [each.size, each.standardSilhouette])).toEqual(
    model.summary.clusterSizes.map((size, cluster) => [size, near(mean(membersOf(scores, model.labels, cluster)))]),
  );
});

test('a sampled silhouette is within its error, and the sample misses no small cluster', async () => {
  // On a line, the distances from a row to a sorted cluster follow from running sums.
  const rows = [...planted([20_000, 10_000], 1, 4), ...noise('gaussian', 12, 1).map(([x]) => [x + 300])];
  const model = await kmeans(rows, { k: 3, sortClusters: 'size' });
  const sorted = rows.map(([x], row) => ({ x, cluster: model.labels[row] })).sort((a, b) => a.x - b.x);
  const sizes = model.summary.clusterSizes;
  const totals = sizes.map((size, cluster) => size * mean(membersOf(rows, model.labels, cluster).flat()));
  const [counts, sums] = [
    [0, 0, 0],
    [0, 0, 0],
  ];
  const scores = sorted.map(({ x, cluster }) => {
    const to = sizes.map((size, at) => x * (2 * counts[at] - size) + totals[at] - 2 * sums[at]);
    counts[cluster]++;
    sums[cluster] += x;
    const own = to[cluster] / (sizes[cluster] - 1);
    const other = Math.min(...to.map((total, at) => (at === cluster ? Infinity : total / sizes[at])));
    return (other - own) / Math.max(own, other);
  });
  const { standardSilhouette, standardSilhouetteError: error, clusters, distinctGroups } = await describe(model, rows);
  expect([error > 0, error < 0.01, Math.abs(standardSilhouette - mean(scores)) < 3 * error]).toEqual([
    true,
    true,
    true,
  ]);
  expect(clusters[2]).toMatchObject({ size: 12, standardSilhouette: near(mean(scores.slice(-12)), 3) });
  expect(distinctGroups).toEqual([[0], [1], [2]]);
});

test.each([
  { log: '1,2', scale: 'zscore' },
  { scale: 'auto' },
  { distanceMeasure: 'cosine' },
  { log: '1', scale: 'minmax', weights: Array.from({ length: 200 }, (_, row) => (row % 4) / 3) },
])("means are arithmetic and in the input's units under %#", async (options) => {
  const rows = noise('skewed', 200, 3).map(([a, b, c]) => [a ** 12, 10 * b * b - 9, Math.round(5 * c)]);
  const model = await kmeans(rows, { k: 3, ...options });
  const { clusters } = await describe(model, rows, { weights: options.weights });
  for (const [cluster, { means, medians }] of clusters.entries()) {
    const members = membersOf(rows, model.labels, cluster);
    const weights = membersOf(options.weights ?? rows.map(() => 1), model.labels, cluster);
    for (const [column, name] of ['c1', 'c2', 'c3'].entries()) {
      const expected = mean(members.map((row, at) => row[column] * weights[at])) / mean(weights);
      expect(Math.abs(means[name] - expected) / (1 + Math.abs(expected))).toBeLessThan(1e-11);
    }
    const counts = members.map((row) => row[2]).sort((a, b) => a - b);
    expect(medians.c3).toBe((counts[(counts.length - 1) >> 1] + counts[counts.length >> 1]) / 2);
  }
});

test('every field has the same bits however the rows are divided', async () => {
  const rows = noise('counts', 10_500, 3);
  const model = await kmeans(rows, { k: 4, log: '1-2', scale: 'zscore', initMode: 'random' });
  const alone = await describe(model, rows, { threads: 1 });
  const before = { ...tuning };
  Object.assign(tuning, { shardBytes: 30_000, inlineNanos: 0, coldInlineNanos: 0 });
  expect(await describe(model, rows, { threads: 3 }).finally(() => Object.assign(tuning, before))).toEqual(alone);
});

test('clusters are sorted by size or by a column, and their names are saved', async () => {
  const rows = planted([20, 50, 30], 2, 20);
  const bySize = await kmeans(rows, { k: 3, sortClusters: 'size' });
  expect(bySize.summary.clusterSizes).toEqual([50, 30, 20]);
  const model = await kmeans(rows, { k: 3, sortClusters: 'c2', names: ['low', 'middle', 'high'] });
  expect(model.summary).toMatchObject({ clusterSizes: [20, 50, 30], trainingCost: bySize.summary.trainingCost });
  const loaded = KMeansModel.fromJSON(model.toJSON());
  expect(await loaded.transform(rows)).toEqual(model.labels);
  expect((await describe(loaded, rows)).clusters.map(({ name }) => name)).toEqual(['low', 'middle', 'high']);
  await expect(kmeans(rows, { k: 3, names: 'a,b' })).rejects.toThrow(/3 names/);
  await expect(kmeans(rows, { k: 3, sortClusters: 'sise' })).rejects.toThrow(/did you mean "size"/);
});

test('sorting and sweeping keep the labels of a fit within size limits', async () => {
  const rows = planted([80, 20], 1);
  const { model } = await sweep(rows, { k: [2, 4], balanced: true, sortClusters: 'c1' });
  const ranked = [...rows.keys()].sort((a, b) => rows[a][0] - rows[b][0]).map((row) => model.labels[row]);
  expect(ranked).toEqual(rows.map((_, rank) => Math.floor((rank * model.k) / 100)));
});

test("groups number their clusters alike, and their rows as the input's", async () => {
  const rows = [[9], [1], [Number.NaN], [0], [50], [70], [8]];
  const groups = ['a', 'a', 'a', 'a', 'b', 'b', 'a'];
  const result = await fitGroups(rows, { k: 2, groups, missing: 'drop', sortClusters: 'c1' });
  expect(Array.from(result.labels)).toEqual([1, 0, -1, 0, 0, 1, 1]);
  const typical = result.groups.map(({ clusters }) => clusters.map((each) => each.typical.map(({ row }) => row)));
  expect(typical).toEqual([
    [
      [1, 3],
      [0, 6],
    ],
    [[4], [5]],
  ]);
});

test('stability is high for a group, and low for slices of a round cloud', async () => {
  const rows = planted([150, 40], 6, 30);
  const model = await kmeans(rows, { k: 4, sortClusters: 'c1', effort: 'quick' });
  const { stability } = await describe(model, rows, { stability: true });
  expect([stability[3], Math.max(...stability.slice(0, 3)) < 0.75]).toEqual([1, true]);
});

test('one cluster, and a cluster with no rows', async () => {
  const rows = [[1], [1], [1]];
  const model = await kmeans(rows, { initialCenters: [[1], [9]], maxIter: 0 });
  expect(await describe(model, rows)).toMatchObject({
    clusters: [{ description: 'all the rows' }, { description: 'no rows', means: { c1: null }, typical: [] }],
    outliers: [],
    standardSilhouette: null,
    explainedVariance: 0,
    distinctGroups: [[0, 1]],
  });
});
