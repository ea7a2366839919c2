// Each move of the search, against costs that are summed from the rows for every clustering tried.
import { describe, expect, it } from 'vitest';
import { Random } from '../../../bench/data/random.mjs';
import { range } from '../../../src/base/lists.js';
import { randomKey } from '../../../src/base/random.js';
import { mergeDownTo } from '../../../src/cluster/refine/merge.js';
import { MovingClusters } from '../../../src/cluster/refine/row-passes.js';
import { withLocalSpace } from '../../../src/cluster/refine/sample.js';
import { Splitter } from '../../../src/cluster/refine/split.js';
import { openSpace } from '../../../src/engine/space.js';
import { tableOfMatrix } from '../../../src/engine/storage/copy.js';

const ROWS = 48;
const K = 8;
const START = Int32Array.from(range(ROWS), (row) => row % K);

/** Calls `use` with a space, and a function that gives the weighted squared distances of any labels. */
async function withRows(measure, dimensions, use) {
  const random = new Random(dimensions);
  let rows = range(ROWS).map(() => range(dimensions).map(() => 1 + random.normal()));
  const weights = Float64Array.from(rows, () => 0.8 + 0.4 * random.uniform());
  const table = await tableOfMatrix({ values: Float64Array.from(rows.flat()), dimensions }, 'f64', weights);
  const scaled = (vector, length) => vector.map((value) => value / length);
  if (measure === 'cosine') rows = rows.map((row) => scaled(row, Math.hypot(...row)));
  function costOf(labels) {
    let cost = 0;
    for (const label of new Set(labels)) {
      const members = range(ROWS).filter((row) => labels[row] === label);
      const total = (term) => members.reduce((sum, row) => sum + weights[row] * term(rows[row]), 0);
      const sums = range(dimensions).map((column) => total((row) => row[column]));
      const center = scaled(sums, measure === 'cosine' ? Math.hypot(...sums) : total(() => 1));
      cost += total((row) => Math.hypot(...row.map((value, column) => value - center[column])) ** 2);
    }
    return cost;
  }
  try {
    await use({ ...(await openSpace(table, measure)), engine: table }, costOf);
  } finally {
    table.dispose();
  }
}

const clusteringOf = (space) =>
  MovingClusters.of(space, START, K, {}, async ({ clusters }) => ({ clusters, labels: START }));

describe.each([
  ['euclidean', 1],
  ['euclidean', 7],
  ['cosine', 6],
  ['cosine', 9],
])('under %s distance in %i columns', (measure, dimensions) => {
  it('a sweep moves each row to the other half exactly when that lowers the cost', () =>
    withRows(measure, dimensions, async (space, costOf) => {
      const start = START.map((label) => label & 3);
      let expected = start;
      for (const row of range(ROWS)) {
        const moved = expected.with(row, expected[row] ^ 1);
        if (costOf(moved) < costOf(expected)) expected = moved;
      }
      await MovingClusters.of(space, start, 4, {}, async (moving) => {
        expect((await moving.sweep()).saved).toBeCloseTo(costOf(start) - costOf(expected), 9);
        expect(space.engine.readIntegers(moving.labels)).toEqual(expected);
      });
      expect(expected).not.toEqual(start);
    }));

  it('sweeps over listed candidates end where no single move pays', () =>
    withRows(measure, dimensions, async (space, costOf) => {
      const candidates = { slot: await space.engine.allocate(4), width: 1 };
      const labels = await MovingClusters.of(
        space,
        START.map((label) => label % 5),
        5,
        {},
        async (moving) => {
          do await moving.list(candidates, 0.25);
          while ((await moving.sweep(candidates)).saved > 0);
          return space.engine.readIntegers(moving.labels);
        },
      );
      const moves = range(ROWS).flatMap((row) => range(5).map((label) => costOf(labels.with(row, label))));
      expect(Math.min(...moves)).toBeCloseTo(costOf(labels), 9);
    }));

  it('a split saves what it says', () =>
    withRows(measure, dimensions, async (space, costOf) => {
      const splitter = new Splitter(space, await clusteringOf(space));
      await splitter.try([5, 1, 2], 2, randomKey(1), {});
      splitter.split([2, 5]);
      expect(new Set(splitter.labels).size).toBe(K + 2);
      expect(costOf(START) - costOf(splitter.labels)).toBeCloseTo(splitter.gains[2] + splitter.gains[5], 9);
    }));

  it('merging takes the cheapest pair each time', () =>
    withRows(measure, dimensions, async (space, costOf) => {
      let expected = START;
      for (let left = K; left > 3; left--) {
        const used = [...new Set(expected)];
        const merge = (from, to) => expected.map((label) => (label === from ? to : label));
        const options = used.flatMap((from, at) => used.slice(0, at).map((to) => merge(from, to)));
        expected = options.reduce((best, option) => (costOf(option) < costOf(best) ? option : best));
      }
      const { labels, added } = await mergeDownTo(space, await clusteringOf(space), 3, new Array(K).fill(1), {});
      expect(costOf(labels)).toBeCloseTo(costOf(expected), 9);
      expect(added).toBeCloseTo(costOf(expected) - costOf(START), 9);
    }));

  it('a copy of all the rows, as Spark needs, gives the same bits as the rows themselves', () =>
    withRows(measure, dimensions, async (space) => {
      const { engine } = space;
      const remote = { shape: engine.shape, run: engine.run.bind(engine) };
      const all = { rows: Float64Array.from(range(ROWS)) };
      const describeSpace = async (local) => [local.view.frame, local.grid, await clusteringOf(local)];
      expect(await withLocalSpace({ ...space, engine: remote }, all, {}, describeSpace)).toEqual(
        await withLocalSpace(space, all, {}, describeSpace),
      );
    }));
});
