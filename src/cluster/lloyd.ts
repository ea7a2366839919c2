import { sum } from '../base/lists.js';
import type { RunOptions } from '../base/types.js';
import { costTask } from '../engine/passes/measure.js';
import { intoSlot, withSlots } from '../engine/slots.js';
import type { Space } from '../engine/space.js';
import type { Slot } from '../engine/task.js';
import { eachTotal, totalOf } from '../kernel/accumulators.js';
import type { Moments } from '../kernel/folds.js';
import { Assignment, labelRows } from './assignment.js';
import { centerAt, makeUnit } from './centers.js';
import { meansAsSpark } from './mllib/rules.js';
import type { Settings, StopReason } from './options.js';
import { relocateEmpty } from './relocate.js';
import { type StopSettings, stopRule } from './stopping.js';

/** The step of an iteration that labels the rows, and keeps the clusters' sums. */
export type AssignmentStep = Pick<Assignment, 'moments' | 'records' | 'begin' | 'follow' | 'close'>;

export interface LloydSettings extends StopSettings, Pick<Settings, 'maxIter' | 'empty' | 'algorithm' | 'compat'> {
  /** For a search, never a fit: where to move the centres instead, given the means and what the last move gained. */
  steer?: (means: Float64Array, lastGain: number) => Float64Array;
  /** Makes the step that writes `labels`. By default each row gets its nearest centre. */
  assignment?: (labels: Slot, start: Float64Array) => AssignmentStep;
}

/** Centres, and the rows assigned to each. Whoever holds one releases its `labels`. */
export interface Partition {
  centers: Float64Array;
  labels: Slot;
  moments: Moments;
  /** For each cluster, the weighted sum of squared distances to its centre. */
  errors: Float64Array;
  /** In the distance measure's own terms. */
  cost: number;
}

export interface LloydRun extends Partition {
  /** For each pass, the cost against the centres that it assigned to. */
  costHistory: number[];
  stopReason: StopReason;
}

/** The means, at unit length under cosine. A cluster with no rows, or whose directions cancel, keeps its centre. */
function nextCenters(
  { shape, distanceMeasure }: Space,
  centers: Float64Array,
  moments: Moments,
  { compat }: LloydSettings,
): Float64Array {
  const next = compat ? meansAsSpark(moments) : moments.means.slice();
  moments.members.forEach((count, cluster) => {
    const moves = count > 0 && (distanceMeasure !== 'cosine' || makeUnit(centerAt(next, shape.dimensions, cluster)));
    if (!moves) next.set(centerAt(centers, shape.dimensions, cluster), cluster * shape.dimensions);
  });
  return next;
}

/**
 * Each centre's squared shift, and what they save in all. With labels fixed, moving a centre from a to b saves
 * weight × (|mean − a|² − |mean − b|²).
 */
function measureUpdate(
  { weights, means, residuals }: Moments,
  before: Float64Array,
  after: Float64Array,
): { shifts: number[]; saved: number } {
  const dimensions = means.length / weights.length;
  const shifts: number[] = [];
  let total = 0;
  for (let cluster = 0; cluster < weights.length; cluster++) {
    let shift = 0;
    let saved = 0;
    for (let index = cluster * dimensions, end = index + dimensions; index < end; index++) {
      const step = after[index] - before[index];
      if (step === 0) continue;
      shift += step * step;
      saved += step * (means[index] - before[index] + (means[index] - after[index]) + 2 * residuals[index]);
    }
    shifts.push(shift);
    total += weights[cluster] * saved;
  }
  return { shifts, saved: total };
}

interface Descent {
  centers: Float64Array;
  /** For each iteration, how much the squared distances fell from its pass to the next. */
  gains: number[];
  stopReason: StopReason;
}

/** The one Lloyd loop. It leaves the rows assigned to the centres that it returns. */
async function descend(
  space: Space,
  assignment: AssignmentStep,
  labels: Slot,
  start: Float64Array,
  settings: LloydSettings,
  run: RunOptions,
): Promise<Descent> {
  const { moments } = assignment;
  const gains: number[] = [];
  let centers = start;
  await assignment.begin(run);
  if (settings.maxIter === 0) return { centers, gains, stopReason: 'maxIter' };
  const isSettled = await stopRule(space, settings, assignment.records, run);
  const totalWeight = sum(moments.weights);
  let labelsHeld = false;
  while (gains.length < settings.maxIter) {
    const mustRelocate = settings.empty === 'relocate' && moments.members.includes(0);
    const relocated = mustRelocate
      ? await relocateEmpty(space, assignment as Assignment, centers, labels, run)
      : undefined;
    if (labelsHeld && !relocated) return { centers, gains: [...gains, 0], stopReason: 'labels' };
    const means = nextCenters(space, centers, relocated ?? moments, settings);
    const next = settings.steer?.(means, relocated ? 0 : (gains.at(-1) ?? 0)) ?? means;
    const { shifts, saved } = measureUpdate(moments, centers, next);
    const meanCostChange = ((gains.at(-1) ?? Infinity) * space.costScale) / totalWeight;
    const { moved, gain } = await assignment.follow(next, shifts, run);
    gains.push(saved + gain);
    centers = next;
    labelsHeld = moved === 0 && !relocated && next === means;
    run.onProgress?.({ stage: 'clustering', done: gains.length, total: settings.maxIter });
    if (isSettled({ shifts, meanCostChange })) return { centers, gains, stopReason: 'tolerance' };
  }
  return { centers, gains, stopReason: 'maxIter' };
}

/** Under cosine, `start` must have unit length. */
export function runLloyd(
  space: Space,
  start: Float64Array,
  settings: LloydSettings,
  run: RunOptions,
): Promise<LloydRun> {
  const { engine, view, costScale } = space;
  return intoSlot(engine, 4, async (labels) => {
    const pruned = settings.algorithm === 'auto' && settings.maxIter > 0;
    const assignment =
      settings.assignment?.(labels, start) ??
      engine.sparse?.assignment(space, labels, start, pruned) ??
      new Assignment(space, labels, start, pruned);
    const descent = descend(space, assignment, labels, start, settings, run);
    const { centers, gains, stopReason } = await descent.finally(() => assignment.close());
    const squares = await engine.run(costTask, { values: view.values, centers, labels }, run);
    const cost = totalOf(squares) * costScale;
    // A pruned pass does not see most distances, so earlier costs are the final one plus what was gained since.
    const costHistory = new Array<number>(gains.length);
    for (let pass = gains.length - 1; pass >= 0; pass--)
      costHistory[pass] = (costHistory[pass + 1] ?? cost) + gains[pass] * costScale;
    return { centers, labels, moments: assignment.moments, errors: eachTotal(squares), cost, costHistory, stopReason };
  });
}

export const NO_ITERATIONS: LloydSettings = { maxIter: 0, stop: 'shift', tol: 0, empty: 'keep', algorithm: 'lloyd' };

/** The rows nearest to each of the given centres. */
export function partitionRows(space: Space, centers: Float64Array, run: RunOptions): Promise<LloydRun> {
  return runLloyd(space, centers, NO_ITERATIONS, run);
}

/** The cost of the rows against their nearest centres. */
export function costOf(space: Space, centers: Float64Array, run: RunOptions): Promise<number> {
  return withSlots(space.engine, [4], async (labels) => {
    await labelRows(space, centers, labels, run);
    return (
      totalOf(await space.engine.run(costTask, { values: space.view.values, centers, labels }, run)) * space.costScale
    );
  });
}
