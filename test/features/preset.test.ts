import { expect, test } from 'vitest';
import { contentsOf } from '../../src/dataset/dataset.js';
import { USER_COLUMNS } from '../../src/features/preset.js';
import { kmeans, readDataset } from '../../src/index.js';
import { fileOf, lines } from '../ingest/support.js';
import { rowsOf } from './tables.js';

const spend = (row) => Math.round(Math.exp(5 + ((row * 37) % 100) ** 2 / 1500));
const customer = (row) => ({
  id: row + 1,
  year: 2015 + (row % 6),
  zip: 10_000 + ((row * 31) % 9) * 1111,
  age: row % 3 ? 20 + (row % 40) : null,
  spend: spend(row),
  note: row % 5 ? null : row / 8,
  member: row % 4 === 0,
  plan: ['basic', 'pro'][row % 2],
});
const CUSTOMERS = Array.from({ length: 200 }, (_, row) => customer(row));
const CSV = `${Object.keys(customer(0))}\n${lines(200, (row) => Object.values(customer(row)).join())}`;

test('auto clusters measures and flags, fills gaps, and names the flag that undoes each choice', async () => {
  const dataset = await readDataset(fileOf(CSV), { preset: 'auto' });
  expect([dataset.rows, dataset.columns]).toEqual([200, ['age', 'spend', 'member']]);
  expect(dataset.warnings).toEqual([
    expect.stringMatching(/^Left out "id" \(an id.*--columns id,age,spend,member /),
    expect.stringMatching(/^Left out "year" \(a date/),
    expect.stringMatching(/^Left out "zip" \(a code/),
    expect.stringMatching(/^Left out "note" \(mostly missing\); --columns age,spend,note,member /),
    expect.stringMatching(/^Kept "plan" to describe.*--categories plan /),
    expect.stringMatching(/mean for missing values in age \(67\); --missing drop /),
    expect.stringMatching(/^Logged "spend".*--scale zscore /),
    expect.stringMatching(/^Z-scored "age", "spend"; --scale none /),
    expect.stringMatching(/^Kept "member" as 0 or 1/),
  ]);
  expect(contentsOf(dataset).categories.map(({ name }) => name)).toContain('plan');
  const model = await kmeans(dataset, { k: 4, preset: 'auto' });
  expect((await kmeans(CUSTOMERS, { k: 4, preset: 'auto' })).clusterCenters).toEqual(model.clusterCenters);
  expect(await model.transform(CUSTOMERS)).toEqual(model.labels);
});

test.each([
  [{ columns: 'id,age,spend,member' }, 200, ['id', 'age', 'spend', 'member']],
  [{ categories: 'plan' }, 200, ['age', 'spend', 'member', 'plan=basic', 'plan=pro']],
  [{ missing: 'drop' }, 133, ['age', 'spend', 'member']],
  [{ exclude: 'age,member' }, 200, ['spend', 'plan=basic', 'plan=pro']],
])('auto gives way to %j', async (options, rows, columns) => {
  const dataset = await readDataset(fileOf(CSV), { preset: 'auto', ...options });
  expect([dataset.rows, dataset.columns]).toEqual([rows, columns]);
});

test('auto chooses among the columns of arrays, and the model still takes whole rows', async () => {
  const rows = CUSTOMERS.map(({ id, year, age, spend }) => [id, year, age, spend]);
  const model = await kmeans(rows, { k: 3, preset: 'auto' });
  expect(model.columns).toEqual(['c3', 'c4']);
  expect(await model.transform(rows)).toEqual(model.labels);
});

test('auto takes a long vector alone, unscaled and by cosine', async () => {
  const vector = (row) => Array.from({ length: 16 }, (_, at) => Math.sin(row * at + 1));
  const records = Array.from({ length: 20 }, (_, row) => ({ score: row / 3, embedding: vector(row) }));
  const model = await kmeans(records, { k: 2, preset: 'auto' });
  expect([model.distanceMeasure, model.columns.length]).toEqual(['cosine', 16]);
  const bare = await kmeans(
    records.map(({ embedding }) => embedding),
    { k: 2, distanceMeasure: 'cosine' },
  );
  expect(model.clusterCenters).toEqual(bare.clusterCenters);
  expect((await kmeans(records, { k: 2, preset: 'auto', distanceMeasure: 'euclidean' })).distanceMeasure).toBe(
    'euclidean',
  );
});

test('one refund does not spoil an automatic log, while log keeps its meaning', async () => {
  const values = [-4288, ...Array.from({ length: 400 }, (_, row) => spend(row))];
  const path = fileOf(`spend\n${values.join('\n')}\n`);
  const logs = values.map((value) => Math.sign(value) * Math.log(1 + Math.abs(value)));
  const mean = logs.reduce((sum, value) => sum + value) / logs.length;
  const deviation = Math.sqrt(logs.reduce((sum, value) => sum + (value - mean) ** 2, 0) / logs.length);
  const dataset = await readDataset(path, { scale: 'auto' });
  expect(rowsOf(dataset).flat()).toEqual(logs.map((value) => expect.closeTo((value - mean) / deviation, 10)));
  const model = await kmeans(dataset, { k: 3 });
  const refund = await kmeans(dataset, { initialCenters: rowsOf(dataset).slice(0, 2), maxIter: 1 });
  expect(refund.summary.rawCenters[0][0]).toBeCloseTo(-4288, 6);
  expect(values.map((value) => model.predict([value]))).toEqual([...model.labels]);
  expect(rowsOf(await readDataset(path, { log: 'spend' }))[1][0]).toBeCloseTo(Math.log(values[1] + 4289), 12);
});

test('the stackexchange preset says how many ages it counts as 0', async () => {
  const users = [0, 0, 31].map((age, row) => USER_COLUMNS.map((name) => (name === 'age' ? age : row)));
  const { summary } = await kmeans(users, { k: 1, preset: 'stackexchange' });
  expect(summary.warnings.join()).toMatch(/age is unknown for 2 of 3 users/);
});
