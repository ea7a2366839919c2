import { describe, expect, test } from 'vitest';
import { arrayType, type Preparation } from '../../src/base/types.js';
import { contentsOf } from '../../src/dataset/dataset.js';
import { applyPreparation } from '../../src/features/apply.js';
import { USER_COLUMNS } from '../../src/features/preset.js';
import { createDataset, KMeansModel, kmeans, type PrepareOptions, prepare } from '../../src/index.js';
import { awkwardRows, rowsOf, useShards } from './tables.js';

async function prepared(rows: number[][], options: PrepareOptions, columns?: string[]) {
  const dataset = await prepare(await createDataset(rows, { columns }), options);
  return { rows: rowsOf(dataset), columns: dataset.columns, warnings: dataset.warnings };
}

const column = (values: number[]) => values.map((value) => [value]);

describe('scales', () => {
  const values = [2, 4, 4, 4, 5, 5, 7, 9];
  const scores = [-1.5, -0.5, -0.5, -0.5, 0, 0, 1, 2];

  test.each([
    ['near the origin', (value: number) => value],
    ['far from it', (value: number) => value + 1e15],
    ['whose squares overflow', (value: number) => value * 2 ** 900],
    ['whose squares underflow', (value: number) => value * 2 ** -1000],
  ])('zscore divides by the population deviation, for values %s', async (_, move) => {
    expect((await prepared(column(values.map(move)), { scale: 'zscore' })).rows.flat()).toEqual(scores);
  });

  test('minmax maps onto 0 to 1', async () => {
    expect((await prepared(column([-2, 0, 6]), { scale: 'minmax' })).rows.flat()).toEqual([0, 0.25, 1]);
  });

  test.each(['zscore', 'minmax', 'auto'] as const)(
    'under %s a constant column becomes 0, with a notice',
    async (scale) => {
      const rows = [0, 3, 5].map((value) => [0.1, value]);
      const result = await prepared(rows, { scale });
      expect(result.rows.map(([first]) => first)).toEqual([0, 0, 0]);
      expect(result.warnings).toContain('Column "c1" is constant, so it becomes 0.');
      expect((await kmeans(rows, { k: 1, scale })).summary.rawCenters[0][0]).toBe(0.1);
    },
  );

  test('a range beyond float64 is refused by name', async () => {
    await expect(prepared(column([-1.5e308, 1.5e308]), { scale: 'zscore' })).rejects.toThrow(/1\.5e\+308/);
  });
});

test('log takes ln(x − min + 1) of the columns named, by name or number', async () => {
  const rows = [-5, -4, 10_000.5].map((value) => [value, value, value]);
  const result = await prepared(rows, { log: 'a,3' }, ['a', 'b', 'c']);
  [0, Math.LN2, Math.log(10_006.5)].forEach((expected, row) => {
    expect(result.rows[row]).toEqual([expect.closeTo(expected, 14), rows[row][1], expect.closeTo(expected, 14)]);
  });
});

test('pruning keeps the earlier column of a pair, and a dropped column takes no other with it', async () => {
  // The columns are turned by 20° from each other, and cos 20° = 0.940 while cos 40° = 0.766.
  const rows = [0, 90, 180, 270].map((angle) =>
    [0, 20, 40, 220].map((turn) => Math.cos(((angle + turn) * Math.PI) / 180)),
  );
  const result = await prepared(rows, { pruneCorrelated: 0.9 }, ['a', 'b', 'c', 'd']);
  expect(result.columns).toEqual(['a', 'c']);
  expect(result.rows).toEqual(rows.map(([a, , c]) => [a, c]));
  expect(result.warnings).toEqual([
    'Left out "b", whose correlation with "a" is 0.940.',
    'Left out "d", whose correlation with "c" is -1.000.',
  ]);
});

test('auto says what it did with each column', async () => {
  const rows = awkwardRows(200).map(([tail, time, , copy], row) => [row + 1, tail, time, copy, row % 2, time % 7]);
  const result = await prepared(rows, { scale: 'auto' }, ['n', 'tail', 'time', 'copy', 'odd', 'shop_id']);
  expect(result.columns).toEqual(['tail', 'time', 'odd']);
  expect(result.rows.slice(0, 2).map((row) => row[2])).toEqual([0, 1]);
  expect(result.warnings).toEqual([
    'Left out "n", which looks like an id.',
    expect.stringMatching(/^Logged and z-scored "tail", whose skew was/),
    'Z-scored "time".',
    expect.stringMatching(/^Left out "copy", whose correlation with "tail" is 0\.9/),
    'Kept "odd", a flag, as 0 or 1.',
    'Left out "shop_id", which looks like an id.',
  ]);
});

