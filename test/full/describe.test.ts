import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, describe as suite, test } from 'vitest';
import { describe, explore, kmeans, sweep } from '../../dist/index.js';
import { NOISES, noise, planted } from '../support/clouds.mjs';
import { fixture, hasFixtures } from '../support/fixtures.js';

const SHAPES = [
  [100, 2],
  [100, 300],
  [300, 8],
  [2000, 3],
];

test('at most 5% of sweeps of noise are called distinct, and all of planted groups', async () => {
  const alarms = [];
  for (const [seed, [rows, dimensions]] of SHAPES.entries()) {
    for (const kind of Object.keys(NOISES)) {
      if ((await sweep(noise(kind, rows, dimensions, seed))).distinct) alarms.push([kind, rows, dimensions]);
    }
    expect((await sweep(planted([rows / 2, rows / 2], dimensions, 6, seed))).distinct).toBe(true);
  }
  expect(alarms.length, String(alarms)).toBeLessThanOrEqual(0.05 * SHAPES.length * Object.keys(NOISES).length);
});

suite.skipIf(!hasFixtures)('on real data', () => {
  test.each([
    ['iris', 'iris.csv', 1],
    ['digits', 'digits.csv.gz', 0],
  ])('%s is described as scikit-learn has it', async (name, file, skip) => {
    const expected = JSON.parse(readFileSync(fixture('expected/answers.json'), 'utf8')).describe[name];
    const bytes = readFileSync(fixture(`data/uci/${file}`));
    const lines = String(file.endsWith('.gz') ? gunzipSync(bytes) : bytes)
      .trim()
      .split('\n');
    const rows = lines.slice(skip).map((line) => line.split(',').slice(0, -1).map(Number));
    const initialCenters = Array.from({ length: expected.k }, (_, cluster) => {
      const stripe = rows.filter((_, row) => row % expected.k === cluster);
      return rows[0].map((_, column) => stripe.reduce((sum, row) => sum + row[column], 0) / stripe.length);
    });
    const near = (value) => expect.closeTo(value, 8);
    const result = await describe(await kmeans(rows, { initialCenters, tol: 0 }), rows);
    expect(result).toMatchObject({
      standardSilhouette: near(expected.standardSilhouette),
      explainedVariance: near(expected.explainedVariance),
      clusters: expected.clusterSizes.map((size, at) => ({
        size,
        cost: near(expected.clusterCosts[at]),
        standardSilhouette: near(expected.clusterSilhouettes[at]),
      })),
    });
    expect(result.clusters.map(({ typical }) => typical[0].row)).toEqual(expected.mostTypicalRows);
    expect(result.outliers[0].row).toBe(expected.farthestRow);
  });

  test.each([
    ['benchmarks/s1.data.gz', 15],
    ['benchmarks/s3.data.gz', 15],
    ['benchmarks/a1.data.gz', 20],
    ['benchmarks/unbalance.data.gz', 8],
    ['uci/iris.csv', 2],
    ['mixed/penguins.csv', 2],
    ['embeddings/bbc.parquet', 5],
  ])('explore finds that %s has %i distinct groups', async (path, groups) => {
    const { distinct, fit } = await explore(fixture(`data/${path}`), path.startsWith('bench') ? { scale: 'none' } : {});
    expect([distinct, fit.distinctGroups.length]).toEqual([true, groups]);
  });
});
