// How deep to breathe, and for how long. Effort is counted in passes, never in time, so the result is reproducible.
import { sum } from '../../base/lists.js';
import { type RandomKey, randomKey } from '../../base/random.js';
import type { RunOptions } from '../../base/types.js';
import type { Space } from '../../engine/space.js';
import { type Partition, runLloyd } from '../lloyd.js';
import { type Breath, breatheIn, breatheOut } from './breathing.js';
import { moveSingleRows } from './hartigan.js';
import { momentum } from './momentum.js';

/** A Lloyd run ends when a pass saves less than this share of the cost: loosely with extra centres, then closely. */
const LOOSE = 1e-3;
const CLOSE = 1e-4;
const MAX_ITERATIONS = 100;
/** The first run needs a few iterations before its cost can set the scale of those shares. */
const FIRST_ITERATIONS = 3;
/** Starting a run, summing its cost and ranking its clusters take about as long as this many iterations. */
const PASSES_PER_RUN = 3;

/** A breath fails if it saves less than `CLOSE` of the cost. The search ends after k failures, or this many. */
const MAX_FAILURES = 10;
const USUAL_DEPTH = 5;
const CLUSTERS_PER_DEPTH = 16;

/** It also ends once it has cost as much as this many passes over all the rows… */
const FULL_PASSES = 60;
/** …unless that is less than this many products of a coordinate with a centre's, which take about a second. */
const MIN_WORK = 2e10;
const WORK_BESIDE_COORDINATES = 16;

/** A breath that comes back to where it began, or ends this share higher, suggests that the best has no close rivals. */
const FAR_WORSE = 0.01;
const MAX_FINALISTS = 4;

export interface Searched {
  /** The best centres, then any that a sample is too small to rank below them. */
  finalists: Float64Array[];
  breaths: number;
}

type Outcome = Pick<Partition, 'centers' | 'cost'>;

class Search {
  passes = 0;
  private readonly space: Space;
  private readonly run: RunOptions;

  constructor(space: Space, run: RunOptions) {
    this.space = space;
    this.run = { ...run, onProgress: undefined };
  }

  async lloyd(centers: Float64Array, tol: number, maxIter: number = MAX_ITERATIONS): Promise<Partition> {
    const steer = tol > 0 ? momentum(this.space) : undefined;
    const settings = { maxIter, stop: 'cost', tol, empty: 'relocate', algorithm: 'auto', steer } as const;
    const result = await runLloyd(this.space, centers, settings, this.run);
    this.passes += result.costHistory.length + PASSES_PER_RUN;
    return result;
  }

  /** Goes on from a partition, whose labels it releases, until a pass saves less than `share` of the cost. */
  async settle(partition: Partition, share: number): Promise<Partition> {
    this.space.engine.release(partition.labels);
    return this.lloyd(partition.centers, share * meanCost(partition));
  }

  async breathe(from: Partition, breath: Breath): Promise<Partition> {
    const { space, run } = this;
    const grown = await this.lloyd(await breatheIn(space, from, breath, run), LOOSE * meanCost(from));
    const shrunk = await breatheOut(space, grown, from.errors.length, breath, run);
    space.engine.release(grown.labels);
    return this.lloyd(shrunk, CLOSE * meanCost(from));
  }
}

function meanCost({ cost, moments }: Partition): number {
  return cost / sum(moments.weights);
}

const isSame = (left: Outcome, right: Outcome): boolean => Math.abs(left.cost - right.cost) <= CLOSE * left.cost;

/** The costs of two clusterings differ on a sample of m rows by roughly 1/√m more or less than they do on all. */
function finalistsOf(outcomes: Outcome[], rows: number): Float64Array[] {
  const [best, ...rest] = outcomes.toSorted((left, right) => left.cost - right.cost);
  const finalists = [best];
  for (const outcome of rest) {
    const isClose = outcome.cost < best.cost * (1 + 1 / Math.sqrt(rows));
    if (isClose && !isSame(outcome, finalists[finalists.length - 1])) finalists.push(outcome);
  }
  return finalists.slice(0, MAX_FINALISTS).map(({ centers }) => centers);
}

/**
 * The best centres found from `start`, on the local space of a sample that stands for `allRows` rows. Whoever disposes
 * of its table frees the slots that are left.
 */
export async function searchFrom(
  space: Space,
  start: Float64Array,
  allRows: number,
  key: RandomKey,
  run: RunOptions,
): Promise<Searched> {
  const { rows, dimensions } = space.shape;
  const k = start.length / dimensions;
  const budget = Math.max(FULL_PASSES * allRows, MIN_WORK / (k * (dimensions + WORK_BESIDE_COORDINATES))) / rows;
  const patience = Math.min(k, MAX_FAILURES);
  const deepest = Math.min(k, Math.max(USUAL_DEPTH, k / CLUSTERS_PER_DEPTH));
  // A clear failure counts for more on a sample, where time matters, and where one breath can split every cluster.
  const clearFailure = rows < allRows ? 3 : k <= USUAL_DEPTH ? 2 : 1;
  const search = new Search(space, run);
  let best = await search.settle(await search.lloyd(start, 0, FIRST_ITERATIONS), CLOSE);
  const outcomes: Outcome[] = [best];
  let breaths = 0;
  let isStuck = false;
  for (let failures = 0; failures < patience && search.passes < budget && meanCost(best) > space.noise; breaths++) {
    run.onProgress?.({ stage: 'refining', done: failures, total: patience });
    const left = (patience - failures) / patience;
    const depth = Math.ceil(deepest * left * Math.sqrt(left));
    // Chance in a deep breath would spoil more than it mends.
    const wanders = isStuck && depth <= USUAL_DEPTH;
    let other = await search.breathe(best, { depth, key: randomKey(key, breaths), wanders });
    outcomes.push({ centers: other.centers, cost: other.cost });
    isStuck = other.cost >= best.cost * (1 - CLOSE);
    const isClear = isSame(best, other) || other.cost > best.cost * (1 + FAR_WORSE);
    if (isStuck) failures += isClear ? clearFailure : 1;
    if (other.cost < best.cost) [best, other] = [other, best];
    space.engine.release(other.labels);
  }
  if (rows < allRows) return { finalists: finalistsOf(outcomes, rows), breaths };
  best = await search.settle(best, 0);
  const moved = await moveSingleRows(space, best.centers, run);
  const polished = moved ? await search.lloyd(moved, 0) : best;
  return { finalists: [(polished.cost < best.cost ? polished : best).centers], breaths };
}