test('the bits do not depend on threads or shards', async () => {
  const rows = awkwardRows(3000);
  const run = async (threads: number) => {
    const dataset = await prepare(await createDataset(rows), { scale: 'auto', threads });
    return [contentsOf(dataset).preparation, rowsOf(dataset)];
  };
  const expected = await run(1);
  useShards(37 * 128);
  expect(await run(3)).toEqual(expected);
});

describe.each(['f64', 'f32'] as const)('in %s', (precision) => {
  const rows = awkwardRows(500).map(([tail, time, fraction, copy]) => [copy, tail, time, fraction]);
  const options = { scale: 'zscore', log: [1, 2], pruneCorrelated: 0.9, precision } as const;

  test('one raw row gets the bits that training gave it', async () => {
    const dataset = await prepare(await createDataset(rows, { precision }), options);
    const output = new (arrayType(precision))(dataset.dimensions * rows.length);
    rows.forEach((row, index) => {
      applyPreparation(contentsOf(dataset).preparation as Preparation, row, output, index * dataset.dimensions);
    });
    expect(dataset.columns).toEqual(['c1', 'c3', 'c4']);
    expect([...output]).toEqual(rowsOf(dataset).flat());
  });

  test('a reloaded model gives the labels of the fit from raw rows, and clamps at the training minimum', async () => {
    const fitted = await kmeans(rows, { k: 7, ...options });
    const model = KMeansModel.fromJSON(JSON.parse(JSON.stringify(fitted)));
    expect(rows.map((row) => model.predict(row))).toEqual([...fitted.labels]);
    expect(await model.transform(rows)).toEqual(fitted.labels);
    const least = Math.min(...rows.map(([first]) => first));
    expect(await model.computeCost([rows[0].with(0, -1e6)])).toBe(await model.computeCost([rows[0].with(0, least)]));
  });

  test("the preset counts a user's days to the millisecond", async () => {
    const signup = Date.UTC(2014, 0, 21, 17, 45, 53, 587);
    const users = [-1, 0, 1, 86_400_000].map((late) =>
      USER_COLUMNS.map(() => 0)
        .with(2, signup)
        .with(3, signup + 86_400_000 + late),
    );
    const model = await kmeans(users, { k: 3, preset: 'stackexchange', precision });
    const days = [...model.labels].map((label) => model.summary.rawCenters[label][1]);
    expect(model.summary.columns).toHaveLength(23);
    expect(days).toEqual([0, 1, 1, 2].map((count) => expect.closeTo(count, 5)));
    expect(users.map((row) => model.predict(row))).toEqual([...model.labels]);
    expect(await model.transform(users)).toEqual(model.labels);
  });
});

test("centres come back in the input's units", async () => {
  const rows = [10, 13, 1010, 1010].map((value) => [value, -value]);
  const { summary, labels } = await kmeans(rows, { k: 2, scale: 'minmax', log: [1] });
  // 10 and 13 lie 1 and 4 above the origin of the log, 9, and the geometric mean of those is 2.
  expect(summary.rawCenters[labels[0]]).toEqual([expect.closeTo(11, 10), expect.closeTo(-11.5, 10)]);
});

test('prepare consumes its argument, but not when it refuses', async () => {
  const dataset = await createDataset(
    [
      [1, 2],
      [3, 5],
    ],
    { columns: ['height', 'mass'] },
  );
  await expect(prepare(dataset, { log: 'hieght' })).rejects.toThrow('did you mean "height"?');
  await expect(prepare(dataset, { pruneCorrelated: 90 })).rejects.toMatchObject({ code: 'INVALID_OPTION' });
  await expect(prepare(dataset, { preset: 'stackexchange' })).rejects.toThrow('needs a column reputation');
  const scaled = await prepare(dataset, { scale: 'minmax' });
  await expect(kmeans(dataset, { k: 1 })).rejects.toThrow('consumed by prepare');
  expect((await kmeans(scaled, { k: 1, scale: 'minmax' })).summary.rawCenters).toEqual([[2, 3.5]]);
  await expect(prepare(scaled, { scale: 'zscore' })).rejects.toThrow('prepared already');
});

test('a fit that prepares a Dataset leaves it as it was', async () => {
  const rows = awkwardRows(10);
  const dataset = await createDataset(rows);
  await kmeans(dataset, { k: 2, scale: 'zscore' });
  expect(rowsOf(dataset)).toEqual(rows);
});
