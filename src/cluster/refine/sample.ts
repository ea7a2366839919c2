// Samples of bounded size, copied into this process, for rows that may be many or on a Spark cluster.
import { extent, range } from '../../base/lists.js';
import { type RandomKey, randomKey } from '../../base/random.js';
import type { RunOptions } from '../../base/types.js';
import { gatherTask } from '../../engine/passes/gather.js';
import { withSlots } from '../../engine/slots.js';
import { openSpace, type Space } from '../../engine/space.js';
import { type Fill, fillTable } from '../../engine/storage/copy.js';
import { Table } from '../../engine/storage/table.js';
import type { Shape } from '../../engine/task.js';
import { labelRows } from '../assignment.js';
import { type Partition, partitionRows } from '../lloyd.js';
import { kMeansPlusPlus } from '../seeding.js';
import type { LocalSpace } from './clusters.js';
import { importanceTask, pilotTask } from './draw-passes.js';
import { isWide } from './effort.js';
import { type DrawnRows, sampleOf } from './priority-sample.js';

// A size is the rows drawn by each of two criteria, so a sample has between that many rows and twice as many.
const SMALL_SIZE = 3072;
const SMALL_SIZE_PER_CLUSTER = 40;
/** The large sample has one row in this many, within the next two limits, or twice the small size if that is more. */
const ROWS_PER_DRAW = 6;
const MIN_LARGE_SIZE = 12_288;
const MAX_LARGE_SIZE = 65_536;
/** Wide rows get a smaller sample, to keep the copy near this many values. */
const USUAL_VALUES = 2 ** 22;
/** Many clusters or a high effort can raise that to this many, and the next two limits hold whatever the width. */
const MAX_VALUES = 2 ** 25;
const MIN_SIZE = 1024;
const MIN_SIZE_PER_CLUSTER = 16;
const WIDE_ROWS_PER_SMALL_SIZE = 12;

const PILOT_SIZE = 2048;
const MAX_ROUGH_CENTERS = 32;

/** Some rows, in ascending order. Without chances, it is all of them. */
export type Sample = Pick<DrawnRows, 'rows'> & Partial<DrawnRows>;

/** The weights that make the drawn rows stand for all the rows. */
export function fairWeights({ weightBound, shape }: Space, weights: Float64Array, chances: Float64Array): Float64Array {
  const fair = weights.map((weight, index) => weight / chances[index]);
  // Only ratios matter. These stay within the range that the rows' own weights passed, and short ones sum faster.
  const [, heaviest] = extent(fair);
  return fair.map((weight) => Math.fround(weight / heaviest) * (weightBound / shape.rows));
}

async function tableOfSample(space: Space, { rows, chances }: Sample, run: RunOptions): Promise<Table> {
  const { engine, view, shape } = space;
  const { dimensions } = shape;
  const runs = await engine.run(gatherTask, { rows, values: view.values }, run);
  let weights: Float64Array = new Float64Array(rows.length);
  for (const part of runs) weights.set(part.weights, part.start);
  if (chances) weights = fairWeights(space, weights, chances);
  const fill: Fill = (valuesOut, weightsOut, first, count) => {
    weightsOut?.set(weights.subarray(first, first + count));
    for (const { start, values } of runs) {
      const [from, to] = [Math.max(first - start, 0), Math.max(first + count - start, 0)];
      const part = values.subarray(from * dimensions, to * dimensions);
      if (part.length > 0) valuesOut.set(part, (start + from - first) * dimensions);
    }
  };
  return fillTable({ ...shape, weighted: shape.weighted || !!chances }, rows.length, fill, run);
}

/** Lends a sample as a local space. All the rows of a local table need no copy, and give the same results as a copy. */
export async function withLocalSpace<Result>(
  space: Space,
  sample: Sample,
  run: RunOptions,
  use: (local: LocalSpace) => Promise<Result>,
): Promise<Result> {
  const { engine, distanceMeasure, costScale, noise } = space;
  if (!sample.chances && engine instanceof Table && engine.firstRow === 0) return use({ ...space, engine });
  const table = await tableOfSample(space, sample, run);
  try {
    // Under cosine these rows have unit length already, and scaling them again could change their last bits.
    const copied = await openSpace(table, 'euclidean', run);
    return await use({ ...copied, engine: table, distanceMeasure, costScale, noise });
  } finally {
    table.dispose();
  }
}

function sampleSizes({ rows, dimensions }: Shape, k: number, scale: number): { small: number; large: number } {
  const small = Math.max(SMALL_SIZE, SMALL_SIZE_PER_CLUSTER * k);
  const byRows = Math.min(Math.max(rows / ROWS_PER_DRAW, MIN_LARGE_SIZE), MAX_LARGE_SIZE, USUAL_VALUES / dimensions);
  const wanted = Math.min(scale * Math.max(byRows, 2 * SMALL_SIZE_PER_CLUSTER * k), MAX_VALUES / dimensions);
  return { small, large: Math.floor(Math.max(wanted, MIN_SIZE, MIN_SIZE_PER_CLUSTER * k)) };
}

/** A few centres and the weights of their clusters, from a small sample drawn by weight alone. */
async function roughClusters(space: Space, k: number, key: RandomKey, run: RunOptions): Promise<Partition> {
  const candidates = await space.engine.run(pilotTask, { size: PILOT_SIZE, key }, run);
  return withLocalSpace(space, sampleOf(candidates, PILOT_SIZE, key), run, async (local) =>
    partitionRows(
      local,
      await kMeansPlusPlus(local, k, randomKey(key, 'centres'), { ...run, onProgress: undefined }),
      run,
    ),
  );
}

/**
 * All the rows if they are few; otherwise a large sample, after a small part of it where that would save time.
 *
 * A uniform sample would miss the rare far rows that can make up most of the cost, so these favour rows that are far
 * from some rough centres, or in their smaller clusters.
 */
export async function drawSamples(
  space: Space,
  k: number,
  scale: number,
  key: RandomKey,
  run: RunOptions,
): Promise<Sample[]> {
  const { engine, view, shape } = space;
  const { small, large } = sampleSizes(shape, k, scale);
  // The optimum of a sample of wide rows follows its noise, so more of those are searched whole.
  const mostIfWide = Math.min(WIDE_ROWS_PER_SMALL_SIZE * small, (2 * MAX_VALUES) / shape.dimensions);
  if (shape.rows <= Math.max(2 * large, isWide(shape, k) ? mostIfWide : 0)) {
    return [{ rows: new Float64Array(range(shape.rows)) }];
  }
  const { centers, moments } = await roughClusters(space, Math.min(k, MAX_ROUGH_CENTERS), randomKey(key, 'rough'), run);
  const candidates = await withSlots(engine, [4], async (labels) => {
    await labelRows(space, centers, labels, run);
    const request = { values: view.values, centers, labels, clusterWeights: moments.weights, size: large, key };
    return engine.run(importanceTask, request, run);
  });
  return (3 * small <= large ? [small, large] : [large]).map((size) => sampleOf(candidates, size, key));
}
