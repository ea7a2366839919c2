import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { kmeans, readDataset } from '../../src/index.js';
import { rowsOf } from '../features/tables.js';
import { fixture, hasFixtures } from '../support/fixtures.js';

describe.skipIf(!hasFixtures)('on real data', () => {
  test('the penguins with their island and sex', async () => {
    const expected = JSON.parse(readFileSync(fixture('expected/answers.json'), 'utf8')).categories.penguins;
    const columns = [...expected.columns.slice(0, 4), 'island', 'sex'];
    const dataset = await readDataset(fixture('data/mixed/penguins.csv'), {
      columns,
      where: 'sex!=NA',
      scale: 'zscore',
    });
    // Centre j starts as the mean of rows j, j + k, j + 2k and so on.
    const initialCenters = Array.from({ length: expected.k }, (_, center) => {
      const stripe = rowsOf(dataset).filter((_, row) => row % expected.k === center);
      return dataset.columns.map((_, column) => stripe.reduce((sum, row) => sum + row[column], 0) / stripe.length);
    });
    const { summary } = await kmeans(dataset, { initialCenters, tol: 0 });
    expect(summary).toMatchObject({
      rows: expected.rows,
      columns: expected.columns,
      clusterSizes: expected.clusterSizes,
      trainingCost: expect.closeTo(expected.trainingCost, 8),
    });
  });

  test.each([
    ['expected/retail-rfm.csv', {}, ['recency', 'frequency', 'monetary']],
    ['data/geo/cities.csv.gz', {}, ['latitude', 'longitude', 'population']],
    ['data/retail/2010-12-01.csv', { preset: 'auto' }, ['Quantity', 'UnitPrice']],
    ['data/mixed/adult.csv.gz', { preset: 'auto' }, ['c1', 'c3', 'c5', 'c11', 'c12', 'c13']],
  ])('%s under %j', async (path, options, columns) => {
    expect((await readDataset(fixture(path), options)).columns).toEqual(columns);
  });
});
