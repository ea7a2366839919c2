import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startPeer } from '../../bench/peers/python-peer.mjs';
import { KMeansModel, kmeans, saveModel } from '../../src/index.js';
import { TABLE } from '../mllib/cases.mjs';
import { scratch } from '../support/cli.js';
import { pythonWith } from '../support/python.mjs';

let engine: Awaited<ReturnType<typeof startPeer>>;
beforeAll(async () => {
  const python = await pythonWith('test/mllib/requirements-pmml.txt');
  engine = await startPeer(python, new URL('../mllib/pmml_oracle.py', import.meta.url));
});
afterAll(() => engine?.close());

async function expectSameLabels(model, rows) {
  const path = join(scratch(), 'model.pmml');
  await saveModel(model, path, { format: 'pmml' });
  const records = rows.map((row) => Object.fromEntries(model.inputColumns.map((name, index) => [name, row[index]])));
  const labels = [...(await model.transform(rows))];
  expect(new Set(labels).size).toBeGreaterThan(2);
  expect(await engine.call('predict', { path, records })).toEqual(labels);
}

const columns = ['height & <cm>', 'net "pay"', 'constant', 'prediction_'];

test.each([
  {},
  { distanceMeasure: 'cosine' },
  { scale: 'zscore' },
  { scale: 'minmax', log: [2], distanceMeasure: 'cosine' },
  { pruneCorrelated: 0.05 },
])('a PMML engine gives our labels under %j, also below the training minimum', async (options) => {
  const model = await kmeans(TABLE.rows.slice(0, 30), { k: 5, columns, ...options });
  await expectSameLabels(model, TABLE.rows);
});

test('it fills in missing values as we do', async () => {
  const rows = TABLE.rows.map((row, index) => row.with(index % 4, null));
  await expectSameLabels(await kmeans(rows, { k: 5, columns, scale: 'zscore', missing: 'mean' }), rows);
});

test('it counts whole days between dates', async () => {
  const rows = Array.from({ length: 50 }, (_, row) => [1.7e12, 1.7e12 + row * 7e6]);
  const features = [{ name: 'days', source: 1, daysSince: 0, offset: 0, scale: 1 }];
  const saved = (await kmeans([[0], [1], [2], [3]], { k: 4, columns: ['days'] })).toJSON();
  await expectSameLabels(
    KMeansModel.fromJSON({ ...saved, preparation: { inputColumns: ['from', 'to'], features } }),
    rows,
  );
});

test('it makes indicators, reads flags, takes signed logs, and needs no column that was left out', async () => {
  const records = Array.from({ length: 120 }, (_, row) => ({
    spend: row === 0 ? -900 : Math.exp((row % 40) ** 2 / 200),
    plan: ['a & b', '<pro>', null, `rare${row}`][row % 4],
    on: ['yes', 'No', 'no'][row % 3],
    twice: row === 0 ? -1800 : 2 * Math.exp((row % 40) ** 2 / 200),
  }));
  const model = await kmeans(records, {
    k: 9,
    columns: Object.keys(records[0]),
    scale: 'auto',
    columnWeights: 'plan=2',
  });
  expect(model.toJSON().preparation.features[0].signedLog).toBe(true);
  const path = join(scratch(), 'model.pmml');
  await saveModel(model, path, { format: 'pmml' });
  const rows = [...records.map(({ twice: _, ...rest }) => rest), { spend: -5, plan: 'unseen', on: 'yes' }];
  expect(await engine.call('predict', { path, records: rows })).toEqual([...(await model.transform(rows))]);
});
