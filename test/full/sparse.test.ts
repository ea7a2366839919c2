import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { kmeans, readDataset } from '../../dist/index.js';
import { fixture, hasFixtures } from '../support/fixtures.js';

test.skipIf(!hasFixtures)("the BBC word counts reach scikit-learn's fixed point", async () => {
  const { k, clusterSizes, trainingCost } = JSON.parse(readFileSync(fixture('expected/answers.json'), 'utf8')).sparse[
    'bbc-counts'
  ];
  const path = fixture('data/text/bbc-counts.mtx.gz');
  const lines = String(gunzipSync(readFileSync(path)))
    .trim()
    .split('\n');
  const [[rows, columns], ...entries] = lines
    .filter((line) => line[0] !== '%')
    .map((line) => line.split(' ').map(Number));
  // Centre j is the mean of rows j, j + k, j + 2k and so on.
  const sums = Array.from({ length: k }, () => new Float64Array(columns));
  for (const [row, column, value] of entries) sums[(row - 1) % k][column - 1] += value;
  const initialCenters = sums.map((sum, center) => sum.map((total) => total / Math.ceil((rows - center) / k)));
  const { summary } = await kmeans(await readDataset(path, { sparse: true }), { initialCenters, tol: 0 });
  expect(summary.clusterSizes).toEqual(clusterSizes);
  expect(Math.abs(summary.trainingCost / trainingCost - 1)).toBeLessThan(1e-9);
});
