import fc from 'fast-check';
import { expect, it } from 'vitest';
import { errorsAndUtilities, scorePartition, withPartition } from '../../../src/cluster/scores/internal.js';
import { contentsOf } from '../../../src/dataset/dataset.js';
import { openSpace } from '../../../src/engine/space.js';
import { createDataset } from '../../../src/index.js';
import { awkwardCases, uniformRows } from '../../support/awkward.js';
import { nearest, pairwiseSilhouette, squaredDistance } from '../../support/reference.js';

async function measure(rows, weights, centers, score) {
  const dataset = await createDataset(rows, { weights });
  const space = await openSpace(contentsOf(dataset).table, 'euclidean');
  return withPartition(space, Float64Array.from(centers.flat()), {}, (partition) =>
    score(space, partition, {}),
  ).finally(() => dataset.dispose());
}

it('finds the exact second-nearest centre through the filter', () =>
  fc.assert(
    fc.asyncProperty(awkwardCases({ n: 200, d: 30, k: 70 }), async ({ build, k }) => {
      fc.pre(k > 1);
      const { rows, matrix, start, weights } = build();
      const expected = start.map(() => 0);
      const scale = start.map(() => 0);
      rows.forEach((row, index) => {
        const [first, second] = start.map((center) => squaredDistance(row, center)).sort((left, right) => left - right);
        expected[nearest(row, start)] += (weights?.[index] ?? 1) * (second - first);
        scale[nearest(row, start)] += (weights?.[index] ?? 1) * second;
      });
      const { utilities } = await measure(matrix, weights, start, errorsAndUtilities);
      expect(
        expected.filter((value, cluster) => !(Math.abs(utilities[cluster] - value) <= scale[cluster] * 1e-13)),
      ).toEqual([]);
    }),
    { seed: 5, numRuns: 80 },
  ));

it.each([
  ['near the origin', 0, 0],
  ['far from the origin', 1e9, 0],
  ['with centres far from their rows', 0, 1e6],
])('gives the silhouette of all pairs, with weights, singletons and empty clusters, %s', async (_, offset, lift) => {
  const rows = [...uniformRows(150, 3), [9, 9, 9]].map((row) => [...row.map((value) => value + offset), 0]);
  const centers = [...rows.slice(-7), [offset - 99, 0, 0, 0]].map((center) => center.with(3, lift));
  const labels = rows.map((row) => nearest(row, centers));
  for (const weights of [undefined, rows.map((_, row) => 0.5 + (row % 4))]) {
    const { silhouette } = (await measure(rows, weights, centers, scorePartition)).scores;
    expect(silhouette).toBeCloseTo(pairwiseSilhouette(rows, labels, weights), offset ? 6 : 12);
  }
});

it('gives the scores of a case worked by hand, and none for one cluster', async () => {
  const rows = [[0], [2], [10], [14]];
  // Means 1 and 12: between 121, within 10, mean distances 1 and 2.
  const { scores } = await measure(rows, undefined, [[0], [11]], scorePartition);
  expect(scores).toMatchObject({
    calinskiHarabasz: expect.closeTo(24.2, 12),
    daviesBouldin: expect.closeTo(3 / 11, 14),
  });
  expect(Object.values((await measure(rows, undefined, [[0], [99]], scorePartition)).scores)).toEqual([
    null,
    null,
    null,
  ]);
});
