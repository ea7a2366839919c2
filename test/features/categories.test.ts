import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { contentsOf } from '../../src/dataset/dataset.js';
import { createDataset } from '../../src/features/create.js';
import { foldShares } from '../../src/features/shares.js';
import { fitGroups, KMeansModel, kmeans, readDataset, writePredictions } from '../../src/index.js';
import { fileOf, lines, useScanner } from '../ingest/support.js';
import { scratch } from '../support/cli.js';
import { rowsOf, useShards } from './tables.js';

const SHOP = `age,plan,zip,active
20,pro,10,yes
30,basic,9,no
40,,10,YES
50,pro,9,no
`;
const RECORDS = [
  { age: 20, plan: 'pro', zip: 10, active: true },
  { age: 30, plan: 'basic', zip: 9, active: false },
  { age: 40, zip: 10, active: true },
  { age: '50', plan: 'pro', zip: 9, active: false },
];

async function predictions(model, text, options = {}) {
  const output = join(scratch(), 'out.csv');
  const { warnings } = await writePredictions(model, fileOf(text), { output, ...options });
  const rows = readFileSync(output, 'utf8').trimEnd().split('\n').slice(1);
  return { labels: rows.map((line) => Number(line.split(',').at(-1) || -1)), warnings: warnings.join('\n') };
}

describe.each([
  ['a file', (options) => readDataset(fileOf(SHOP), options)],
  ['records', (options) => createDataset(RECORDS, options)],
])('from %s', (_, load) => {
  test('text becomes indicators in sorted order, numbers do when asked, and yes and no become 1 and 0', async () => {
    const dataset = await load({ columns: ['plan', 'age', 'active'], categories: 'zip' });
    expect(dataset.columns).toEqual(['plan=basic', 'plan=pro', 'plan=(missing)', 'age', 'active', 'zip=9', 'zip=10']);
    expect(rowsOf(dataset)).toEqual([
      [0, 1, 0, 20, 1, 0, 1],
      [1, 0, 0, 30, 0, 1, 0],
      [0, 0, 1, 40, 1, 0, 1],
      [0, 1, 0, 50, 0, 1, 0],
    ]);
  });

  test('a later scale leaves indicators alone, weights multiply them, and centres are still shares', async () => {
    const dataset = await load({ columns: ['age', 'plan'] });
    const model = await kmeans(dataset, { k: 1, scale: 'minmax', columnWeights: 'age=4,plan=0.5' });
    expect(model.clusterCenters[0]).toEqual([2, 0.125, 0.25, 0.125].map((value) => expect.closeTo(value, 12)));
    const { columns, rawCenters } = model.summary;
    expect(foldShares(model.toJSON().preparation, columns, rawCenters)).toEqual([
      { title: 'age', cells: [expect.closeTo(35, 12)] },
      { title: 'plan', cells: ['50% pro'] },
    ]);
    expect(await model.computeCost(dataset)).toBe(model.summary.trainingCost);
  });
});

test.each(['f64', 'f32'])('in %s every way to label a row agrees, across shards and threads', async (precision) => {
  const record = (row) => ({ x: Math.sin(row) * 3, kind: `k${(row * row) % 7}`, on: row % 3 === 0, zip: row % 4 });
  const records = Array.from({ length: 700 }, (_, row) => record(row));
  const text = `x,kind,on,zip\n${lines(700, (row) => Object.values(record(row)).join())}`;
  const options = { k: 9, columns: ['x', 'kind', 'on'], categories: 'zip', scale: 'zscore', precision };
  const fitted = await kmeans(records, { ...options, threads: 1 });
  useShards(37 * 128);
  useScanner(1000, 0);
  const again = await kmeans(await readDataset(fileOf(text), { ...options, threads: 2 }), { k: 9 });
  expect(again.clusterCenters).toEqual(fitted.clusterCenters);
  const model = KMeansModel.fromJSON(JSON.stringify(fitted));
  const labels = [...fitted.labels];
  expect(records.map((each) => model.predict(each))).toEqual(labels);
  expect(records.map((each) => model.predict(Object.values(each)))).toEqual(labels);
  expect([...(await model.transform(records))]).toEqual(labels);
  expect((await predictions(model, text)).labels).toEqual(labels);
  // A data set with other levels is coded again by their names.
  const some = records.filter(({ kind }) => kind !== 'k0');
  const part = await createDataset(some, { columns: options.columns, categories: 'zip' });
  expect([...(await model.transform(part))]).toEqual(labels.filter((_, row) => records[row].kind !== 'k0'));
});

test('an unseen level is all zeros, with a notice', async () => {
  const model = await kmeans(RECORDS.slice(0, 2), { k: 1, columns: ['plan'] });
  // The centre is (½, ½).
  expect([...(await model.distances([{ plan: 'gold' }, { plan: 'pro' }]))]).toEqual([Math.SQRT1_2, Math.SQRT1_2]);
  const far = await kmeans([{ plan: 'a' }], { k: 1, columns: ['plan'] });
  expect([...(await far.distances([{ plan: 'b' }, { plan: 'a' }]))]).toEqual([1, 0]);
  expect((await predictions(model, 'plan,x\ngold,1\npro,2\ngold,3\n')).warnings).toMatch(
    /"plan".* 2 of the rows.*"gold"/,
  );
});

