import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parse } from 'csv-parse/sync';
import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { scratch, shell } from '../support/cli.js';
import { fixture, hasFixtures, lloydCase } from '../support/fixtures.js';

const BEER = 'stackexchange/beer.stackexchange.com';
const KDD = 'kdd/kddcup.data_10_percent.gz';
const SHOTS = 'nba/shot_logs.csv.gz';

/** Runs an example in an empty folder. With `start`, its last fit goes from those centres to a fixed point. */
function run(example: string, data: string, flags = '', start?: number[][]) {
  const folder = scratch(start && { 'start.csv': start.join('\n') });
  const command = `${example.endsWith('.mjs') ? '"$NODE" ' : ''}"${resolve('examples', example)}"`;
  const fromStart = start ? '--initial-centers start.csv --tol 0' : '';
  const { status, stdout, stderr } = shell(`${command} "${fixture(`data/${data}`)}" ${flags} ${fromStart}`, folder);
  expect(status, stderr).toBe(0);
  const read = (name: string) => readFileSync(join(folder, name));
  return { stdout, read, json: () => JSON.parse(String(read('fit.json'))) };
}

const AS_JSON = '--json -o fit.json';
const records = (csv: Buffer) => parse(csv, { columns: true }) as Record<string, string>[];
const markdownRows = (text: string) =>
  text
    .trim()
    .split('\n')
    .slice(2)
    .map((line) => line.slice(2, -2).split(' | '));

function sizesIn(csv: Buffer, k: number) {
  const labels = records(csv).map(({ prediction }) => prediction);
  return Array.from({ length: k }, (_, cluster) => labels.filter((label) => label === String(cluster)).length);
}

/** The least cost of three runs of sorted values, by trying every pair of cuts. */
function bestCostOfThree(values: number[]) {
  const sorted = values.toSorted((left, right) => left - right);
  const [sums, squares] = [[0], [0]];
  for (const [index, value] of sorted.entries()) {
    sums.push(sums[index] + value);
    squares.push(squares[index] + value * value);
  }
  const cost = (from: number, to: number) => squares[to] - squares[from] - (sums[to] - sums[from]) ** 2 / (to - from);
  let best = Number.POSITIVE_INFINITY;
  for (let first = 1; first < sorted.length; first++) {
    for (let second = first + 1; second < sorted.length; second++) {
      best = Math.min(best, cost(0, first) + cost(first, second) + cost(second, sorted.length));
    }
  }
  return best;
}

