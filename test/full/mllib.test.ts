import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { readSparkEstimator } from '../../src/formats/spark/estimator.js';
import { kmeans, loadModel, saveModel } from '../../src/index.js';
import { expectSameFit, labelsOfTable } from '../mllib/agreement.js';
import {
  clumps,
  ESTIMATOR,
  IRIS,
  OUR_MODELS,
  predictWithSpark,
  SEEDED_FITS,
  SPARK_MODELS,
  STARTED_FITS,
  saveWithSpark,
  startSpark,
  TABLE,
} from '../mllib/cases.mjs';
import { scratch, wasmeans } from '../support/cli.js';
import { fixture, hasFixtures } from '../support/fixtures.js';

let spark: Awaited<ReturnType<typeof startSpark>>;
beforeAll(async () => {
  spark = await startSpark();
});
afterAll(() => spark?.close());

const newPath = () => join(scratch(), 'saved');
const expectSameSeededFit = async (request) => expectSameFit(request, await spark.call('fit', request));

describe('the same fit', () => {
  test.each(Object.keys(SEEDED_FITS))('from a seed: %s', (name) => expectSameSeededFit(SEEDED_FITS[name]));

  test.each(Object.entries(STARTED_FITS))('from given centres: %s', async (_, request) =>
    expectSameFit(request, await spark.call('fit_from', request)),
  );

  test('on iris', () => expectSameSeededFit({ rows: IRIS, partitions: 4, params: { k: 3, seed: 1 } }));

  test('on enough rows for several threads and blocks in a partition', () =>
    expectSameSeededFit({ rows: clumps(150_001, 3, 5), partitions: 2, params: { k: 9, seed: 3, maxIter: 4 } }));

  test.skipIf(!hasFixtures)('on the balance scale, where distances tie', () => {
    const lines = readFileSync(fixture('data/uci/balance-scale.data'), 'utf8').trim().split('\n');
    const rows = lines.map((line) => line.split(',').slice(1).map(Number));
    return expectSameSeededFit({ rows, partitions: 3, params: { k: 3, seed: 2, initMode: 'random' } });
  });

  test.skipIf(!hasFixtures)('on the prepared Beer users', () => {
    const { stdout } = wasmeans([
      'prepare',
      fixture('data/stackexchange/beer.stackexchange.com'),
      '--preset',
      'stackexchange',
    ]);
    const rows = stdout
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split(',').map(Number));
    expect([rows.length, rows[0].length]).toEqual([3948, 23]);
    return expectSameSeededFit({ rows, partitions: 2, params: { k: 4, seed: 1 } });
  });
});

describe('from Spark', () => {
  test.each(Object.entries(SPARK_MODELS))('%s predicts as Spark does', async (_, recipe) => {
    const path = newPath();
    const labels = await saveWithSpark(spark, path, recipe);
    expect(await labelsOfTable(await loadModel(path))).toEqual(labels);
  });

  test('an estimator gives its settings', async () => {
    const path = newPath();
    await spark.call('save_estimator', { path, params: ESTIMATOR });
    const { weightCol, seed, ...same } = ESTIMATOR;
    expect(await readSparkEstimator(path)).toMatchObject({ ...same, weight: weightCol, seed: BigInt(seed) });
  });

  describe.skipIf(!hasFixtures)('public models of several releases', () => {
    const names = hasFixtures ? readdirSync(fixture('data/spark/models')) : [];

    test('there are seven', () => expect(names).toHaveLength(7));

    test.each(names)('%s predicts as Spark does', async (name) => {
      const path = fixture(`data/spark/models/${name}`);
      const model = await loadModel(path);
      const { clusterCenters, k } = model;
      // Each centre, and points just either side of the way to the next.
      const rows = clusterCenters.flatMap((center, index) =>
        [0, 0.499, 0.501].map((share) =>
          center.map((value, column) => value + share * (clusterCenters[(index + 1) % k][column] - value)),
        ),
      );
      const labels = await spark.call('predict', { path, kind: name.startsWith('mllib') ? 'rdd' : 'model', rows });
      expect([...(await model.transform(rows))]).toEqual(labels);
      expect(new Set(labels).size).toBe(k);
    });
  });
});

describe('to Spark', () => {
  const usual = { kind: 'pipeline', options: { k: 6, scale: 'zscore', columns: TABLE.columns } };

  test.each(Object.entries({ ...OUR_MODELS, usual }))('%s gives our labels', async (_, { kind, options }) => {
    const path = newPath();
    const model = await kmeans(TABLE.rows, options);
    await saveModel(model, path, { format: 'spark' });
    expect(await predictWithSpark(spark, path, { kind, options })).toEqual([...model.labels]);
  });

  test('the settings arrive, and an earlier model of its own is replaced, checksums and all', async () => {
    const path = newPath();
    await saveWithSpark(spark, path, SPARK_MODELS.cosine);
    await saveModel(await kmeans(TABLE.rows, OUR_MODELS['our-plain'].options), path, { format: 'spark' });
    const params = { k: '4', tol: '0.0', seed: '-6641708911384315134', distanceMeasure: 'euclidean' };
    expect(await spark.call('params_of', { path })).toMatchObject(params);
  });
});
