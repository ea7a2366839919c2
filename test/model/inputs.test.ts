import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { KMeansModel, kmeans, loadModel, readDataset, writePredictions } from '../../src/index.js';
import { fileOf, lines } from '../ingest/support.js';
import { scratch } from '../support/cli.js';

async function labelsOf(model, text, options = {}) {
  const output = join(scratch(), 'out.csv');
  await writePredictions(model, fileOf(text), { output, ...options });
  return Array.from(readFileSync(output, 'utf8').matchAll(/,(\d*)$/gm), ([, label]) => Number(label || -1));
}

test('a released model needs only the columns that it uses, and still takes a whole row', async () => {
  const model = await loadModel('test/fixtures/release/4965f61/pruned.json');
  const whole = [
    [27, 18518, 10, 48, 43.27],
    [60, 90000, 2, 900, 810],
  ];
  const labels = [...(await model.transform(whole))];
  expect(new Set(labels).size).toBe(2);
  const narrow = whole.map((row) => row.slice(0, 4));
  expect(narrow.map((row) => model.predict(row))).toEqual(labels);
  expect([...(await model.transform(whole.map((row) => row.with(4, null))))]).toEqual(labels);
  expect(await labelsOf(model, `age,income,visits,spend\n${narrow.join('\n')}\n`)).toEqual(labels);
  expect(await labelsOf(model, `age,income,visits,spend,spend_eur\n${narrow.join(',\n')},n/a!\n`)).toEqual(labels);
  expect(() => model.predict([1, 2])).toThrow('takes 4 columns (or 5 with those that it leaves out)');
});

test.each([{}, { scale: 'auto' }])('under %j a row may have the id that was left out, or not', async (options) => {
  const rows = Array.from({ length: 40 }, (_, row) => [row + 1, (row * 7) % 11, Math.sin(row)]);
  const fitted = await kmeans(await readDataset(fileOf(`customer,a,b\n${rows.join('\n')}\n`), options), { k: 3 });
  const model = KMeansModel.fromJSON(fitted.toJSON());
  const labels = [...fitted.labels];
  expect([model.columns, model.toJSON().version]).toEqual([['a', 'b'], 1]);
  expect(rows.map((row) => model.predict(row))).toEqual(labels);
  expect(rows.map((row) => model.predict(row.slice(1)))).toEqual(labels);
  expect(await labelsOf(model, `customer,a,b\n${lines(40, (row) => rows[row].with(0, '').join())}`)).toEqual(labels);
  expect((await labelsOf(model, `${rows.join('\n')}\n`)).slice(-40)).toEqual(labels);
});

const RECORDS = [-500, 1, 2, 3, 4, 5].map((x, row) => ({ x, on: row > 2, plan: 'ab'[row % 2] }));

test.each([
  [1, { columns: ['x', 'on'], columnWeights: 'x=3' }],
  [2, { columns: ['x', 'plan'] }],
])('a model is saved as version %i under %j', async (version, options) => {
  const json = (await kmeans(RECORDS, { k: 2, ...options })).toJSON();
  expect(json.version).toBe(version);
  expect(KMeansModel.fromJSON(json).toJSON()).toEqual(json);
});

test('indicators that lie apart, and names that do not match the clusters, are damage', async () => {
  const json = (await kmeans(RECORDS, { k: 2, columns: ['x', 'plan'] })).toJSON();
  const [x, a, b] = json.preparation.features;
  const preparation = { ...json.preparation, features: [a, x, b] };
  expect(() => KMeansModel.fromJSON({ ...json, preparation })).toThrow(/features\[0\] is not next to/);
  expect(() => KMeansModel.fromJSON({ ...json, names: ['one'] })).toThrow(/names is a list of 1/);
});

test('distances are not squared, are 1 − cos under cosine, and are NaN for a dropped row', async () => {
  const initialCenters = [
    [3, 0],
    [0, 4],
  ];
  const model = await kmeans(initialCenters, { initialCenters });
  const rows = [
    [3, 4],
    [null, 1],
    [3, 0],
  ];
  expect([...(await model.distances(rows, { missing: 'drop' }))]).toEqual([4, 3, NaN, NaN, 0, 5]);
  const { labels, distances } = await model.nearest(rows, { missing: 'drop' });
  expect([...labels, ...distances]).toEqual([1, -1, 0, 3, NaN, 0]);
  const cosine = await kmeans(initialCenters, { initialCenters, distanceMeasure: 'cosine' });
  expect([...(await cosine.distances([[3, 4]]))]).toEqual([expect.closeTo(0.4, 14), expect.closeTo(0.2, 14)]);
});
