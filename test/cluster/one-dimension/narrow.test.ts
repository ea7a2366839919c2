import { describe, expect, it } from 'vitest';
import { Random } from '../../../bench/data/random.mjs';
import { possibleCuts } from '../../../src/cluster/one-dimension/narrow.js';
import { optimalCenters } from '../../../src/cluster/one-dimension/optimal.js';
import { Segments } from '../../../src/cluster/one-dimension/segments.js';

const LENGTH = 2500;

/** The best two cuts and their cost, by trying every pair. */
function bestOfThreeRuns({ values, weights }) {
  const [w, wx, wxx] = [0, 1, 2].map((power) => {
    const sums = new Float64Array(LENGTH + 1);
    for (let at = 0; at < LENGTH; at++) sums[at + 1] = sums[at] + weights[at] * values[at] ** power;
    return sums;
  });
  const explained = (from, to) => ((wx[to] - wx[from]) * (wx[to] - wx[from])) / (w[to] - w[from]);
  let best = { cost: Infinity };
  for (let first = 1; first < LENGTH; first++) {
    for (let second = first + 1; second < LENGTH; second++) {
      const cost = wxx[LENGTH] - explained(0, first) - explained(first, second) - explained(second, LENGTH);
      if (cost < best.cost) best = { cost, cuts: [first, second] };
    }
  }
  return best;
}

describe('ruling out cuts', () => {
  it.each([
    ['normal', (random) => random.normal(), 0.2],
    ['uniform', (random) => random.uniform(), 0.2],
    ['skewed', (random) => Math.exp(random.normal()), 0.75],
    ['five-peaked', (random) => 6 * random.below(5) + random.normal(), 0.75],
  ])('keeps the optimum of %s values, among few places', async (_, draw, share) => {
    for (let seed = 0; seed < 2; seed++) {
      const random = new Random(seed);
      const values = Float64Array.from({ length: LENGTH }, () => draw(random)).sort();
      const line = { values, weights: values.map(() => 1 + random.below(9)) };
      const { cost, cuts } = bestOfThreeRuns(line);
      const places = [...(await possibleCuts(line, await Segments.of(line), 3))];
      expect(places).toEqual(expect.arrayContaining([0, ...cuts, LENGTH]));
      expect(places.length).toBeLessThan(share * LENGTH);
      expect((await optimalCenters(line, 3)).cost / cost).toBeCloseTo(1, 10);
    }
  });
});
