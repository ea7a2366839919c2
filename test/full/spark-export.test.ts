import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startPeer } from '../../bench/peers/python-peer.mjs';
import { KMeansModel, kmeans, loadModel, saveModel } from '../../src/index.js';
import { AWKWARD, awkwardModel, csvOf } from '../mllib/awkward.js';
import { TABLE } from '../mllib/cases.mjs';
import { scratch, wasmeans } from '../support/cli.js';
import { fixture, hasFixtures } from '../support/fixtures.js';
import { pyspark } from '../support/python.mjs';

const AS_TEXT = { header: true, multiLine: true, escape: '"' };
const INFERRED = { ...AS_TEXT, inferSchema: true };

function run(args, cwd) {
  const { status, stdout, stderr } = wasmeans(args, { cwd });
  expect(status, stderr).toBe(0);
  return stdout;
}

/** The folder for Spark, the table, and the labels that `predict` gives it. */
async function exported(model, records) {
  const cwd = scratch({ 'table.csv': csvOf(records) });
  await saveModel(model, join(cwd, 'model.json'));
  return predicted(cwd, 'table.csv');
}

function predicted(cwd, table) {
  run(['convert', 'model.json', '--to', 'spark', '-o', 'pipeline'], cwd);
  run(['predict', 'model.json', table, '-o', 'labelled.jsonl'], cwd);
  const lines = readFileSync(join(cwd, 'labelled.jsonl'), 'utf8').trim().split('\n');
  const labels = lines.map((line) => JSON.parse(line).prediction);
  expect(new Set(labels).size).toBeGreaterThan(3);
  return { model: join(cwd, 'pipeline'), table: join(cwd, table), labels };
}

function exportedBeer() {
  const site = fixture('data/stackexchange/beer.stackexchange.com');
  for (const name of ['users.csv', 'users.parquet']) run(['extract', 'users', site, '-o', name], beerFolder);
  run(['fit', site, '--preset', 'stackexchange', '-k', '8', '--model', 'model.json'], beerFolder);
  return predicted(beerFolder, 'users.csv');
}

const beerFolder = mkdtempSync(join(tmpdir(), 'wasmeans-beer-'));
const beer = hasFixtures && exportedBeer();
afterAll(() => rmSync(beerFolder, { recursive: true }));

describe.each([
  ['3.5', 'test/support/requirements-pyspark-3.5.txt'],
  ['4.', undefined],
])('Spark %s', (version, requirements) => {
  let spark: Awaited<ReturnType<typeof startPeer>>;
  beforeAll(async () => {
    const { python, env } = await pyspark(requirements);
    spark = await startPeer(python, new URL('../mllib/export_oracle.py', import.meta.url), env);
    expect((await spark.call('version')).slice(0, version.length)).toBe(version);
  });
  afterAll(() => spark?.close());

  const label = ({ model, table }, options = {}, settings = {}) =>
    spark.call('label', { model, table, options, settings });

  test.skipIf(!hasFixtures)("labels the Beer site's users with the preset, from CSV and from Parquet", async () => {
    expect(beer.labels).toHaveLength(3948);
    expect(await label(beer, AS_TEXT)).toEqual(beer.labels);
    expect(await label({ ...beer, table: beer.table.replace(/csv$/, 'parquet') })).toEqual(beer.labels);
  });

  test('labels categories, flags and awkward names, and leaves out rows with a missing value', async () => {
    const unseen = { ...AWKWARD[1], [Object.keys(AWKWARD[1])[1]]: 'unseen' };
    const awkward = await exported(await awkwardModel(), [...AWKWARD, unseen]);
    expect(awkward.labels).toContain(null);
    expect(await label(awkward, INFERRED)).toEqual(awkward.labels);
    const other = {
      'spark.sql.ansi.enabled': String(version === '3.5'),
      'spark.sql.parser.escapedStringLiterals': 'true',
    };
    expect(await label(awkward, AS_TEXT, other)).toEqual(awkward.labels);

    const path = join(scratch(), 'again');
    await spark.call('save_again', { model: awkward.model, path });
    // Spark adds its defaults to the settings.
    expect((await loadModel(path)).toJSON()).toMatchObject((await loadModel(awkward.model)).toJSON());

    writeFileSync(awkward.table, csvOf([{ ...AWKWARD[1], 'net.pay': 'lots' }]));
    expect(await label(awkward, AS_TEXT)).toContain('The column "net.pay" holds "lots", where a number is needed.');
  });

  test('fills in missing values, in float32 and under cosine', async () => {
    const model = await awkwardModel({ missing: 'mean', precision: 'f32', distanceMeasure: 'cosine' });
    const filled = await exported(model, AWKWARD);
    expect(filled.labels).not.toContain(null);
    expect(await label(filled, INFERRED)).toEqual(filled.labels);
  });

  test("counts whole days between dates of every spelling, whatever the session's zone", async () => {
    const saved = (await kmeans([[0], [1], [2], [3]], { k: 4, columns: ['days'] })).toJSON();
    const features = [{ name: 'days', source: 1, daysSince: 0, offset: 0, scale: 1 }];
    const model = KMeansModel.fromJSON({ ...saved, preparation: { inputColumns: ['from', 'to'], features } });
    // New York's clocks went forward on the 10th.
    const ends = [
      '09T23:59:59.999',
      '10',
      '11 00:00',
      '11T00:30+01:00',
      '11T23:59Z',
      '12T00:00:00',
      '11 23:00:00-0100',
    ];
    const dated = await exported(
      model,
      ends.map((end) => ({ from: '2024-03-09', to: `2024-03-${end}` })),
    );
    expect(dated.labels.map((cluster) => model.clusterCenters[cluster][0])).toEqual([0, 1, 2, 1, 2, 3, 3]);
    expect(await label(dated, AS_TEXT)).toEqual(dated.labels);
    expect(await label(dated, INFERRED, { 'spark.sql.session.timeZone': 'UTC' })).toEqual(dated.labels);
  });

  // Other files test the rest on Spark 4.
  test.runIf(version === '3.5')('labels with an assembler and a scaler', async () => {
    const records = TABLE.rows.map(([height, pay]) => ({ height, 'net pay': pay }));
    const scaled = await exported(await kmeans(records, { k: 5, scale: 'zscore' }), records);
    expect(await label(scaled, INFERRED)).toEqual(scaled.labels);
  });

  test.runIf(version === '3.5')('fits with the estimator', async () => {
    const params = { k: 4, seed: 1, initMode: 'auto', maxIter: 20 };
    const { clusterCenters } = await kmeans(TABLE.rows, { ...params, stop: 'shift', empty: 'keep' });
    expect(await spark.call('fit', { package: resolve('spark/src'), rows: TABLE.rows, params })).toEqual(
      clusterCenters,
    );
  });
});
