import { expect, test } from 'vitest';
import { range, sum } from '../../src/base/lists.js';
import { arrayType } from '../../src/base/types.js';
import { joinCenters } from '../../src/cluster/centers.js';
import { scorePartition } from '../../src/cluster/scores/internal.js';
import { contentsOf } from '../../src/dataset/dataset.js';
import { openSpace } from '../../src/engine/space.js';
import { createDataset, evaluate, kmeans, sweep } from '../../src/index.js';
import { IRIS } from './cases.mjs';

/** The copy of iris in Spark's tests has two mistyped rows. */
const SPARK_IRIS = IRIS.with(34, [4.9, 3.1, 1.5, 0.1]).with(37, [4.9, 3.1, 1.5, 0.1]);

/** No centres divide iris by species, so the partition is made by hand. */
async function silhouetteOfSpecies(rows, measure, weight) {
  const points = measure === 'cosine' ? rows.map((row) => row.map((value) => value / Math.hypot(...row))) : rows;
  const species = range(3).map((index) => points.slice(50 * index, 50 * index + 50));
  const means = species.map((members) => range(4).map((column) => sum(members.map((row) => row[column])) / 50));
  const errors = Float64Array.from(species, (members, index) =>
    sum(members.flatMap((row) => row.map((value, column) => weight * (value - means[index][column]) ** 2))),
  );
  const { table } = contentsOf(await createDataset(rows, { weights: rows.map(() => weight) }));
  const labels = await table.allocate(4);
  const [{ buffer, address }] = table.blocks();
  new Int32Array(buffer, address(labels), rows.length).set(rows.map((_, row) => Math.floor(row / 50)));
  const centers = joinCenters(means);
  const weights = new Float64Array(3).fill(50 * weight);
  const moments = { members: [50, 50, 50], weights, means: centers, residuals: new Float64Array(12) };
  return (await scorePartition(await openSpace(table, measure), { centers, labels, errors, moments }, {})).scores
    .silhouette;
}

test.each([
  ["Spark's", 'euclidean', 0.6564679231, SPARK_IRIS],
  ["Spark's", 'cosine', 0.7222369298, SPARK_IRIS],
  ["scikit-learn's", 'euclidean', 0.6566670179, IRIS],
  ["scikit-learn's", 'cosine', 0.7222943088, IRIS],
])('the species of %s iris under %s distance score %d, at any constant weight', async (_, measure, expected, rows) => {
  for (const weight of [1, 2.5]) expect(await silhouetteOfSpecies(rows, measure, weight)).toBeCloseTo(expected, 9);
});

test('two triples, and then every row by itself', async () => {
  const rows = { values: Float64Array.of(0, 0.5, 0.5, 0, 1, 1, 10, 11, 10.5, 11.5, 8, 6), dimensions: 2 };
  expect((await evaluate(await kmeans(rows, { k: 2 }), rows)).silhouette).toBeCloseTo(0.90796338537, 10);
  expect((await evaluate(await kmeans(rows, { k: 6 }), rows)).silhouette).toBe(0);
});

test.each(['f64', 'f32'])('three directions fit perfectly despite rounding to %s', async (precision) => {
  const directions = [1, 1, 1, 3, 3, 3, 1, 0, 2, 7, 0, 14, 1, 7, 3, 3, 21, 9];
  const values = arrayType(precision).from({ length: 900 }, (_, index) => directions[index % directions.length]);
  const { suggestedK, runs, reasons, warnings } = await sweep(
    { values, dimensions: 3 },
    { k: '2..6', distanceMeasure: 'cosine' },
  );
  expect(runs.at(-1)).toMatchObject({ k: 3, silhouette: expect.closeTo(1, 9), calinskiHarabasz: null });
  expect(warnings.at(-1)).toMatch(/^The sweep ends at k = 3/);
  expect([suggestedK, reasons[0]]).toEqual([3, expect.stringContaining('the cost is 0')]);
});
