import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { mixture } from '../../bench/data/generators.mjs';
import { tuning } from '../../src/engine/tuning.js';
import { evaluate, fitGroups, fitSeeds, KMeansModel, kmeans, readDataset, sweep } from '../../src/index.js';
import { formatEvaluation, formatGroups, formatSeeds } from '../../src/report/terminal/runs.js';
import { scratch, wasmeans } from '../support/cli.js';

const blobs = mixture(300, { dimensions: 6, clusters: 5, spread: 0.1, sizeRatio: 4, spreadRatio: 2 });
const TWO_GROUPS = [
  [0, 0.5],
  [0.5, 0],
  [1, 1],
  [10, 11],
  [10.5, 11.5],
  [8, 6],
];
const untimed = ({ timings, ...rest }) => rest;

describe('evaluate', () => {
  it("gives Spark's silhouette, for a saved model too", async () => {
    const model = KMeansModel.fromJSON((await kmeans(TWO_GROUPS, { k: 2 })).toJSON());
    const scores = await evaluate(model, TWO_GROUPS);
    expect(Object.keys(scores)).toEqual(['silhouette', 'calinskiHarabasz', 'daviesBouldin']);
    expect(scores.silhouette).toBeCloseTo(0.90796338537, 10);
  });

  it('keeps labels and outcomes with their rows when some are dropped', async () => {
    const model = await kmeans([[0], [10]], { initialCenters: [[0], [10]] });
    const known = { labels: ['a', 'a', null, 'b', 'b'], outcomes: [1, 100, 3, 7, null] };
    const scores = await evaluate(model, [[0], [Number.NaN], [1], [9], [10]], { ...known, missing: 'drop' });
    expect(scores).toMatchObject({ nmi: 1, ari: 1, outcomeMeans: [2, 7], bestCluster: 1 });
    expect(scores.labelTable).toMatchObject({
      labels: ['b', 'a'],
      counts: [
        [0, 1],
        [2, 0],
      ],
    });
    await expect(evaluate(model, [[0]], known)).rejects.toThrow('labels must be a list of 1 value');
  });
});

describe('sweep', () => {
  it('suggests the true k, and each run is the fit with that k alone', async () => {
    const options = { scale: 'zscore', weights: blobs.labels.map((label) => 1 + label) };
    const { suggestedK, runs, model } = await sweep(blobs, { ...options, k: '2..7,9', labels: blobs.labels });
    expect([suggestedK, runs.map(({ k }) => k), runs[3].ari]).toEqual([5, [2, 3, 4, 5, 6, 7, 9], 1]);
    const alone = await kmeans(blobs, { ...options, k: 5 });
    expect(runs[3]).toMatchObject(untimed(alone.summary));
    expect([model.labels, model.toJSON()]).toEqual([alone.labels, alone.toJSON()]);
  });

  it.each(['2..5', '5..8'])('sees an elbow at the end of %s', async (k) => {
    expect((await sweep(blobs, { k })).elbow).toBe(5);
  });

  it('ends where the distinct rows do', async () => {
    const { runs, warnings, model } = await sweep([[0], [0], [Number.NaN], [4], [4], [9], [9]], { missing: 'drop' });
    expect([runs.map(({ k }) => k), [...model.labels]]).toEqual([
      [2, 3],
      [0, 0, -1, 1, 1, 2, 2],
    ]);
    expect(warnings.at(-1)).toContain('ends at k = 3');
  });

  it.each([3, '3', '5..2', '0..4', '2..x', '', [2, 2.5], '2..99999999999'])('refuses k = %j', async (k) => {
    await expect(sweep(blobs, { k })).rejects.toMatchObject({ code: 'INVALID_OPTION' });
  });

  it('is a command whose assignments use the suggested k', () => {
    const cwd = scratch({ 'in.csv': 'x,y\n0,0\n0,1\n1,0\n9,9\n9,8\n8,9\n' });
    const { stdout } = wasmeans(['sweep', 'in.csv', '-k', '2..4', '--assignments', '-'], { cwd });
    expect(stdout.match(/\d$/gm).join('')).toMatch(/^(000111|111000)$/);
    expect(wasmeans(['sweep', 'in.csv', '-k', '2..4'], { cwd }).stdout).toMatch(
      /> 2 +2\.66667 [\s\S]*Suggested: k = 2/,
    );
  });
});

