import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { optimalCenters } from '../../../src/cluster/one-dimension/optimal.js';
import { Segments } from '../../../src/cluster/one-dimension/segments.js';
import { costsByK, exhaustiveCost, runCost } from './oracle.js';

const lineOf = (values, weights) => ({ values: Float64Array.from(values), weights: Float64Array.from(weights) });

const valueKinds = [
  fc.integer({ min: 0, max: 200 }),
  fc.integer({ min: 0, max: 4000 }).map((step) => 1.7e12 + step / 4),
  fc.tuple(fc.constantFrom(-1e15, -1e9, 0, 0, 0, 1e15), fc.nat(500)).map(([group, step]) => group + step),
  fc.integer({ min: -100, max: 100 }).map((power) => 1.5 ** power),
];
const weightKinds = [fc.constant(1), fc.integer({ min: 1, max: 9 }), fc.constantFrom(1e-8, 0.1, 1, 1e8)];

function lines(maxLength) {
  return fc.tuple(fc.constantFrom(...valueKinds), fc.constantFrom(...weightKinds)).chain(([value, weight]) =>
    fc
      .uniqueArray(fc.tuple(value, weight), { selector: ([value]) => value, minLength: 1, maxLength, size: 'max' })
      .map((points) => points.sort(([left], [right]) => left - right))
      .map((points) => [points.map(([value]) => value), points.map(([, weight]) => weight)]),
  );
}

function expectClose(actual, expected) {
  expect(Math.abs(actual - expected)).toBeLessThanOrEqual(1e-7 * expected);
}

/** The cost of the centres themselves, for values at which a centre's rounding does not matter. */
function costAt(values, centers) {
  return values.reduce((cost, value) => cost + Math.min(...centers.map((center) => (value - center) ** 2)), 0);
}

describe('the scatter of a run', () => {
  it('keeps its digits beside offsets, outliers and extreme weights', async () => {
    const property = fc.asyncProperty(lines(180), async ([values, weights]) => {
      const segments = await Segments.of(lineOf(values, weights));
      let worst = 0;
      for (let start = 0; start < values.length; start += 3) {
        for (let end = start + 2; end <= values.length; end++) {
          segments.measure(start, end, true);
          worst = Math.max(worst, Math.abs(segments.scatter / runCost(values, weights, start, end) - 1));
        }
      }
      expect(worst).toBeLessThan(1e-7);
    });
    await fc.assert(property, { seed: 1, numRuns: 30 });
  });
});

describe('the optimal partition of a line', () => {
  it('costs what exhaustive search finds', async () => {
    const property = fc.asyncProperty(lines(7), fc.integer({ min: 1, max: 3 }), async ([values, weights], k) => {
      expectClose((await optimalCenters(lineOf(values, weights), k)).cost, exhaustiveCost(values, weights, k));
    });
    await fc.assert(property, { seed: 2, numRuns: 100 });
  });

  it("costs what Bellman's programme finds, for every k", async () => {
    const property = fc.asyncProperty(lines(70), async ([values, weights]) => {
      const expected = costsByK(values, weights);
      for (let k = 1; k <= values.length; k++) {
        const { centers, cost } = await optimalCenters(lineOf(values, weights), k);
        expect(centers).toHaveLength(k);
        expectClose(cost, expected[k]);
      }
    });
    await fc.assert(property, { seed: 3, numRuns: 40 });
  });

  it('finds exactly k centres on an even grid, where many k share one price', async () => {
    const values = Array.from({ length: 60 }, (_, index) => index);
    const weights = values.map(() => 1);
    const expected = costsByK(values, weights);
    for (let k = 1; k <= 60; k++) {
      const { centers } = await optimalCenters(lineOf(values, weights), k);
      expect(new Set(centers).size).toBe(k);
      expectClose(costAt(values, centers), expected[k]);
    }
  });

  it('cuts a long even grid into equal runs', async () => {
    const values = Array.from({ length: 21_000 }, (_, index) => 1.7e12 + index);
    const { centers } = await optimalCenters(lineOf(values, new Array(21_000).fill(1)), 7);
    expect(centers).toEqual([0, 1, 2, 3, 4, 5, 6].map((run) => 1.7e12 + 3000 * run + 1499.5));
  });

  it('gives every value when k is larger', async () => {
    expect(await optimalCenters(lineOf([1, 5], [2, 3]), 9)).toEqual({ centers: [1, 5], cost: 0 });
  });
});