test('beyond 50 levels the rarest are pooled, and a pooled level is not an unseen one', async () => {
  const records = Array.from({ length: 109 }, (_, row) => ({ town: `t${row < 98 ? row % 49 : row}` }));
  const model = await kmeans(records, { k: 1, columns: ['town'] });
  expect([model.columns.length, model.columns.at(-1)]).toEqual([50, 'town=(other)']);
  expect(model.summary.rawCenters[0].at(-1)).toBeCloseTo(11 / 109, 14);
  expect(model.summary.warnings.join()).toMatch(/11 rarest levels of "town"/);
  const [pooled, unseen] = await model.distances([{ town: 't100' }, { town: 'new' }]);
  expect(pooled ** 2 - unseen ** 2).toBeCloseTo(1 - (2 * 11) / 109, 12);
});

test('NA is missing, except among codes of two letters', async () => {
  const columnsOf = async (levels) =>
    (await readDataset(fileOf(`c,x\n${levels.map((l) => `${l},1.5\n`).join('')}`), { columns: 'c' })).columns;
  expect(await columnsOf(['red', 'NA', '?', 'None'])).toEqual(['c=None', 'c=red', 'c=(missing)']);
  expect(await columnsOf(['EU', 'NA', 'AS', 'AF'])).toEqual(['c=AF', 'c=AS', 'c=EU', 'c=NA']);
});

test('a missing flag drops its row, and the levels of that row go with it', async () => {
  const text = 'x,on,plan,won\n1,true,a,yes\n,true,b,no\n3,,c,no\n4,false,d,no\n';
  const dataset = await readDataset(fileOf(text), { columns: 'x,on,plan', outcome: 'won' });
  const { keptRows, outcome } = contentsOf(dataset);
  expect([dataset.columns, dataset.droppedRows]).toEqual([['x', 'on', 'plan=a', 'plan=d'], 2]);
  expect([...keptRows, ...outcome.values]).toEqual([0b1001, 1, 0]);
});

test('a column whose first rows mislead is read again', async () => {
  const text = `late,early,x\n${lines(6000, (row) => `${row < 2900 ? '' : 'ab'[row % 2]},${row % 5},${row % 7}`)}`;
  expect((await readDataset(fileOf(text), { columns: 'late,x' })).columns).toEqual([
    'late=a',
    'late=b',
    'late=(missing)',
    'x',
  ]);
});

test('each group is scaled by itself, and keeps the categories', async () => {
  const groups = ['a', 'a', 'b', 'b'];
  const { models } = await fitGroups(RECORDS, { k: 1, groups, columns: ['age', 'plan'], scale: 'zscore' });
  expect(models.get('b').summary.rawCenters).toEqual([[45, 0, 0.5, 0.5]]);
  expect(models.get('b').clusterCenters[0][0]).toBe(0);
});

test.each([
  [{ columnWeights: 'age=-1' }, /weights above 0/],
  [{ columnWeights: 'age' }, /age=2,plan=0.5/],
  [{ columnWeights: { plan: 2 } }, /"plan", which is not clustered/],
  [{ columnWeights: 'agee=2' }, /did you mean "age"/],
  [{ columns: 'age,plan', log: 'plan' }, /"plan", which is not clustered as a number/],
  [{ categories: 'zpi' }, /not a column/],
])('refuses %j', (options, message) => expect(readDataset(fileOf(SHOP), options)).rejects.toThrow(message));

test('records spread their nested fields, drop rows with gaps, and refuse text among numbers', async () => {
  const records = [1, null, 3].map((width, row) => ({ name: `n${row}`, size: { width }, v: [row, 2 * row] }));
  const model = await kmeans(records, { k: 1 });
  expect([model.columns, [...model.labels]]).toEqual([
    ['size.width', 'v[0]', 'v[1]'],
    [0, -1, 0],
  ]);
  expect(() => model.predict({ v: [1, 2] })).toThrow('needs the field "size.width"');
  await expect(kmeans([{ x: 1 }, { x: 2 }, { x: 'two' }], { k: 1 })).rejects.toThrow(/"x" holds "two" in row 3/);
  await expect(kmeans([{ x: 1 }, [2]], { k: 1 })).rejects.toThrow(/must be a record, but row 2/);
});

test('an accent is one level however it is composed, and the preset drops a row that has nothing', async () => {
  const records = [
    { x: 1.5, y: 2, c: 'caf\u00e9' },
    { x: 2.5, c: 'cafe\u0301' },
    {},
    { x: 3.5, y: 4, c: 'tea' },
    { x: 4.5, y: 1 },
  ];
  const model = await kmeans(records, { k: 1, preset: 'auto', categories: 'c' });
  expect(model.columns).toEqual(['x', 'y', 'c=café', 'c=tea', 'c=(missing)']);
  expect([...model.labels]).toEqual([0, 0, -1, 0, 0]);
});
