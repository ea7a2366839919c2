// The named ways to start. Each returns fewer than k centres only if there are fewer distinct rows of positive weight.
import { highest, range } from '../base/lists.js';
import { type RandomKey, randomKey } from '../base/random.js';
import type { RunOptions } from '../base/types.js';
import { checkpoint, shouldYield } from '../engine/host.js';
import { countTask } from '../engine/passes/assign.js';
import { gatherRows } from '../engine/passes/gather.js';
import { approachTask, type DrawRequest, drawTask, trialTask } from '../engine/passes/seeding.js';
import { withSlots } from '../engine/slots.js';
import { openSpace, type Space } from '../engine/space.js';
import { tableOfMatrix } from '../engine/storage/copy.js';
import { eachTotal } from '../kernel/accumulators.js';
import { labelRows } from './assignment.js';
import { centerAt, joinCenters, unitCenters } from './centers.js';
import { distinct } from './distinct.js';
import { partitionRows, runLloyd } from './lloyd.js';

/** Drawn rows, as centres. */
async function draw(space: Space, request: Omit<DrawRequest, 'noise'>, run: RunOptions): Promise<Float64Array[]> {
  const { engine, view, noise, shape } = space;
  const rows = (await engine.run(drawTask, { ...request, noise }, run)).map(({ row }) => row);
  if (shouldYield()) await checkpoint(run.signal);
  const { values } = await gatherRows(engine, rows, { values: view.values }, run);
  if (shouldYield()) await checkpoint(run.signal);
  const centers = space.distanceMeasure === 'cosine' ? unitCenters(values, shape.dimensions) : values;
  return rows.map((_, index) => centerAt(centers, shape.dimensions, index));
}

/** Greedy k-means++: each centre is the best of a few rows drawn in proportion to their cost. */
export function kMeansPlusPlus(space: Space, k: number, key: RandomKey, run: RunOptions): Promise<Float64Array> {
  const { engine, view } = space;
  const count = 2 + Math.floor(Math.log(Math.min(k, space.shape.rows)));
  return withSlots(engine, [8, 4], async (closest, wins) => {
    const chosen = await draw(space, { count: 1, rule: { by: 'weight', key } }, run);
    if (k > 1) await engine.run(approachTask, { values: view.values, centers: chosen[0], closest, first: true }, run);
    let accept: DrawRequest['accept'];
    while (chosen.length < k) {
      const trials = await draw(
        space,
        { count, closest, accept, rule: { by: 'cost', key: randomKey(key, chosen.length) } },
        run,
      );
      if (trials.length === 0) break;
      const gains = eachTotal(await engine.run(trialTask, { view, centers: joinCenters(trials), closest, wins }, run));
      const trial = highest(range(trials.length), (index) => gains[index]) as number;
      accept = { values: view.values, center: trials[trial], trial, wins };
      chosen.push(trials[trial]);
      run.onProgress?.({ stage: 'seeding', done: chosen.length, total: k });
    }
    return joinCenters(chosen);
  });
}

/**
 * Draws distinct rows in rounds, for as long as `nextRound` asks for more and some row differs from all that were drawn.
 * Every round adds a row, so it ends.
 */
async function drawInRounds(
  space: Space,
  key: RandomKey,
  run: RunOptions,
  nextRound: (round: number, drawn: number) => { count: number; by: 'weight' | 'cost'; room: number } | undefined,
): Promise<Float64Array[]> {
  const { engine, view } = space;
  return withSlots(engine, [8, 4], async (closest, labels) => {
    const chosen: Float64Array[] = [];
    let fresh: Float64Array[] = [];
    for (let round = 0, plan = nextRound(0, 0); plan; plan = nextRound(++round, chosen.length)) {
      if (round > 0) {
        const centers = joinCenters(fresh);
        await labelRows(space, centers, labels, run);
        await engine.run(approachTask, { values: view.values, centers, labels, closest, first: round === 1 }, run);
      }
      const rule = { by: plan.by, key: randomKey(key, round) };
      const rows = await draw(
        space,
        { count: Math.min(plan.count, space.shape.rows), closest: round > 0 ? closest : undefined, rule },
        run,
      );
      fresh = (await distinct(rows, space.noise, run.signal)).slice(0, plan.room);
      if (fresh.length === 0) break;
      for (const row of fresh) chosen.push(row);
    }
    return chosen;
  });
}

/** k distinct rows, drawn in proportion to their weight. */
export async function randomRows(space: Space, k: number, key: RandomKey, run: RunOptions): Promise<Float64Array> {
  const rows = await drawInRounds(space, key, run, (_, drawn) =>
    drawn < k ? { count: k, by: 'weight', room: k - drawn } : undefined,
  );
  return joinCenters(rows);
}

/** The weight of the rows that are nearest to each centre. Counting spares the sums of their values. */
async function weighCenters(space: Space, centers: Float64Array, run: RunOptions): Promise<Float64Array> {
  const { engine, shape } = space;
  if (shape.weighted) {
    const { labels, moments } = await partitionRows(space, centers, run);
    engine.release(labels);
    return moments.weights;
  }
  return withSlots(engine, [4], async (labels) => {
    await labelRows(space, centers, labels, run);
    return engine.run(countTask, { labels, k: centers.length / shape.dimensions }, run);
  });
}

/** k-means||: each round draws 2k candidates by cost; these are weighted by the rows nearest to them, and clustered. */
export async function kMeansParallel(
  space: Space,
  k: number,
  steps: number,
  key: RandomKey,
  run: RunOptions,
): Promise<Float64Array> {
  const candidates = await drawInRounds(space, key, run, (round, drawn) => {
    if (round === 0) return { count: 1, by: 'weight', room: 1 };
    return round <= steps || drawn < k ? { count: 2 * k, by: 'cost', room: 2 * k } : undefined;
  });
  const values = joinCenters(candidates);
  if (candidates.length <= k) return values;
  const weights = await weighCenters(space, values, run);
  const table = await tableOfMatrix({ values, dimensions: space.shape.dimensions }, 'f64', weights);
  try {
    const quietly = { ...run, onProgress: undefined };
    const local = await openSpace(table, space.distanceMeasure, { ...quietly, inPlace: true });
    const start = await kMeansPlusPlus(local, k, randomKey(key, 'candidates'), quietly);
    const settings = { maxIter: 30, stop: 'shift', tol: 0, empty: 'relocate', algorithm: 'auto' } as const;
    return (await runLloyd(local, start, settings, quietly)).centers;
  } finally {
    table.dispose();
  }
}
