// Data that once cost far more time or memory than its size. Benchmarks watch the time; these check the results.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { distinct } from '../../src/cluster/distinct.js';
import { contentsOf } from '../../src/dataset/dataset.js';
import { checkpoint, host, useHost } from '../../src/engine/host.js';
import { countDistinctRows } from '../../src/engine/passes/distinct-rows.js';
import { openSpace } from '../../src/engine/space.js';
import { createDataset, kmeans } from '../../src/index.js';
import { seededRandom, uniformRows } from '../support/awkward.js';
import { exactMean, nearest, squaredDistance } from '../support/reference.js';

const spaceOf = async (rows, weights?) =>
  openSpace(contentsOf(await createDataset(rows, { weights })).table, 'euclidean');

describe('values far outside the range of the rest', () => {
  it.each([1e13, 1e15, 1e17, 1e20, 9.97e36])('labels every row exactly when %d becomes a centre', async (fill) => {
    for (const [d, k] of [
      [3, 5],
      [8, 50],
      [40, 30],
    ]) {
      const rows = uniformRows(600, d).map((row, index) => (index % 50 === 7 ? row.with(index % 3, fill) : row));
      const model = await kmeans(rows, { k, initMode: 'k-means++', maxIter: 5, tol: 0 });
      expect(model.clusterCenters.some((center) => center.includes(fill))).toBe(true);
      expect(Array.from(model.labels)).toEqual(rows.map((row) => nearest(row, model.clusterCenters)));
    }
  });

  it.each([1e-300, 1e100])('spends no folds on the bits between %d and the rest', async (odd) => {
    const rows = uniformRows(1000, 2).with(5, [odd, 1]);
    const plain = (await spaceOf(uniformRows(1000, 2))).grid.magic.length;
    expect((await spaceOf(rows)).grid.magic.length).toBeLessThanOrEqual(plain + 2);
  });

  it('has exact means, whichever magnitudes the values and weights have', () => {
    const exponents = (least, most) => fc.array(fc.integer({ min: least, max: most }), { minLength: 1, maxLength: 4 });
    const cases = fc.tuple(exponents(-900, 300), fc.option(exponents(-200, 200), { nil: undefined }), fc.nat());
    const property = fc.asyncProperty(cases, async ([ofValues, ofWeights, seed]) => {
      const random = seededRandom(seed);
      const draw = (choices) => (1 + random()) * 2 ** choices[Math.floor(random() * choices.length)];
      // The largest values cancel, so that every smaller one shows in the mean.
      const large = Array.from({ length: 10 }, () => draw(ofValues));
      const values = [...large, ...large.map((value) => -value), 1, -1, draw([Math.min(...ofValues)])];
      const shares = ofWeights && [...large.map(() => draw(ofWeights))];
      const weights = shares && [...shares, ...shares, 1, 1, Math.max(...shares, 1)];
      const rows = values.map((value) => [value]);
      const model = await kmeans(rows, { initialCenters: [[0]], weights, maxIter: 1 });
      expect(model.clusterCenters[0][0] / exactMean(values, weights)).toBe(1);
    });
    return fc.assert(property, { seed: 3, numRuns: 60 });
  });

  it.each([1e-300, 1e-315, 5e-324])('has the right mean for a cluster whose weights are %d', async (tiny) => {
    const rows = [[10.3], [10.3], [20.1], [20.7], [0]];
    const weights = [tiny, tiny, tiny, 3 * tiny, 1];
    const model = await kmeans(rows, { initialCenters: [[10], [20], [0]], weights, tol: 0 });
    expect(model.clusterCenters).toEqual([[10.3], [exactMean([20.1, 20.7], weights.slice(2, 4))], [0]]);
  });
});

describe('distinct rows', () => {
  it.each([0, 2e-14, 1e-3])('keeps those that comparing all pairs would, within %d', async (noise) => {
    const random = seededRandom(5);
    const points = uniformRows(60, 3).map((row) => row.map((value) => (value < 0.3 ? 0 : value / 2)));
    const nudges = [0, 0, -0, 1e-200, Math.sqrt(noise) / 2];
    const nudged = (value) => value + nudges[Math.floor(random() * nudges.length)];
    const rows = Array.from({ length: 600 }, (_, index) => Float64Array.from(points[index % 60], nudged));
    const expected = [];
    for (const row of rows) if (expected.every((other) => squaredDistance(row, other) > noise)) expected.push(row);
    expect(await distinct(rows, noise)).toEqual(expected);
  });

  it('counts those of positive weight that differ by however little', async () => {
    const rows = [0, -0, 1e-200, 2e-200, 2e-200, 7].map((value) => [1, value]);
    const space = await spaceOf(rows, [1, 1, 1, 1, 1, 0]);
    expect([await countDistinctRows(space, 10, {}), await countDistinctRows(space, 2, {})]).toEqual([3, 2]);
  });
});

it('gives the event loop a turn between callers that each use up a stretch', async () => {
  const [real, events] = [host(), []];
  const yieldToEventLoop = () => real.yieldToEventLoop().then(() => void events.push('turn'));
  const work = () => {
    for (const end = performance.now() + 16; performance.now() < end; );
    events.push('work');
  };
  work();
  useHost({ ...real, yieldToEventLoop });
  await Promise.all([1, 2, 3, 4, 5, 6].map(() => checkpoint().then(work))).finally(() => useHost(real));
  expect(events.join()).not.toContain('work,work');
});

it('only warns when k is above the number of distinct rows, however tiny a value is', async () => {
  const rows = [1, 1, 2, 2, 3].map((value) => [value, value === 3 ? 1e-200 : 0]);
  const { clusterCenters, summary } = await kmeans(rows, { k: 5 });
  expect([clusterCenters.length, summary.warnings.join()]).toEqual([3, expect.stringMatching(/only 3 distinct rows/)]);
});
