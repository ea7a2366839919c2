import { describe, expect, it } from 'vitest';
import { randomKey, uniformAt } from '../../../src/base/random.js';
import { PrioritySampler, sampleOf } from '../../../src/cluster/refine/priority-sample.js';

const ROWS = Array.from({ length: 400 }, (_, row) => row);
const SIZE = 12;
/** Row 0 has no mass in either lane, and row 7 has nearly all of the second. */
const firstMass = (row) => (row === 0 ? 0 : 1);
const secondMass = (row) => (row === 7 ? 1e30 : row % 20);

function candidatesOf(rows, key) {
  const sampler = PrioritySampler.open(SIZE);
  for (const row of rows)
    sampler.enter(row, uniformAt(key, row) / firstMass(row), uniformAt(key, row) / secondMass(row));
  return sampler.finish();
}

const pairsOf = ({ rows, chances }) => Array.from(rows, (row, index) => [row, chances[index]]);
const drawnFrom = (rows, key) => pairsOf(sampleOf(candidatesOf(rows, key), SIZE, key));

describe('a priority sample', () => {
  it('is bounded, certain of a dominant row, and never takes one without mass', () => {
    for (let seed = 0; seed < 30; seed++) {
      const chances = new Map(drawnFrom(ROWS, randomKey(seed)));
      expect(chances.size).toBeGreaterThanOrEqual(SIZE);
      expect(chances.size).toBeLessThanOrEqual(2 * SIZE);
      expect([chances.get(7), chances.get(0)]).toEqual([1, undefined]);
    }
  });

  it('gives unbiased sums', () => {
    const draws = 1500;
    let estimate = 0;
    for (let seed = 0; seed < draws; seed++) {
      for (const [row, chance] of drawnFrom(ROWS, randomKey(seed))) estimate += row / chance / draws;
    }
    // The standard error is about 0.8%. A limit taken one place early would be 9% out.
    expect(Math.abs(estimate / ((399 * 400) / 2) - 1)).toBeLessThan(0.025);
  });

  it('draws the same rows however the rows are divided', () => {
    const key = randomKey(5);
    const sampler = PrioritySampler.open(SIZE);
    for (const part of [2, 0, 1]) sampler.enterAll(candidatesOf(ROWS.filter((row) => row % 3 === part).reverse(), key));
    expect(pairsOf(sampleOf(sampler.finish(), SIZE, key))).toEqual(drawnFrom(ROWS, key));
  });

  it('takes every row when there is room for all', () => {
    expect(drawnFrom([3, 1, 20], randomKey(1))).toEqual([1, 3, 20].map((row) => [row, 1]));
  });
});
