// Rounds that add a few clusters and then merge as many, after breathing k-means (Fritzke, arXiv 2006.15666).
import { largest, range, sum } from '../../base/lists.js';
import { type RandomKey, randomKey, uniformAt } from '../../base/random.js';
import type { RunOptions } from '../../base/types.js';
import { gatherRows } from '../../engine/passes/gather.js';
import { centerAt } from '../centers.js';
import type { Clustering, LocalSpace } from './clusters.js';
import { descendByHartigan, descendByLloyd, type Optimum } from './descent.js';
import { type EffortRules, isWide, leastShare, sweepWork, workLimits } from './effort.js';
import { mergeDownTo } from './merge.js';
import { farRows } from './row-passes.js';
import { Splitter } from './split.js';

/** With extra clusters, a descent ends at a saving this many times larger. */
const LOOSENESS = 10;
const USUAL_DEPTH = 5;
const CLUSTERS_PER_DEPTH = 16;
/** A far row that starts a cluster is drawn from among this many of the farthest. */
const FAR_ROWS_PER_SEED = 8;
/** Costs within this share of each other are taken for the same optimum. */
const SAME = 1e-4;
/** A round that comes back to where it began, or ends this share higher, suggests that no better optimum is near. */
const FAR_WORSE = 0.01;
const MAX_FINALISTS = 4;

type Outcome = Pick<Optimum, 'clusters' | 'cost'>;

export interface Searched {
  /** The best clustering, then any that a sample is too small to rank below it. */
  finalists: Outcome[];
  rounds: number;
}

interface Round {
  /** The most clusters to split. */
  depth: number;
  key: RandomKey;
  /** Whether to rank splits and merges with some chance. Strict ranks would repeat a round that has just failed. */
  byChance: boolean;
}

/** The steps of a round, and the work that they have taken. */
class Search {
  work = 0;
  private readonly space: LocalSpace;
  private readonly splitSweeps: number;
  private readonly run: RunOptions;

  constructor(space: LocalSpace, { splitSweeps }: EffortRules, run: RunOptions) {
    this.space = space;
    this.splitSweeps = splitSweeps;
    this.run = { ...run, onProgress: undefined };
  }

  async descend(from: Clustering, least: number, byHartigan: boolean): Promise<Optimum> {
    const optimum = await (byHartigan ? descendByHartigan : descendByLloyd)(this.space, from, least, this.run);
    this.work += optimum.work;
    return optimum;
  }

  /**
   * Makes the splits that save most, and gives half as many far rows a cluster each. Those find a small group whose rows
   * are scattered among other clusters, which no split would.
   */
  async grow(from: Clustering, { depth, key, byChance }: Round): Promise<Clustering> {
    const { space, splitSweeps, run } = this;
    const grown = new Splitter(space, from);
    await grown.try(range(from.clusters.length), splitSweeps, key, run);
    this.work += sweepWork(space.shape, 1 + 2 * splitSweeps);
    const [splitLuck, seedLuck] = [randomKey(key, 'split'), randomKey(key, 'seed')];
    const ranks = grown.gains.map((gain, cluster) => gain * (byChance ? uniformAt(splitLuck, cluster) : 1));
    grown.split(largest(ranks, depth).filter((cluster) => ranks[cluster] > 0));
    const count = Math.ceil(depth / 2);
    const far = await farRows(space, from, FAR_ROWS_PER_SEED * count, run);
    const seeds = far.sort((left, right) => uniformAt(seedLuck, left) - uniformAt(seedLuck, right)).slice(0, count);
    const { values, weights } = await gatherRows(space.engine, seeds, { values: space.view.values }, run);
    for (const [at, row] of seeds.entries()) {
      grown.labels[row] = grown.clusters.length;
      grown.clusters.push({ center: centerAt(values, space.shape.dimensions, at), mass: weights[at] });
    }
    return grown;
  }

