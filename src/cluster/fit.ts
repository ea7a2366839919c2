import { sum } from '../base/lists.js';
import { plural } from '../base/text.js';
import type { RunOptions } from '../base/types.js';
import { MIN_MAGNITUDE, underflowError } from '../engine/passes/check-rows.js';
import { countDistinctRows } from '../engine/passes/distinct-rows.js';
import { openSpace, type Space, type SpaceOptions } from '../engine/space.js';
import type { Engine } from '../engine/task.js';
import { centerAt, joinCenters } from './centers.js';
import { type LloydRun, partitionRows, runLloyd } from './lloyd.js';
import { centersAsSpark, costAsSpark } from './mllib/rules.js';
import { isQuick, QUICK_MAX_ITER, type Settings } from './options.js';
import { type LimitedRun, runWithinLimits } from './sizes/fit.js';
import { sizeLimits } from './sizes/limits.js';
import { chooseStart, type Start } from './start.js';

/** Whoever holds one releases its `labels`. */
export interface Fit extends LloydRun {
  space: Space;
  start: Start;
  /** `centers`, except under `compat` and cosine, where those that never moved keep their length. */
  clusterCenters: Float64Array;
  /** `cost`, except under `compat`, where it is measured before the last update. */
  trainingCost: number;
  totalWeight: number;
  warnings: string[];
  /** Milliseconds for each stage. */
  timings: Record<string, number>;
}

/** Given centres can outnumber the distinct rows. Once every row lies on a centre, those left empty are dropped. */
async function withoutSpareCenters(
  space: Space,
  lloyd: LloydRun,
  settings: Settings,
  run: RunOptions,
): Promise<LloydRun> {
  const { members, weights } = lloyd.moments;
  const isPerfect = lloyd.cost <= space.noise * sum(weights);
  if (settings.empty === 'keep' || settings.maxIter === 0 || !isPerfect || !members.includes(0)) return lloyd;
  space.engine.release(lloyd.labels);
  const used = members.flatMap((count, cluster) =>
    count > 0 ? [centerAt(lloyd.centers, space.shape.dimensions, cluster)] : [],
  );
  const { costHistory, stopReason } = lloyd;
  return { ...(await partitionRows(space, joinCenters(used), run)), costHistory, stopReason };
}

/** Too few centres is an error only if there are k distinct rows, and their squared distances underflow. */
async function checkUnderflow(
  space: Space,
  { moments }: LloydRun,
  { k, compat }: Settings,
  run: RunOptions,
): Promise<void> {
  const { smallest } = space.extent;
  if (compat || space.distanceMeasure === 'cosine' || smallest >= MIN_MAGNITUDE || moments.sizes.length >= k) return;
  if ((await countDistinctRows(space, k, run)) === k) throw underflowError(smallest);
}

function warningsOf(
  { shape, distanceMeasure }: Space,
  { moments, stopReason }: LloydRun,
  settings: Settings,
): string[] {
  const { k, maxIter, compat } = settings;
  const warnings: string[] = [];
  const found = moments.sizes.length;
  if (found < k && compat) {
    warnings.push(
      `The start drew only ${plural(found, 'distinct row')}, so as in Spark the model has that many centres, not ${k}.`,
    );
  } else if (found < k) {
    const distinct = plural(found, distanceMeasure === 'cosine' ? 'distinct direction' : 'distinct row');
    const weighted = shape.weighted ? ' of positive weight' : '';
    warnings.push(
      `The data has only ${distinct}${weighted}, so the model has ${plural(found, 'centre')} instead of ${k}.`,
    );
  }
  if (maxIter === 0) return warnings;
  const empty = moments.sizes.filter((size) => size === 0).length;
  if (empty > 0) warnings.push(`${plural(empty, 'cluster')} ended with no rows.`);
  if (stopReason === 'maxIter' && !(isQuick(settings) && maxIter === QUICK_MAX_ITER))
    warnings.push(`The fit stopped at its limit of ${plural(maxIter, 'iteration')}, before it had converged.`);
  return warnings;
}

/** A whole fit: starts, Lloyd runs, and the best of the restarts. It sees the rows only through the engine's passes. */
export function fitClusters(engine: Engine, settings: Settings, run: SpaceOptions = {}): Promise<Fit> {
  return engine.sparse?.fit(settings, run, fitRows) ?? fitRows(engine, settings, run);
}

async function fitRows(engine: Engine, settings: Settings, run: SpaceOptions): Promise<Fit> {
  const timings = { index: 0, start: 0, lloyd: 0 };
  async function timed<Result>(stage: keyof typeof timings, work: () => Promise<Result>): Promise<Result> {
    const began = performance.now();
    const result = await work();
    timings[stage] += performance.now() - began;
    return result;
  }

  const limits = sizeLimits(settings, engine.shape.rows);
  const space = await timed('index', () => openSpace(engine, settings.distanceMeasure, run));
  if (space.extent.largest > 0 && space.extent.largest < MIN_MAGNITUDE) throw underflowError(space.extent.smallest);
  let best: (LloydRun & { start: Start }) | undefined;
  try {
    const restarts = settings.initialCenters ? 1 : settings.restarts;
    for (let restart = 0; restart < restarts; restart++) {
      const first = await timed('start', () => chooseStart(space, settings, restart, run));
      const { lloyd, start, isBound } = await timed<LimitedRun>('lloyd', async () =>
        limits
          ? runWithinLimits(space, limits, first, settings, restart, run)
          : { lloyd: await runLloyd(space, first.centers, settings, run), start: first },
      );
      const latest = { ...(isBound ? lloyd : await withoutSpareCenters(space, lloyd, settings, run)), start };
      const loser = !best || latest.cost < best.cost ? best : latest;
      if (loser !== latest) best = latest;
      if (loser) engine.release(loser.labels);
    }
    const winner = best as LloydRun & { start: Start };
    await checkUnderflow(space, winner, settings, run);
    const { centers, unscaled } = winner.start;
    return {
      ...winner,
      space,
      clusterCenters: unscaled ? centersAsSpark(winner, centers, unscaled) : winner.centers,
      trainingCost: settings.compat ? costAsSpark(winner) : winner.cost,
      totalWeight: sum(winner.moments.weights),
      warnings: warningsOf(space, winner, settings),
      timings,
    };
  } catch (error) {
    if (best) engine.release(best.labels);
    throw error;
  }
}
