// Spark's seeded starts. Unlike ours, they ignore weights and depend on how the rows are partitioned.
import type { RunOptions } from '../../base/types.js';
import { gatherRows } from '../../engine/passes/gather.js';
import { costTask } from '../../engine/passes/measure.js';
import { approachTask } from '../../engine/passes/seeding.js';
import { withSlots } from '../../engine/slots.js';
import type { Space } from '../../engine/space.js';
import { totalOf } from '../../kernel/accumulators.js';
import { labelRows } from '../assignment.js';
import { centerAt, joinCenters, unitCenters } from '../centers.js';
import { partitionRows } from '../lloyd.js';
import type { Settings } from '../options.js';
import type { Start } from '../start.js';
import { clusterCandidates } from './candidates.js';
import { XorShift } from './generators.js';
import { oversampleTask } from './oversample.js';
import { takeSample } from './sample.js';

/** Rows as they were stored, without later repeats. Spark compares bits, so −0 is not a repeat of 0. */
async function distinctRows({ engine, shape }: Space, rows: number[], run: RunOptions): Promise<Float64Array[]> {
  const { values } = await gatherRows(engine, rows, {}, run);
  const points = rows.map((_, index) => centerAt(values, shape.dimensions, index).slice());
  return [...new Map(points.map((point) => [new Int32Array(point.buffer).join(), point])).values()];
}

function asCenters({ distanceMeasure, shape }: Space, points: Float64Array[]): Float64Array {
  const centers = joinCenters(points);
  return distanceMeasure === 'cosine' ? unitCenters(centers, shape.dimensions) : centers;
}

function drawCandidates(space: Space, settings: Settings, seed: number, run: RunOptions): Promise<Float64Array[]> {
  const { k, initSteps, partitions = 1 } = settings;
  const { engine, shape } = space;
  const { values } = space.view;
  return withSlots(engine, [8, 4], async (costs, labels) => {
    let rows = takeSample({ rows: shape.rows, partitions }, 1, seed);
    for (let step = 0; step < initSteps; step++) {
      const centers = asCenters(space, await distinctRows(space, rows, run));
      await labelRows(space, centers, labels, run);
      const totalCost = totalOf(await engine.run(costTask, { values, centers, labels, ignoreWeights: true }, run));
      if (totalCost === 0) break;
      await engine.run(approachTask, { values, centers, labels, closest: costs, first: true }, run);
      const request = { costs, totalCost, k, partitions, seed: seed ^ (step << 16) };
      rows = rows.concat(await engine.run(oversampleTask, request, run));
      run.onProgress?.({ stage: 'seeding', done: step + 1, total: initSteps });
    }
    return distinctRows(space, rows, run);
  });
}

/** At most k centres, since Spark does not make up for repeats. Under cosine they keep their own length. */
async function drawCenters(space: Space, settings: Settings, run: RunOptions): Promise<Float64Array> {
  const { k, partitions = 1 } = settings;
  const seed = XorShift.seeded(settings.seed).nextInt();
  if (settings.initMode === 'random') {
    return joinCenters(await distinctRows(space, takeSample({ rows: space.shape.rows, partitions }, k, seed), run));
  }
  const candidates = await drawCandidates(space, settings, seed, run);
  if (candidates.length <= k) return joinCenters(candidates);
  const { labels, moments } = await partitionRows(space, asCenters(space, candidates), run);
  space.engine.release(labels);
  return clusterCandidates(candidates, moments.sizes, k, run.signal);
}

export async function mllibStart(space: Space, settings: Settings, run: RunOptions): Promise<Start> {
  const unscaled = await drawCenters(space, settings, run);
  const method = settings.initMode === 'random' ? "MLlib's random rows" : "MLlib's k-means||";
  return { centers: asCenters(space, [unscaled]), unscaled, method };
}
