import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { kmeans } from '../../../src/index.js';
import {
  ALWAYS_ON_WORKERS,
  awkwardCases,
  bitsOf,
  seededRandom,
  uniformRows,
  withTuning,
} from '../../support/awkward.js';
import { bestSaving, costMatrix, leastCost } from './oracle.js';

/** For a longer search, set WASMEANS_RUNS to a multiple of the usual number of cases. */
const effort = Number(process.env.WASMEANS_RUNS ?? 1);
const check = (cases, runs, property) =>
  fc.assert(fc.asyncProperty(cases, property), { seed: 40 + effort, numRuns: runs * effort, endOnFailure: true });

/** Limits that can be met, of each kind, with the sizes that they allow. */
function limitsFor(rows, k, seed) {
  const random = seededRandom(seed + 1);
  const [low, high] = [Math.floor(rows / k), Math.ceil(rows / k)];
  const [min, max] = [low - Math.floor(random() ** 2 * (low + 1)), high + Math.floor(random() ** 2 * high)];
  return [
    { options: { balanced: true }, min: low, max: high },
    { options: { minSize: min }, min, max: rows },
    { options: { maxSize: max }, min: 0, max },
    { options: { minSize: min, maxSize: max }, min, max },
  ][Math.floor(random() * 4)];
}

/** Checks the sizes and the reported cost against the labels, and returns the cost of each row in each cluster. */
function checkFit({ labels, clusterCenters, summary }, rows, weights, { min, max }) {
  const sizes = clusterCenters.map((_, cluster) => labels.filter((label) => label === cluster).length);
  expect(summary.clusterSizes).toEqual(sizes);
  expect(sizes.filter((size) => size < min || size > max)).toEqual([]);
  const costs = costMatrix(rows, clusterCenters, weights);
  const cost = costs.reduce((total, row, index) => total + row[labels[index]], 0);
  expect(Math.abs(summary.trainingCost - cost)).toBeLessThanOrEqual(cost * 1e-12);
  return costs;
}

function expectOptimal(model, rows, weights, limits) {
  const costs = checkFit(model, rows, weights, limits);
  expect(bestSaving(costs, model.labels, limits.min, limits.max, model.summary.trainingCost * 1e-12)).toBe(0);
}

describe('the oracles', () => {
  const costs = costMatrix([[0], [1], [2], [10]], [[0], [10]]);

  it('solve a case worked by hand, and tell its optimum from other labels', () => {
    expect([leastCost(costs, 0, 4), leastCost(costs, 2, 4), leastCost(costs, 0, 2)]).toEqual([5, 65, 65]);
    expect(bestSaving(costs, [0, 0, 1, 1], 2, 2, 0)).toBe(0);
    expect(bestSaving(costs, [0, 1, 0, 1], 2, 2, 0)).toBeGreaterThan(0);
    expect(bestSaving(costs, [0, 0, 1, 1], 1, 3, 0)).toBeGreaterThan(0);
  });
});

describe('assignment within size limits', () => {
  it('costs what the Hungarian method finds, after any number of iterations', () =>
    check(awkwardCases({ n: 30, d: 9, k: 6 }), 200, async ({ build, seed }) => {
      const { rows, matrix, start, weights } = build();
      const limits = limitsFor(rows.length, start.length, seed);
      const model = await kmeans(matrix, {
        initialCenters: start,
        weights,
        tol: 0,
        maxIter: seed % 5,
        ...limits.options,
      });
      const least = leastCost(checkFit(model, rows, weights, limits), limits.min, limits.max);
      expect(Math.abs(model.summary.trainingCost - least)).toBeLessThanOrEqual(least * 1e-11);
    }));

  it('leaves no cycle of moves that saves anything, with more clusters than a row lists', () =>
    check(awkwardCases({ n: 600, d: 12, k: 40 }), 40, async ({ build, seed }) => {
      const { rows, matrix, start, weights } = build();
      const limits = limitsFor(rows.length, start.length, seed);
      const model = await kmeans(matrix, {
        initialCenters: start,
        weights,
        tol: 0,
        maxIter: seed % 9,
        ...limits.options,
      });
      expectOptimal(model, rows, weights, limits);
    }));

  it('is as exact from every kind of start, with enough rows to sample', () =>
    check(awkwardCases({ n: 2500, d: 4, k: 4 }), 12, async ({ build, seed, k }) => {
      const { rows, matrix, weights } = build();
      const limits = limitsFor(rows.length, k, seed);
      const initMode = ['auto', 'k-means++', 'random', 'k-means-parallel'][seed % 4];
      expectOptimal(
        await kmeans(matrix, { k, weights, initMode, effort: 'quick', ...limits.options }),
        rows,
        weights,
        limits,
      );
    }));

  it('is as exact under cosine', async () => {
    const rows = uniformRows(300, 5).map((row) => row.map((value) => value ** 3));
    const { labels, clusterCenters } = await kmeans(rows, { k: 7, distanceMeasure: 'cosine', balanced: true });
    const units = rows.map((row) => row.map((value) => value / Math.hypot(...row)));
    expect(bestSaving(costMatrix(units, clusterCenters), labels, 42, 43, 1e-12)).toBe(0);
  });

  it('never raises the cost, and reports each iteration as a fit that stops there would', async () => {
    const rows = uniformRows(400, 2).map((row) => row.map((value) => value ** 3));
    const options = {
      initialCenters: rows.slice(0, 9),
      weights: rows.map((_, row) => row % 4),
      minSize: 35,
      maxSize: 50,
      tol: 0,
    };
    const { costHistory } = (await kmeans(rows, options)).summary;
    expect(costHistory.length).toBeGreaterThan(5);
    for (const [maxIter, cost] of costHistory.entries()) {
      expect(cost).toBeCloseTo((await kmeans(rows, { ...options, maxIter })).summary.trainingCost, 10);
      expect(cost).toBeLessThanOrEqual((costHistory[maxIter - 1] ?? Infinity) + 1e-12);
    }
  });

  it('gives the same bits without pruning, and on any threads and shards', () =>
    check(awkwardCases({ n: 3000, d: 6, k: 14 }), 8, async ({ build, seed }) => {
      const { rows, matrix, start, weights } = build();
      const options = {
        initialCenters: start,
        weights,
        tol: 0,
        maxIter: 6,
        ...limitsFor(rows.length, start.length, seed).options,
      };
      const expected = bitsOf(await kmeans(matrix, { ...options, threads: 1 }));
      expect(bitsOf(await kmeans(matrix, { ...options, algorithm: 'lloyd' }))).toBe(expected);
      const tuning = { ...ALWAYS_ON_WORKERS, shardBytes: 9000 };
      expect(bitsOf(await withTuning(tuning, () => kmeans(matrix, { ...options, threads: 3 })))).toBe(expected);
    }));
});
