import { describe, expect, it } from 'vitest';
import { mixture } from '../../../bench/data/generators.mjs';
import { isRight, trueMeans } from '../../../bench/data/truth.mjs';
import { fewRows, plantedCost, topics } from '../../../bench/peers/quality/planted.mjs';
import { kmeans } from '../../../src/index.js';
import { ALWAYS_ON_WORKERS, bitsOf, withTuning } from '../../support/awkward.js';

const EFFORTS = ['quick', 'normal', 'thorough'];
const fitSet = ({ values, dimensions }, options) => kmeans({ values, dimensions }, options);
const costOf = async (set, options) => (await fitSet(set, options)).summary.trainingCost;

describe('the default start on wide rows', () => {
  it.each([
    ['topics of falling size', topics, { rows: 2500, dimensions: 96, k: 16, spread: 1.5 }],
    ['far more columns than rows', fewRows, { rows: 60, dimensions: 1500, k: 5, spread: 3.5 }],
  ])('reaches the planted cost of %s, which k-means++ misses', async (_, generate, shape) => {
    const set = generate(shape);
    const limit = plantedCost(set) * 1.0001;
    expect(await costOf(set, { k: shape.k, initMode: 'k-means++' })).toBeGreaterThan(limit);
    for (let seed = 0; seed < 3; seed++) expect(await costOf(set, { k: shape.k, seed })).toBeLessThan(limit);
  });

  it('finds topics under cosine, in float32 rows of any length', async () => {
    const set = topics({ rows: 2000, dimensions: 97, k: 12, spread: 1.5 });
    const values = Float32Array.from(set.values, (value, at) => value * (1 + (Math.floor(at / 97) % 7) ** 3));
    const { clusterCenters } = await fitSet({ values, dimensions: 97 }, { k: 12, distanceMeasure: 'cosine' });
    const directions = trueMeans(set).map((mean) => mean.map((value) => value / Math.hypot(...mean)));
    expect(isRight(clusterCenters, directions)).toBe(true);
  });

  it.each(EFFORTS)('has the same bits in any shards and memories at %s effort', async (effort) => {
    const set = mixture(240, { dimensions: 21, clusters: 30, spread: 1.5 });
    const weights = Array.from({ length: 240 }, (_, row) => (row % 5) / 3);
    const sizes = { ...ALWAYS_ON_WORKERS, shardBytes: 9000, arenaRowBytes: 20_000 };
    for (const distanceMeasure of ['euclidean', 'cosine']) {
      const options = { k: 3, effort, weights, distanceMeasure };
      const expected = bitsOf(await fitSet(set, options));
      expect(bitsOf(await withTuning(sizes, () => fitSet(set, { ...options, threads: 2 })))).toBe(expected);
    }
  });

  it('ends lower with each level of effort, and below random rows at the least', async () => {
    const set = mixture(1200, { dimensions: 24, clusters: 300, spread: 1 });
    const costs = [await costOf(set, { k: 40, initMode: 'random' })];
    for (const effort of EFFORTS) costs.push(await costOf(set, { k: 40, effort }));
    for (let level = 1; level < costs.length; level++) expect(costs[level]).toBeLessThan(costs[level - 1]);
  });
});