it('repeats a fit over consecutive seeds, and keeps the cheapest', async () => {
  const options = { k: 5, initMode: 'random' };
  const result = await fitSeeds(blobs, { ...options, seed: 7, seeds: 5, labels: blobs.labels });
  const costs = [];
  for (let seed = 7; seed < 12; seed++) costs.push((await kmeans(blobs, { ...options, seed })).summary.trainingCost);
  expect(result.runs.map(({ trainingCost }) => trainingCost)).toEqual(costs);
  const [min, , median, , max] = costs.toSorted((left, right) => left - right);
  const mean = costs.reduce((total, cost) => total + cost) / 5;
  const stddev = Math.hypot(...costs.map((cost) => cost - mean)) / 2;
  expect(result.spread.trainingCost).toEqual({
    min,
    median,
    max,
    mean: expect.closeTo(mean, 9),
    stddev: expect.closeTo(stddev, 9),
  });
  expect(max).toBeGreaterThan(min);
  expect(result.model.summary.seed).toBe(7 + costs.indexOf(min));
  expect(formatSeeds(result)).toMatch(/^NMI( +[\d.]+){5}$/m);
});

describe('fitGroups', () => {
  it('gives each group what filtering to it gives, preparation included', async () => {
    const lines = Array.from(blobs.labels, (label, row) =>
      [
        `g${row % 3}`,
        row === 4 ? '' : blobs.values[row * 6],
        blobs.values[row * 6 + 1],
        1 + (row % 4),
        label,
        row % 7,
      ].join(),
    );
    const file = join(scratch({ 'in.csv': `team,x,y,w,kind,gain\n${lines.join('\n')}\n` }), 'in.csv');
    const reading = { columns: 'x,y', weight: 'w', label: 'kind', outcome: 'gain' };
    const fitting = { k: 3, scale: 'zscore' };
    const { groups } = await fitGroups(await readDataset(file, { ...reading, groupBy: 'team' }), fitting);
    const filtered = await readDataset(file, { ...reading, ...fitting, where: 'team=g1' });
    const model = await kmeans(filtered, fitting);
    const { nmi, silhouette, outcomeMeans } = await evaluate(model, filtered);
    expect(groups[1]).toMatchObject({
      ...untimed(model.summary),
      warnings: [],
      group: 'g1',
      droppedRows: 1,
      silhouette,
      outcomeMeans,
    });
    expect(groups[1].nmi).toBeCloseTo(nmi, 12);
  });

  it('finds a group across shards', async ({ onTestFinished }) => {
    const { shardBytes } = tuning;
    onTestFinished(() => void Object.assign(tuning, { shardBytes }));
    tuning.shardBytes = 512;
    const rows = Array.from({ length: 30 }, (_, row) => [row]);
    const { groups } = await fitGroups(rows, { k: 1, groups: rows.map(([row]) => [10, 9, 100][row % 3]) });
    expect(groups.map(({ group, clusterCenters }) => [group, clusterCenters[0][0]])).toEqual([
      ['9', 14.5],
      ['10', 13.5],
      ['100', 15.5],
    ]);
  });

  it('skips what it cannot fit, and fails only if nothing is left', async () => {
    const rows = [[1], [2], [3], [4], [5], [6]];
    const options = { k: 2, groups: ['ok', 'ok', 'small', null, 'light', 'light'], weights: [1, 1, 1, 1, 0, 0] };
    const { skipped, labels, warnings, models } = await fitGroups(rows, options);
    expect([[...models.keys()], skipped.map(({ group }) => group)]).toEqual([['ok'], ['light', 'small']]);
    expect([...labels]).toEqual([0, 1, -1, -1, -1, -1]);
    expect(warnings).toContain('Skipped 1 group ("small"): There are too few rows for 2 clusters.');
    await expect(fitGroups(rows, { ...options, k: 3 })).rejects.toThrow(/No group .* too few rows/);
  });

  it('prints no control character of a name or a cell', async () => {
    const sly = '\x1b[2J';
    const csv = `g${sly},x${sly},l${sly},o${sly}\n${[1, 2].map((x) => `a${sly},${x},b${sly},1\n`).join('')}`;
    const dataset = await readDataset(join(scratch({ 'in.csv': csv }), 'in.csv'), {
      groupBy: '1',
      label: '3',
      outcome: '4',
    });
    const result = await fitGroups(dataset, { k: 2 });
    const text = formatGroups(result) + formatEvaluation(result.groups[0]);
    expect(text).not.toContain('\x1b');
    for (const name of 'gxloab') expect(text).toContain(`${name}\\u001b[2J`);
  });
});
