import { describe, expect, it } from 'vitest';
import { randomKey, uniformAt } from '../../../src/base/random.js';
import { PrioritySampler, winnersOf } from '../../../src/cluster/refine/priority-sample.js';

const ROWS = Array.from({ length: 400 }, (_, row) => row);
const PLACES = 12;
/** Row 0 has no mass in either lane, and row 7 has nearly all of the second. */
const firstMass = (row) => (row === 0 ? 0 : 1);
const secondMass = (row) => (row === 7 ? 1e30 : row % 20);

function entrantsOf(rows, key) {
  const race = PrioritySampler.open(PLACES);
  for (const row of rows) race.enter(row, uniformAt(key, row) / firstMass(row), uniformAt(key, row) / secondMass(row));
  return race.finish();
}

const pairsOf = ({ rows, chances }) => Array.from(rows, (row, index) => [row, chances[index]]);
const sampleOf = (rows, key) => pairsOf(winnersOf(entrantsOf(rows, key), PLACES, key));

describe('the race for places in a sample', () => {
  it('is bounded, certain of a dominant row, and never takes one without mass', () => {
    for (let seed = 0; seed < 30; seed++) {
      const chances = new Map(sampleOf(ROWS, randomKey(seed)));
      expect(chances.size).toBeGreaterThanOrEqual(PLACES);
      expect(chances.size).toBeLessThanOrEqual(2 * PLACES);
      expect([chances.get(7), chances.get(0)]).toEqual([1, undefined]);
    }
  });

  it('gives unbiased sums', () => {
    const draws = 1500;
    let estimate = 0;
    for (let seed = 0; seed < draws; seed++) {
      for (const [row, chance] of sampleOf(ROWS, randomKey(seed))) estimate += row / chance / draws;
    }
    // The standard error is about 0.8%. A limit taken one place early would be 9% out.
    expect(Math.abs(estimate / ((399 * 400) / 2) - 1)).toBeLessThan(0.025);
  });

  it('has the same winners however the rows are divided', () => {
    const key = randomKey(5);
    const race = PrioritySampler.open(PLACES);
    for (const part of [2, 0, 1]) race.enterAll(entrantsOf(ROWS.filter((row) => row % 3 === part).reverse(), key));
    expect(pairsOf(winnersOf(race.finish(), PLACES, key))).toEqual(sampleOf(ROWS, key));
  });

  it('takes every row when there are places for all', () => {
    expect(sampleOf([3, 1, 20], randomKey(1))).toEqual([1, 3, 20].map((row) => [row, 1]));
  });
});