describe.skipIf(!hasFixtures)('the example', () => {
  test('of Stack Exchange users reaches the known fit, and draws its reports', () => {
    const expected = lloydCase('beer-users');
    const { stdout, read, json } = run('stackexchange-users.sh', BEER, AS_JSON, expected.initialCenters);
    expect(json()).toMatchObject({ rows: 3948, columns: expected.columns, numIter: expected.numIter });
    expect(json().trainingCost / expected.trainingCost).toBeCloseTo(1, 9);
    expect(sizesIn(read('users-clustered.csv'), 4)).toEqual(expected.clusterSizes);
    expect(stdout).toMatch(/9 fits to 3,948 rows and 23 columns.*Suggested: k = \d/s);
    for (const report of ['users-profile.html', 'users-sweep.html']) expect(String(read(report))).toContain('<svg');
  });

  test('of answer lengths finds the optimum', () => {
    const lengths = records(readFileSync(fixture('expected/beer-answer-lengths.csv'))).map((row) => Number(row.length));
    const { read, json } = run('answer-lengths.sh', BEER, AS_JSON);
    expect(json().trainingCost / bestCostOfThree(lengths)).toBeCloseTo(1, 9);
    expect(sizesIn(read('lengths-clustered.csv'), 3)).toEqual(json().clusterSizes);
  });

  test('of starts comes within 3% of the published errors', () => {
    const errors = markdownRows(run('starts.mjs', 'uci').stdout).flatMap((row) => row[1].split(' / ').map(Number));
    const published = [0.0669, 0.067, 0.06, 0.06, 0.0299, 0.0298, 0.0653, 0.0653];
    for (const [index, error] of published.entries()) expect(Math.abs(errors[index] / error - 1)).toBeLessThan(0.03);
  });

  test("of NBA zones names each player's best", () => {
    const { groups } = run('nba-zones.sh', SHOTS, AS_JSON, lloydCase('nba-harden').initialCenters).json();
    expect(groups.length).toBe(4);
    for (const { group, clusterSizes, outcomeMeans, bestCluster } of groups) {
      const expected = lloydCase(`nba-${group.split(' ')[1]}`);
      expect(clusterSizes).toEqual(expected.clusterSizes);
      expect(outcomeMeans).toEqual(expected.outcomeMeans.map((mean) => expect.closeTo(mean, 9)));
      expect(expected.outcomeMeans[bestCluster]).toBe(Math.max(...expected.outcomeMeans));
    }
  });

  test('of parking gives the known estimate', () => {
    const { file, initialCenters, ticketEstimate } = lloydCase('parking');
    expect(run('parking.sh', file, '', initialCenters).stdout).toContain(`: ${ticketEstimate.toFixed(4)}\n`);
  });

  test('of parallelism gives one answer on 2, 3, 4 and 5 workers', () => {
    const rows = markdownRows(run('parallelism.mjs', KDD).stdout);
    expect(rows.map(([threads, workers]) => `${threads} ${workers}`)).toEqual(['2 2', '3 3', '4 4', '5 5']);
    expect(new Set(rows.map((row) => row.slice(2, 5).join())).size).toBe(1);
  });

  test('of iris describes, sweeps, compares seeds and reuses its settings', () => {
    const { stdout, read } = run('iris.sh', 'uci/iris.csv');
    expect(stdout).toMatch(/sepal_length .*150 .*5\.8433 .*0\.82807 .*4\.3.* 7\.9/);
    expect(stdout).toMatch(/8 fits to 150 rows.*Suggested: k = 2.*silhouette agrees.*20 fits of 3 clusters/s);
    expect(String(read('iris-summary.txt'))).toMatch(/Cost +78\.9408 .*NMI 0\.758/s);
    const rows = records(read('iris-clustered.csv'));
    const withFirst = rows.filter(({ prediction }) => prediction === rows[0].prediction);
    expect(withFirst.map(({ species }) => species)).toEqual(Array(50).fill('setosa'));
  });

  test("of RFM clusters each customer's known figures", () => {
    const expected = records(readFileSync(fixture('expected/retail-rfm.csv')));
    const { read } = run('rfm.sh', 'retail/online_retail.csv.gz');
    const found = records(read('rfm-clustered.csv'));
    for (const column of ['recency', 'frequency', 'monetary']) {
      const total = (rows: typeof found) => rows.reduce((sum, row) => sum + Number(row[column]), 0);
      expect(total(found)).toBeCloseTo(total(expected), 2);
    }
    expect(found.filter(({ prediction }) => /^[0-3]$/.test(prediction)).length).toBe(4372);
  });

  test('of KDD puts 98% of the rows in a cluster that their own class leads', () => {
    const { rows, k, labelTable } = run('kdd.sh', KDD, AS_JSON).json();
    expect([rows, k]).toEqual([494_021, 23]);
    const inMajority = labelTable.counts.reduce((sum, counts) => sum + Math.max(...counts), 0);
    expect(inMajority / rows).toBeGreaterThan(0.98);
  });

  test('of quantisation writes pictures with that many colours', () => {
    const { read } = run('quantize.sh', 'images/china.jpg');
    for (const colours of [4, 16, 64]) {
      const { width, height, palette } = decode(read(`photo-${colours}.png`));
      expect([width, height, new Set(palette?.map(String)).size]).toEqual([640, 427, colours]);
    }
  });
});

test('npm start clusters iris and a million rows', () => {
  const { stdout, stderr } = shell('"$NODE" examples/start.mjs', '.');
  expect(stdout, stderr).toMatch(/2 distinct groups in 150 rows.*8 clusters from 1,000,000 rows.*took \d/s);
});
