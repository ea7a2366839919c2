import { describe, expect, it } from 'vitest';
import { createDataset, fitGroups, kmeans, readDataset, sweep } from '../../src/index.js';
import { scratch } from '../support/cli.js';

const rows = [
  [0, 0],
  [1, 1],
  [9, 8],
  [8, 9],
];
const initialCenters = [rows[0], rows[2]];

it('predicts, transforms and costs other rows', async () => {
  const model = await kmeans(rows, { initialCenters });
  expect(model.summary).toMatchObject({
    clusterCenters: [
      [0.5, 0.5],
      [8.5, 8.5],
    ],
    clusterSizes: [2, 2],
    trainingCost: 2,
    columns: ['c1', 'c2'],
  });
  expect([model.predict([4.5, 4.5]), model.predict(Float32Array.of(5, 5))]).toEqual([0, 1]);
  expect(
    await model.transform([
      [7, 7],
      [-3, 2],
    ]),
  ).toEqual(Int32Array.of(1, 0));
  expect(
    await model.computeCost(
      [
        [0.5, 3.5],
        [8.5, 6.5],
      ],
      { weights: [1, 10] },
    ),
  ).toBe(49);
});

it('takes an empty batch, and values too small to fit', async () => {
  const model = await kmeans(rows, { initialCenters });
  expect([await model.transform([]), await model.computeCost([])]).toEqual([new Int32Array(0), 0]);
  expect(await model.transform([[1e-200, 0]])).toEqual(Int32Array.of(0));
});

it('finds its columns in a Dataset by name', async () => {
  const model = await kmeans(
    [
      [0, 9],
      [9, 0],
    ],
    {
      initialCenters: [
        [0, 9],
        [9, 0],
      ],
      columns: ['x', 'y'],
    },
  );
  expect(await model.transform(await createDataset([[8, 100, 1]], { columns: ['y', 'z', 'x'] }))).toEqual(
    Int32Array.of(0),
  );
  await expect(model.transform(await createDataset([[8, 1]], { columns: ['x', 'z'] }))).rejects.toThrow(
    /needs the column "?y/,
  );
});

it('fits a Dataset with other weights or precision, and leaves it as it was', async () => {
  const dataset = await createDataset([[0.1], [0.4]]);
  expect((await kmeans(dataset, { k: 1, weights: [0, 2], precision: 'f32' })).clusterCenters).toEqual([
    [Math.fround(0.4)],
  ]);
  expect((await kmeans(dataset, { k: 1 })).clusterCenters).toEqual([[0.25]]);
  dataset.dispose();
  await expect(kmeans(dataset, { k: 1 })).rejects.toThrow(/disposed/);
});

it.each([
  [[1], /takes 2 columns, but the point has 1/],
  [[1, Number.NaN], /NaN in column 2/],
  [[1, '2'], /"2" in column 2/],
  [
    [
      [1, 2],
      [3, 4],
    ],
    /use transform/,
  ],
  [[1e200, 0], /range/],
])('refuses to predict %j', async (point, message) => {
  const model = await kmeans(rows, { initialCenters });
  expect(() => model.predict(point)).toThrow(message);
});

describe('missing values', () => {
  const holed = [
    [1, 2],
    [null, 4],
    [3, 6],
    [8, Number.NaN],
  ];

  it('drop: leaves the rows out, and labels them −1', async () => {
    const model = await kmeans(holed, { k: 1, missing: 'drop' });
    expect(model.summary).toMatchObject({ rows: 2, droppedRows: 2, clusterCenters: [[2, 4]] });
    expect(model.labels).toEqual(Int32Array.of(0, -1, 0, -1));
  });

  it('zero and mean: fills them in, in predict too', async () => {
    expect((await kmeans(holed, { k: 1, missing: 'zero' })).clusterCenters).toEqual([[3, 3]]);
    const model = await kmeans(holed, {
      initialCenters: [
        [0, 4],
        [4, 4],
      ],
      maxIter: 0,
      missing: 'mean',
    });
    expect(model.summary.trainingCost).toBe(5 + 0 + 5 + 16);
    expect([
      model.predict([Number.NaN, 4]),
      ...(await model.transform([
        [Number.NaN, 4],
        [0, 4],
      ])),
    ]).toEqual([1, 1, 0]);
  });
});

describe('an option with no effect', () => {
  it('is named in a warning, once, by every kind of fit', async () => {
    const options = { k: 2, maxIters: 5, weight: [1, 1, 1, 1], nonsense: true, unset: undefined };
    const expected = [
      'Ignored the option "maxIters", which a fit does not take; did you mean maxIter?',
      'Ignored the option "weight", which a fit does not take; did you mean weights?',
      'Ignored the option "nonsense", which a fit does not take.',
    ];
    expect((await kmeans(rows, options)).summary.warnings).toEqual(expected);
    expect((await sweep(rows, { ...options, k: [1, 2] })).warnings).toEqual(expected);
    expect((await fitGroups(rows, { ...options, groups: [1, 1, 2, 2] })).warnings).toEqual(expected);
  });

  it('is not one that the Dataset was read with', async () => {
    const folder = scratch({ 'in.csv': 'g,a,b,c\nx,1,2,3\nx,2,3,5\n' });
    const options = { k: 1, columns: '3-4', groupBy: 'g', where: 'a>0', delimiter: ',' };
    const data = await readDataset(`${folder}/in.csv`, options);
    expect((await kmeans(data, options)).summary.warnings).toEqual([]);
    expect((await fitGroups(data, options)).warnings).toEqual([]);
    const { summary } = await kmeans(data, { k: 1, columns: ['b'] });
    expect(summary).toMatchObject({ columns: ['b', 'c'], warnings: [expect.stringContaining('"columns"')] });
  });
});

it("says that a skipped group's rows are counted within it", async () => {
  const { skipped } = await fitGroups([[1], [2], [3], [0]], { k: 1, distanceMeasure: 'cosine', groups: [1, 1, 2, 2] });
  expect(skipped).toEqual([{ group: '2', rows: 2, reason: expect.stringContaining('row 2 (index 1) of the group') }]);
});