  shrink(grown: Clustering, k: number, { key, byChance }: Round): Promise<Clustering & { added: number }> {
    const luck = randomKey(key, 'merge');
    const bias = grown.clusters.map((_, cluster) => (byChance ? Math.sqrt(uniformAt(luck, cluster)) : 1));
    this.work += sweepWork({ rows: k, dimensions: this.space.shape.dimensions }, k / 2);
    return mergeDownTo(this.space, grown, k, bias, this.run);
  }
}

const isSame = (left: Outcome, right: Outcome): boolean => Math.abs(left.cost - right.cost) <= SAME * left.cost;

/** The costs of two clusterings differ on a sample of m rows by roughly 1/√m more or less than they do on all. */
function finalistsOf(outcomes: Outcome[], rows: number): Outcome[] {
  const [best, ...rest] = outcomes.toSorted((left, right) => left.cost - right.cost);
  const finalists = [best];
  for (const outcome of rest) {
    const isClose = outcome.cost < best.cost * (1 + 1 / Math.sqrt(rows));
    if (isClose && !isSame(outcome, finalists[finalists.length - 1])) finalists.push(outcome);
  }
  return finalists.slice(0, MAX_FINALISTS);
}

/** The best clusterings found from `start`, in a space that stands for `allRows` rows. */
export async function searchFrom(
  space: LocalSpace,
  start: Optimum,
  allRows: number,
  rules: EffortRules,
  key: RandomKey,
  run: RunOptions,
): Promise<Searched> {
  const { rows, dimensions } = space.shape;
  const k = start.clusters.length;
  const wide = isWide(space.shape, k);
  const share = leastShare(rules, k);
  const limits = workLimits(rules, { rows: allRows, dimensions }, k);
  const patience = Math.min(Math.ceil((k * rules.patience) / 10), rules.patience);
  const deepest = Math.min(k, Math.max(USUAL_DEPTH, k / CLUSTERS_PER_DEPTH));
  // A clear failure counts for more on a sample, where time matters, and where one round can split every cluster.
  const clearFailure = rows < allRows ? 3 : k <= USUAL_DEPTH ? 2 : 1;
  const search = new Search(space, rules, run);
  let best = await search.descend(start, share * start.cost, wide);
  const noise = space.noise * sum(best.clusters.map(({ mass }) => mass));
  const outcomes: Outcome[] = [{ clusters: best.clusters, cost: best.cost }];
  let rounds = 0;
  let hasFailed = false;
  let isSure = true;
  // A round has two descents, so until one has run it is taken to cost twice the first descent.
  let roundWork = 2 * search.work;
  for (let failures = 0; failures < patience && best.cost > noise; ) {
    const workBefore = search.work;
    if (workBefore + roundWork > (isSure ? limits.sure : limits.any)) break;
    run.onProgress?.({ stage: 'refining', done: failures, total: patience });
    const left = (patience - failures) / patience;
    const depth = Math.ceil(deepest * left * Math.sqrt(left));
    // When many centres move at once, choosing them at random makes the result worse.
    const round = { depth, key: randomKey(key, rounds++), byChance: hasFailed && depth <= USUAL_DEPTH };
    const least = share * best.cost;
    const grown = await search.descend(await search.grow(best, round), LOOSENESS * least, wide);
    const merged = await search.shrink(grown, k, round);
    isSure = grown.cost + merged.added < best.cost - least;
    if (!isSure && search.work > limits.any) break;
    const other = await search.descend(merged, least, wide);
    roundWork = search.work - workBefore;
    if (rows < allRows) outcomes.push({ clusters: other.clusters, cost: other.cost });
    hasFailed = other.cost >= best.cost - least;
    const isClear = isSame(best, other) || other.cost > best.cost * (1 + FAR_WORSE);
    if (hasFailed) failures += isClear ? clearFailure : 1;
    if (other.cost < best.cost) best = other;
  }
  if (rows < allRows) return { finalists: finalistsOf(outcomes, rows), rounds };
  // Lloyd can stop a row or two from a better optimum, as it does on iris.
  const polished = wide ? best : await search.descend(best, (share * best.cost) / LOOSENESS, true);
  return { finalists: [polished.cost < best.cost ? polished : best], rounds };
}
