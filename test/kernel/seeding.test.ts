import { expect, it } from 'vitest';
import { randomKey, uniformAt } from '../../src/base/random.js';
import { contentsOf } from '../../src/dataset/dataset.js';
import { approachTask, drawTask, trialTask } from '../../src/engine/passes/seeding.js';
import { openSpace } from '../../src/engine/space.js';
import { createDataset } from '../../src/index.js';
import { eachTotal } from '../../src/kernel/accumulators.js';
import { seededRandom, uniformRows } from '../support/awkward.js';

const square = (row, center) => row.reduce((total, value, column) => total + (value - center[column]) ** 2, 0);

/** Rows whose `closest` is the squared distance to `center`. */
async function seededAt(rows, center, weights?) {
  const { table } = contentsOf(await createDataset(rows, { weights }));
  const { view } = await openSpace(table, 'euclidean');
  const [closest, wins] = [await table.allocate(8), await table.allocate(4)];
  await table.run(approachTask, { values: view.values, centers: Float64Array.from(center), closest, first: true });
  return { table, view, closest, wins };
}

it.each([
  ['cost', false, 0],
  ['cost', true, 2 ** 31 - 9000],
  ['cost', true, 2 ** 32 - 9000],
  ['weight', true, 2 ** 40],
  ['weight', false, 0],
])('draws by %s (weighted: %s, from row %d) what ranking every row would', async (by, weighted, firstRow) => {
  const rows = uniformRows(20_003, 1).map(([value]) => [value ** -2]);
  const random = seededRandom(3);
  const weights = weighted ? rows.map(() => 10 ** (6 * random() - 3)) : undefined;
  const { table, closest } = await seededAt(rows, [0], weights);
  table.firstRow = firstRow;
  const key = randomKey(7);
  const massOf = (row) => (weights?.[row] ?? 1) * (by === 'cost' ? rows[row][0] ** 2 : 1);
  const keys = rows.map((_, row) => [-Math.log1p(-uniformAt(key, firstRow + row)) / massOf(row), firstRow + row]);
  const drawn = await table.run(drawTask, { count: 200, closest, noise: 0, rule: { by, key } });
  const winners = keys.sort(([left], [right]) => left - right).slice(0, 200);
  expect(drawn.map(({ row }) => row)).toEqual(winners.map(([, row]) => row));
});

it.each([
  ['near the middle', 0],
  ['in a tight cluster far from it', 1e7],
])('tells what trials %s would save, and accepts one exactly', async (_, offset) => {
  const rows = uniformRows(3001, 5).map((row, index) => row.map((value) => value + (index % 3 === 0 ? offset : 0)));
  const { table, view, closest, wins } = await seededAt(rows, rows[0]);
  // The far cluster alone counts, as the others' gains would hide its errors.
  const [{ buffer, address }] = table.blocks();
  const current = new Float64Array(buffer, address(closest), rows.length);
  const before = rows.map((row, index) => (index % 3 === 0 ? square(row, rows[0]) : 0));
  current.set(before);
  const trials = [3, 6, 9, 12, 15].map((row) => rows[row]);
  const gains = eachTotal(
    await table.run(trialTask, { view, centers: new Float64Array(trials.flat()), closest, wins }),
  );
  const after = (trial) => rows.map((row, index) => Math.min(before[index], square(row, trials[trial])));
  for (const [trial, gain] of gains.entries()) {
    expect(gain / after(trial).reduce((total, cost, row) => total + before[row] - cost, 0)).toBeCloseTo(1, 4);
  }
  const accept = { values: view.values, center: Float64Array.from(trials[4]), trial: 4, wins };
  await table.run(drawTask, { count: 1, closest, noise: 0, rule: { by: 'distance' }, accept });
  expect(Array.from(current)).toEqual(after(4).map((cost) => expect.closeTo(cost, 13)));
});
