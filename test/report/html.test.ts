import { describe, expect, it } from 'vitest';
import { mixture, noise } from '../../bench/data/generators.mjs';
import { KMeansModel, kmeans, profile, renderReport } from '../../src/index.js';
import { principalComponents } from '../../src/report/html/projection.js';
import { sampleRows } from '../../src/report/html/sample.js';

async function reportOf(data, options) {
  return renderReport(await kmeans(data, options), { data });
}

const textOf = (page) =>
  page
    .replace(/<style>.*<\/style>/s, '')
    .replace(/<[^>]*>/g, ' ')
    .replace(/(\s|&nbsp;)+/g, ' ');

describe('a report', () => {
  it('finds the pair that separates the clusters, where the two best features alone say the same', async () => {
    const { values } = noise(200, { dimensions: 4 });
    const rows = Array.from({ length: 200 }, (_, row) =>
      [0, 40 * (row % 2), 40 * (row % 2), 15 * ((row >> 1) % 2)].map(
        (center, column) => center + values[row * 4 + column],
      ),
    );
    const page = await reportOf(rows, { k: 4, columns: ['noise', 'twin1', 'twin2', 'other'] });
    const chart = textOf(page.slice(page.indexOf('separate the clusters best'), page.indexOf('principal components')));
    expect(chart).toMatch(/place 100\.0%/);
    expect(chart.match(/noise|twin|other/g).sort()).toEqual(['other', 'twin']);
  });

  it("describes clusters in the input's units, with the digits that tell them apart", async () => {
    const rows = [
      [40.711, 0],
      [40.713, 0],
      [40.745, 700],
      [40.747, 900],
    ];
    const text = textOf(await reportOf(rows, { k: 2, scale: 'zscore', columns: ['latitude', 'rent'] }));
    expect(text).toMatch(/latitude (40\.7120 40\.712\d* 40\.7460|40\.7460 40\.746\d* 40\.7120) /);
    expect(text).toMatch(/rent (0 0 800 800|800 800 0 0) 400 /);
  });

  it('shows the true mean of a column whose logarithm was clustered, and its median', async () => {
    const text = textOf(await reportOf([[1], [10], [1000]], { k: 1, log: 'spend', columns: ['spend'] }));
    expect(text).toMatch(/spend 337 10(\.0)? 337 /);
  });

  it('opens with the answer and the notices, and puts the scores after the clusters', async () => {
    const { values } = noise(600, { dimensions: 2 });
    values[5] = Number.NaN;
    const data = { values, dimensions: 2 };
    const options = { k: 3, missing: 'drop', names: ['<a>', 'b', 'c'] };
    const text = textOf(await renderReport(await kmeans(data, options), { data, missing: 'drop' }));
    const places = ['slices of one cloud', 'Dropped 1 row', '0 &lt;a&gt;', 'Silhouette'].map((part) =>
      text.indexOf(part),
    );
    expect(places).not.toContain(-1);
    expect(places).toEqual(places.toSorted((left, right) => left - right));
    expect(text).not.toContain('Cost by iteration');
  });

  it("draws a vector's rows without naming its coordinates", async () => {
    const data = mixture(300, { dimensions: 64, clusters: 3 });
    const columns = Array.from({ length: 64 }, (_, column) => `embedding[${column}]`);
    const text = textOf(await reportOf(data, { k: 3, columns, distanceMeasure: 'cosine' }));
    expect(text.slice(0, text.indexOf('What was read'))).not.toContain('embedding[');
    expect(text).toContain('On the next two principal components');
  });

  it.each([
    ['one row', [[1, 2]], { k: 1 }],
    [
      'equal rows',
      [
        [3, 3, 3],
        [3, 3, 3],
      ],
      { k: 2, scale: 'zscore' },
    ],
    ['one column', [[1], [2], [9]], { k: 2 }],
    [
      'rows on a line',
      [
        [1, 1],
        [2, 2],
        [9, 9],
      ],
      { k: 2, maxIter: 0 },
    ],
    [
      'an empty cluster',
      [
        [0, 1],
        [1, 1],
      ],
      {
        initialCenters: [
          [0, 0],
          [99, 99],
        ],
        empty: 'keep',
      },
    ],
    [
      'fewer centres than MLlib was asked for',
      [
        [0, 1],
        [0, 1],
        [5, 5],
      ],
      { k: 4, compat: 'mllib' },
    ],
    [
      'directions',
      [
        [1, 0],
        [9, 1],
        [0, 2],
      ],
      { k: 2, distanceMeasure: 'cosine' },
    ],
    [
      'huge and tiny values',
      [
        [1e120, 1e-90],
        [-1e120, 2e-90],
        [3e119, 0],
      ],
      { k: 2 },
    ],
    [
      'timestamps',
      [
        [1.7e12, 5],
        [1.7e12 + 1, 5],
        [1.7e12 + 9, 5],
      ],
      { k: 2 },
    ],
  ])('has a number in every place for %s', async (_, rows, options) => {
    const page = (await reportOf(rows, options)) + (await renderReport(await profile(rows)));
    expect(page).toContain('<svg');
    expect(page).not.toMatch(/.{0,60}(NaN|Infinity|undefined|\[object)/);
  });

  it('samples a cluster that a plain sample would miss, and weighs it for what it is', async () => {
    const data = mixture(30_000, { dimensions: 2, clusters: 1 });
    data.values[2468] = 1e6;
    const model = await kmeans(data, {
      initialCenters: [
        [0, 0],
        [1e6, 0],
      ],
    });
    const { rows, labels, shares } = await sampleRows(model, data, {});
    expect(rows.length).toBeLessThan(5100);
    expect([rows[labels.indexOf(1)][0], shares[labels.indexOf(1)]]).toEqual([1e6, 1 / 30_000]);
  });

  it('refuses other rows than were fitted, and a model that knows none', async () => {
    const model = await kmeans([[1], [2]], { k: 1 });
    expect(await renderReport(model)).toContain('1 cluster');
    await expect(renderReport(model, { data: [[1]] })).rejects.toThrow('pass the rows that were fitted');
    await expect(renderReport(KMeansModel.fromJSON(model.toJSON()))).rejects.toMatchObject({ code: 'INVALID_OPTION' });
  });
});

it('finds the principal components of a turned ellipse', () => {
  const rows = [
    [13, 14, 7],
    [7, 6, 7],
    [9.2, 10.6, 7],
    [10.8, 9.4, 7],
  ];
  const [first, second] = principalComponents({ rows, shares: rows.map(() => 1 / 4) });
  const found = [first.explained, second.explained, first.of(rows[0]), second.of(rows[0]), second.of(rows[3])];
  expect(found).toEqual([25 / 26, 1 / 26, 5, 0, 1].map((value) => expect.closeTo(value, 4)));
});
