// The `auto` start for sparse rows: Hartigan's moves on a sample, from several partitions, and then rounds that each
// dissolve one cluster and split another. Work is counted and never timed, so results are reproducible.

import { highest, range } from '../base/lists.js';
import { type RandomKey, randomKey, uniformStream } from '../base/random.js';
import { plural } from '../base/text.js';
import type { RunOptions } from '../base/types.js';
import { centerAt, makeUnit } from '../cluster/centers.js';
import { costOf, partitionRows } from '../cluster/lloyd.js';
import type { Settings } from '../cluster/options.js';
import { pilotTask } from '../cluster/refine/draw-passes.js';
import { sampleOf } from '../cluster/refine/priority-sample.js';
import { fairWeights } from '../cluster/refine/sample.js';
import { kMeansPlusPlus } from '../cluster/seeding.js';
import type { Start } from '../cluster/start.js';
import { openSpace, type Space } from '../engine/space.js';
import type { Slot, SparseMethods } from '../engine/task.js';
import { emptyMoments, readMoments } from '../kernel/folds.js';
import { type Moves, withMoves } from './hartigan.js';
import { sumRows } from './sums.js';
import { type SparseTable, tableOf } from './table.js';

interface Rules {
  /** The sample has this many rows for each cluster, and for no fewer than 20 clusters. */
  rowsPerCluster: number;
  /** The most sweeps in one descent. */
  sweeps: number;
  /** No further descent begins after this much work, in products of two values. */
  work: number;
  /** Nor after this many in a row that saved nothing. */
  patience: number;
}

const RULES: Record<Settings['effort'], Rules> = {
  quick: { rowsPerCluster: 200, sweeps: 6, work: 5e8, patience: 2 },
  normal: { rowsPerCluster: 500, sweeps: 20, work: 4e9, patience: 16 },
  thorough: { rowsPerCluster: 2000, sweeps: 50, work: 1e11, patience: 80 },
};

/** Descents from a partition drawn at random, which under cosine tend to beat the one from k-means++. */
const RANDOM_PARTITIONS = 2;

/** Frees the rows of a cluster of little use, and gives it half of another, which is drawn by size. */
function dissolveAndSplit(best: Int32Array, utilities: Float64Array, random: () => number): Int32Array {
  const chances = utilities.map((utility) => -utility * random());
  const dissolved = highest(range(chances.length), (cluster) => chances[cluster]) as number;
  const others = best.filter((label) => label !== dissolved);
  const split = others[Math.floor(random() * others.length)];
  return best.map((label) => (label === dissolved ? -1 : label === split && random() < 0.5 ? dissolved : label));
}

async function search(
  moves: Moves,
  seeded: Int32Array,
  sweepWork: number,
  rules: Rules,
  key: RandomKey,
): Promise<{ labels: Int32Array; descents: number }> {
  const random = uniformStream(key);
  const k = moves.sizes.length;
  let best = { labels: seeded, utilities: moves.utilities, merit: -Infinity };
  let descents = 0;
  for (let work = 0, failures = 0; work < rules.work && failures < rules.patience; descents++, failures++) {
    if (descents === 0) moves.relabel(seeded);
    else if (descents <= RANDOM_PARTITIONS) moves.relabel(seeded.map(() => Math.floor(random() * k)));
    else moves.relabel(dissolveAndSplit(best.labels, best.utilities, random));
    for (let sweep = 0; sweep < rules.sweeps; sweep++) {
      work += sweepWork;
      if ((await moves.sweep()) <= seeded.length / 1000) break;
    }
    const merit = moves.merit();
    if (moves.sizes.includes(0) || !(merit > best.merit)) continue;
    if (merit - best.merit > 1e-5 * merit) failures = -1;
    best = { labels: moves.labels.slice(), utilities: moves.utilities.slice(), merit };
  }
  return { labels: best.labels, descents };
}

/** A cluster with no rows, or whose directions cancel, keeps its seed. */
async function centersOf(space: Space, labels: Slot, seeds: Float64Array, run: RunOptions): Promise<Float64Array> {
  const { dimensions } = space.shape;
  const k = seeds.length / dimensions;
  const records = await sumRows(tableOf(space), k, { values: space.view.values, grid: space.grid, labels }, run);
  const moments = emptyMoments(k, dimensions);
  for (const cluster of range(k)) {
    readMoments(records, space.grid, cluster, moments);
    const mean = centerAt(moments.means, dimensions, cluster);
    if (moments.members[cluster] === 0 || (space.distanceMeasure === 'cosine' && !makeUnit(mean)))
      mean.set(centerAt(seeds, dimensions, cluster));
  }
  return moments.means;
}

/** Undefined if the rows have fewer than k distinct values. */
async function searchRows(
  space: Space,
  k: number,
  rules: Rules,
  key: RandomKey,
  run: RunOptions,
): Promise<Start | undefined> {
  const table = tableOf(space);
  const { rows, dimensions } = space.shape;
  const seeds = await kMeansPlusPlus(space, k, key, run);
  if (seeds.length < k * dimensions) return undefined;
  const seeded = await partitionRows(space, seeds, run);
  const sweepWork = (table.store.count + 16 * rows) * (k + 16);
  const { labels, descents } = await withMoves(space, k, run.signal, (moves) =>
    search(moves, table.readIntegers(seeded.labels), sweepWork, rules, randomKey(key, 'search')),
  );
  table.store.integers(seeded.labels).set(labels);
  const centers = await centersOf(space, seeded.labels, seeds, run);
  // The moves go by float32 sums, which a column of huge values can blind.
  if ((await costOf(space, centers, run)) > seeded.cost) return { centers: seeds, method: 'k-means++' };
  return { centers, method: `k-means++ and ${plural(descents, 'round')} of Hartigan's moves` };
}

export async function sparseStart(
  space: Space,
  { k, effort }: Settings,
  key: RandomKey,
  run: RunOptions,
): Promise<Start> {
  const { engine, shape } = space;
  const rules = RULES[effort];
  const request = { size: Math.min(rules.rowsPerCluster * Math.max(k, 20), shape.rows), key: randomKey(key, 'sample') };
  const { rows, chances } = sampleOf(await engine.run(pilotTask, request, run), request.size, request.key);
  const isPart = chances.some((chance) => chance < 1);
  const sample = (await (engine.sparse as SparseMethods).copy({ rows }, run)) as SparseTable;
  try {
    const weights = sample.store.weights();
    if (isPart) weights?.set(fairWeights(space, weights, chances));
    const local = await openSpace(sample, space.distanceMeasure, { ...run, inPlace: true });
    const start = await searchRows(local, k, rules, key, run);
    // The rows outside the sample may have more distinct values.
    if (!start) return { centers: await kMeansPlusPlus(space, k, key, run), method: 'k-means++' };
    const where = isPart ? ` on a sample of ${plural(rows.length, 'row')}` : '';
    return { ...start, method: start.method + where };
  } finally {
    sample.dispose();
  }
}
