import { expect, test } from 'vitest';
import { describe, explore, kmeans, sweep } from '../../src/index.js';
import { NOISES, noise, planted } from '../support/clouds.mjs';

const groupsOf = async (rows, options) =>
  (await describe(await kmeans(rows, { effort: 'quick', ...options }), rows, { weights: options.weights }))
    .distinctGroups;

test.each(Object.keys(NOISES))('%s rows are one cloud', async (kind) => {
  expect(await groupsOf(noise(kind, 1000, 2), { k: 5 })).toHaveLength(1);
  expect(await groupsOf(noise(kind, 150, 60), { k: 3 })).toHaveLength(1);
});

test('planted groups are told apart, and the slices of one are not', async () => {
  const rows = planted([400, 100, 100], 5);
  expect(await groupsOf(rows, { k: 3 })).toEqual([[0], [1], [2]]);
  expect(await groupsOf(rows, { k: 4, sortClusters: 'c1' })).toEqual([[0, 1], [2], [3]]);
});

test('a stray row between two groups does not join them', async () => {
  const rows = [...planted([100, 100], 2, 100), [40, 30]];
  expect(await groupsOf(rows, { k: 3 })).toHaveLength(2);
});

test('weights count: an even grid with two heavy bands has two groups', async () => {
  const rows = noise('uniform', 600, 1);
  const weights = rows.map(([x]) => (Math.abs(x - 0.5) < 0.2 ? 0.01 : 1));
  expect([await groupsOf(rows, { k: 2 }), await groupsOf(rows, { k: 2, weights })]).toEqual([[[0, 1]], [[0], [1]]]);
});

test('a sweep of noise says so first, and suggests 1 if it may', async () => {
  const { distinct, suggestedK, reasons, model } = await sweep(noise('uniform', 400, 2), { k: '1..5' });
  expect([distinct, suggestedK, model.k]).toEqual([false, 1, 1]);
  expect(reasons[0]).toMatch(/no distinct groups/);
});

test('explore widens its range while it finds more groups', async () => {
  const { suggestedK, fit, command } = await explore(planted(new Array(13).fill(40), 1, 9), { seed: 3 });
  expect([suggestedK, fit.distinctGroups.length]).toEqual([13, 13]);
  expect(command).toBe('wasmeans fit data.csv -k 13 --seed 3 --preset auto');
});
