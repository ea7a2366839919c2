import { readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { contentsOf } from '../../src/dataset/dataset.js';
import { valuesOf } from '../../src/dataset/shards.js';
import { kmeans, readDataset } from '../../src/index.js';
import { readPaths, stream, useScanner } from '../ingest/support.js';
import { fixture, hasFixtures, lloydCase } from '../support/fixtures.js';

const data = (path) => fixture(`data/${path}`);
const STREETS = 'Street Code1,Street Code2,Street Code3';

function textOf(path) {
  const bytes = readFileSync(data(path));
  return (path.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString();
}

const bytesOf = (values) => Buffer.from(values.buffer, values.byteOffset, values.byteLength);

/** The table by the simplest means that suits each line. None of these files has a line break within quotes. */
function* recordsOf(path, skipped = 0) {
  const all = textOf(path).trim().split(/\r?\n/).slice(skipped);
  const quoted = parse(all.filter((line) => line.includes('"')).join('\n'), { relax_column_count: true }).values();
  for (const line of all)
    yield line.includes('"') ? quoted.next().value : line.trim().split(line.includes(',') ? ',' : /\s+/);
}

describe.skipIf(!hasFixtures)('real tables', () => {
  const SIZES = {
    s1: 5000,
    s2: 5000,
    s3: 5000,
    s4: 5000,
    a1: 3000,
    a2: 5250,
    a3: 7500,
    unbalance: 6500,
    birch1: 1e5,
    birch2: 1e5,
  };

  // Path, data rows, whether it has a header, columns clustered, options.
  test.each([
    ['uci/iris.data', 150, false, 4],
    ['uci/iris.csv', 150, true, 4],
    ['uci/balance-scale.data', 625, false, 4],
    ['uci/breast-cancer-wisconsin.data', 699, false, 11],
    ['uci/digits.csv.gz', 1797, false, 65],
    ['nba/shot_logs.csv.gz', 128_069, true, 14],
    ['parking/parking_violations_fy2017_head.csv', 2099, true, 3, { columns: STREETS }],
    ['parking/parking_violations_fy2014-2017_sampled.csv', 4800, true, 3, { columns: STREETS.replaceAll(' ', '.') }],
    ['retail/2010-12-01.csv', 3108, true, 3, { exclude: 'InvoiceNo,StockCode' }],
    ['retail/online_retail.csv.gz', 541_909, true, 3, { exclude: 'InvoiceNo,StockCode' }],
    ['kdd/kddcup.data_10_percent.gz', 494_021, false, 38],
    ['benchmarks/dim032.txt', 1024, false, 33],
    ['spark/kmeans_data.txt', 6, false, 3],
    ...[1, 2, 3, 4].map((set) => [`benchmarks/s${set}-cb.txt`, 15, false, 2]),
    ...Object.entries(SIZES).flatMap(([set, rows]) => [
      [`benchmarks/${set}.data.gz`, rows, false, 2],
      [`benchmarks/${set}.labels0.gz`, rows, false, 1],
    ]),
  ])('%s has every number right', async (path, rows, named, dimensions, options = {}) => {
    const dataset = await readDataset(data(path), options);
    const { provenance, table, ...found } = contentsOf(dataset);
    expect([provenance.inputRows, found.named, found.columns.length]).toEqual([rows, named, dimensions]);
    const columns = found.columns.map((name) => provenance.header.indexOf(name));
    const expected = new Float64Array(rows * dimensions);
    let complete = 0;
    for (const cells of recordsOf(path, named ? 1 : 0)) {
      const row = columns.map((column) => Number(cells[column] || NaN));
      if (!row.includes(NaN)) expected.set(row, dimensions * complete++);
    }
    expect([dataset.rows, dataset.droppedRows]).toEqual([complete, rows - complete]);
    const ours = Buffer.concat(valuesOf(table).arrays.map(bytesOf));
    expect(ours.equals(bytesOf(expected.subarray(0, complete * dimensions)))).toBe(true);
    dataset.dispose();
  });

  test('the ragged parking file gets a notice, and its mixed columns a notice or, if they are named, one error', async () => {
    const path = data('parking/parking_violations_fy2014-2017_sampled.csv');
    expect((await readPaths(path, { columns: 11 })).notices).toMatch(
      /1,200 rows with too few cells, first at .* line 3602/,
    );
    expect((await readPaths(path)).notices).toMatch(
      /Left out "Vehicle.Expiration.Date", "Date.First.Observed".*\n.*"House.Number"/,
    );
    await expect(
      readPaths(path, { columns: 'House.Number,Vehicle.Expiration.Date,Date.First.Observed' }),
    ).rejects.toThrow(/--exclude House.Number,Vehicle.Expiration.Date,Date.First.Observed/);
  });

  test("Spark's LIBSVM example holds the points of its plain one, and its Parquet vectors are read", async () => {
    expect((await readPaths(data('spark/sample_kmeans_data.txt'))).rows).toEqual(
      Array.from(recordsOf('spark/kmeans_data.txt'), (row) => row.map(Number)),
    );
    for (const [model, ...shape] of [
      ['ml-2.0.1', 2, 16],
      ['ml-2.3.2', 20, 4586],
      ['ml-3.4.0', 2, 29],
      ['mllib-k10', 10, 100],
    ]) {
      const { rows } = await readPaths(data(`spark/models/${model}/data`), { exclude: 1 });
      expect([rows.length, rows[0].length]).toEqual(shape);
    }
  });

  test.each([
    ['Users', 3948, 14],
    ['Posts', 2106, 21],
    ['Comments', 1860, 7],
    ['Badges', 5571, 6],
    ['PostHistory', 5093, 9],
    ['PostLinks', 93, 5],
    ['Votes', 10_798, 6],
    ['Tags', 133, 5],
  ])('%s.xml is a table', async (name, rows, width) => {
    const path = `stackexchange/beer.stackexchange.com/${name}.xml`;
    const { columns, numbers } = await stream(data(path), {}, { numbers: [0] });
    expect([numbers.length, columns.length]).toEqual([rows, width]);
    expect(numbers).toEqual(Array.from(textOf(path).matchAll(/<row Id="(-?\d+)"/g), ([, id]) => Number(id)));
  });

  test.each([false, true])('csv-spectrum matches its JSON (scanner: %s)', async (scans) => {
    if (scans) useScanner(16);
    const names = readdirSync(data('csv-spectrum/csvs'));
    expect(names).toHaveLength(11);
    for (const name of names) {
      const { columns, cells } = await stream(data(`csv-spectrum/csvs/${name}`));
      const records = cells.map((row) => Object.fromEntries(columns.map((column, at) => [column, row[at]])));
      expect(records, name).toEqual(JSON.parse(textOf(`csv-spectrum/json/${name.replace('.csv', '.json')}`)));
    }
  });

  test.each([
    ['a3', {}],
    ['parking', { columns: STREETS.toLowerCase(), where: 'Vehicle Color=BK,BLK,BLACK' }],
  ])('the %s fit matches', async (name, options) => {
    const expected = lloydCase(name);
    const { summary } = await kmeans(await readDataset(data(expected.file), options), {
      initialCenters: expected.initialCenters,
      tol: 0,
    });
    expect([summary.rows, summary.numIter, summary.clusterSizes]).toEqual([
      expected.rows,
      expected.numIter,
      expected.clusterSizes,
    ]);
    const ours = [summary.trainingCost, ...summary.clusterCenters.flat()];
    for (const [at, value] of [expected.trainingCost, ...expected.clusterCenters.flat()].entries())
      expect(ours[at] / value).toBeCloseTo(1, 9);
  });
});
