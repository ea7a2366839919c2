// The two ways down to a local optimum: Lloyd's iterations, and Hartigan's single-row moves.
import { sum } from '../../base/lists.js';
import type { RunOptions } from '../../base/types.js';
import { costTask } from '../../engine/passes/measure.js';
import { withSlots } from '../../engine/slots.js';
import { totalOf } from '../../kernel/accumulators.js';
import { centerAt } from '../centers.js';
import { type LloydRun, partitionRows, runLloyd } from '../lloyd.js';
import { type Clustering, centersOf, type LocalSpace } from './clusters.js';
import { passWork, sweepWork } from './effort.js';
import { momentum } from './momentum.js';
import { MovingClusters } from './row-passes.js';

/** Lloyd's iterations, or lists of candidates, in one descent. */
const MAX_STEPS = 100;
const MAX_CANDIDATES = 15;
/** The first list has the moves that would add up to this share to a row's cost, since the centres will move. */
const MAX_SLACK = 0.1;
/** Later lists allow this many times the share that the last list's moves saved. */
const SLACK_PER_SAVING = 3;
/** A list is used until a sweep saves less than this share of what the list has saved. */
const STALE = 0.1;

export interface Optimum extends Clustering {
  /** The weighted squared distances. */
  cost: number;
  /** What finding it took, in the units of `passWork`. */
  work: number;
}

function optimumOf(space: LocalSpace, { centers, labels: slot, moments, cost, costHistory }: LloydRun): Optimum {
  const { engine, shape, costScale } = space;
  const labels = engine.readIntegers(slot);
  engine.release(slot);
  const clusters = Array.from(moments.weights, (weight, cluster) => {
    const mean = centerAt(moments.means, shape.dimensions, cluster);
    const length = space.distanceMeasure === 'cosine' ? Math.sqrt(sum(mean.map((value) => value * value))) : 1;
    return { center: centerAt(centers, shape.dimensions, cluster), mass: weight * length };
  });
  const k = clusters.length;
  const work = passWork(shape, k) + sweepWork(shape, 2) + costHistory.length * passWork(shape, k / 4);
  return { clusters, labels, cost: cost / costScale, work };
}

/** The rows nearest to each centre. */
export async function assignTo(space: LocalSpace, centers: Float64Array, run: RunOptions): Promise<Optimum> {
  return optimumOf(space, await partitionRows(space, centers, run));
}

/** Ends when an iteration saves less than `least`. */
export async function descendByLloyd(
  space: LocalSpace,
  start: Clustering,
  least: number,
  run: RunOptions,
): Promise<Optimum> {
  const tol = (least * space.costScale) / sum(start.clusters.map(({ mass }) => mass));
  const steer = tol > 0 ? momentum(space) : undefined;
  const settings = { maxIter: MAX_STEPS, stop: 'cost', tol, empty: 'relocate', algorithm: 'auto', steer } as const;
  return optimumOf(space, await runLloyd(space, centersOf(space, start), settings, run));
}

async function optimumOfMoves(
  space: LocalSpace,
  moving: MovingClusters,
  work: number,
  run: RunOptions,
): Promise<Optimum> {
  const { engine, view, shape } = space;
  const { centers, labels, clusters } = moving;
  const cost = totalOf(await engine.run(costTask, { values: view.values, centers, labels }, run));
  return { clusters, labels: engine.readIntegers(labels), cost, work: work + sweepWork(shape, 2) };
}

/** The centres and the cost of clusters that stay as they are. */
export function measure(space: LocalSpace, { clusters, labels }: Clustering, run: RunOptions): Promise<Optimum> {
  return MovingClusters.of(space, labels, clusters.length, run, (moving) => optimumOfMoves(space, moving, 0, run));
}

/**
 * Lloyd leaves a row with its nearest centre even when moving it would pay once both centres have followed. That matters
 * where a row does much to make its own centre: in small clusters, and in many columns.
 *
 * A sweep tries only a few candidates for each row, which are listed afresh when the sweeps slow down. The descent ends
 * when the next list is expected to save less than `least`.
 */
export function descendByHartigan(
  space: LocalSpace,
  start: Clustering,
  least: number,
  run: RunOptions,
): Promise<Optimum> {
  const { engine, shape } = space;
  const k = start.clusters.length;
  const width = Math.min(Math.ceil(Math.sqrt(k) / 2), MAX_CANDIDATES) | 1;
  return MovingClusters.of(space, start.labels, k, run, (moving) =>
    withSlots(engine, [4 * width], async (slot) => {
      let slack = MAX_SLACK;
      let work = 0;
      for (let lists = 0, expected = Infinity, before = 0; expected > least && lists < MAX_STEPS; lists++) {
        await moving.list({ slot, width }, slack);
        const first = await moving.sweep({ slot, width });
        let { saved } = first;
        let sweeps = 1;
        for (let last = saved; last > STALE * saved && sweeps < MAX_STEPS; saved += last, sweeps++) {
          last = (await moving.sweep({ slot, width })).saved;
        }
        work += passWork(shape, k) + sweeps * sweepWork(shape, 1);
        slack = Math.min((SLACK_PER_SAVING * first.saved) / first.moved, MAX_SLACK);
        expected = saved < before ? saved * (saved / before) : saved;
        before = saved;
      }
      return optimumOfMoves(space, moving, work, run);
    }),
  );
}
