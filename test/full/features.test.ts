import { execFileSync } from 'node:child_process';
import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { kmeans, prepare, readDataset } from '../../src/index.js';
import { scratch, wasmeans, wasmeansJson } from '../support/cli.js';
import { fixture, hasFixtures, lloydCase } from '../support/fixtures.js';

const BEER = fixture('data/stackexchange/beer.stackexchange.com');
const USERS = fixture('expected/beer-users.csv');

/** Numbers are compared as numbers, and −0 is 0. */
const cellsOf = (csv: string | Buffer) =>
  (parse(csv) as string[][]).map((row) => row.map((cell) => (Number.isNaN(Number(cell)) ? cell : Number(cell) + 0)));

function expectTable(args: string[], expected: string) {
  const { stdout, stderr, status } = wasmeans(['extract', ...args]);
  expect(status, stderr).toBe(0);
  expect(cellsOf(stdout)).toEqual(cellsOf(readFileSync(fixture(`expected/${expected}`))));
}

describe.skipIf(!hasFixtures)('on real data', () => {
  test('extract users', () => expectTable(['users', BEER], 'beer-users.csv'));
  test('extract answer-lengths', () => expectTable(['answer-lengths', BEER], 'beer-answer-lengths.csv'));
  test('extract rfm', () => expectTable(['rfm', fixture('data/retail/online_retail.csv.gz')], 'retail-rfm.csv'));

  test('a dump in one .7z file, in one for each table, and cut short', () => {
    const [whole, split] = [join(scratch(), '-beer [1].7z'), scratch()];
    const pack = (archive: string, files: string) =>
      execFileSync('7z', ['a', '-mx1', '-m0=bzip2', '--', archive, files], { cwd: BEER });
    pack(whole, '*.xml');
    for (const table of ['Users', 'Posts', 'Badges', 'Comments'])
      pack(join(split, `beer.com-${table}.7z`), `${table}.xml`);
    expectTable(['users', whole], 'beer-users.csv');
    expectTable(['users', split], 'beer-users.csv');
    expectTable(['answer-lengths', join(split, 'beer.com-Posts.7z')], 'beer-answer-lengths.csv');
    truncateSync(whole, 100_000);
    expect(wasmeans(['extract', 'users', whole])).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining(whole),
    });
  });

  test.each([
    ['the dump', BEER],
    ['the extracted table', USERS],
  ])('the preset on %s reaches the known fixed point, and predicts it from raw rows', (_, input) => {
    const expected = lloydCase('beer-users');
    const folder = scratch();
    const [start, model] = [join(folder, 'start.csv'), join(folder, 'model.json')];
    writeFileSync(start, `${expected.initialCenters.join('\n')}\n`);
    const fit = wasmeansJson([
      'fit',
      input,
      '--preset',
      'stackexchange',
      '--initial-centers',
      start,
      '--tol',
      '0',
      '--model',
      model,
    ]);
    const { columns, rows, numIter, clusterSizes } = expected;
    expect(fit).toMatchObject({ columns, rows, numIter, clusterSizes });
    expect(fit.trainingCost / expected.trainingCost).toBeCloseTo(1, 9);
    expect(fit.clusterCenters.flat()).toEqual(
      expected.clusterCenters.flat().map((value: number) => expect.closeTo(value, 9)),
    );
    const labels = cellsOf(wasmeans(['predict', model, input]).stdout).map((row) => row.at(-1));
    expect(
      clusterSizes.map((_: number, cluster: number) => labels.filter((label) => label === cluster).length),
    ).toEqual(clusterSizes);
  });

  test.each([BEER, USERS])('the preset can also be applied after reading %s', async (input) => {
    const { initialCenters, clusterSizes } = lloydCase('beer-users');
    const dataset = await prepare(await readDataset(input), { preset: 'stackexchange' });
    expect((await kmeans(dataset, { initialCenters, tol: 0 })).summary.clusterSizes).toEqual(clusterSizes);
  });

  test('the profile of iris has the published figures', () => {
    const { rows, columns, correlations } = wasmeansJson(['profile', fixture('data/uci/iris.csv')]);
    expect([rows, columns[4].type]).toEqual([150, 'text']);
    expect(columns[0]).toMatchObject({
      count: 150,
      mean: expect.closeTo(5.8433, 4),
      stddev: expect.closeTo(0.82807, 5),
      min: 4.3,
      max: 7.9,
    });
    expect(correlations[2][3]).toBeCloseTo(0.9628, 4);
  });
});
