// Local stand-ins of bounded size for rows that may be many, or far away.
import { extent, range } from '../../base/lists.js';
import { type RandomKey, randomKey } from '../../base/random.js';
import type { RunOptions } from '../../base/types.js';
import { gatherTask } from '../../engine/passes/gather.js';
import { withSlots } from '../../engine/slots.js';
import { openSpace, type Space } from '../../engine/space.js';
import { type Fill, fillTable } from '../../engine/storage/copy.js';
import type { Table } from '../../engine/storage/table.js';
import type { Shape } from '../../engine/task.js';
import { labelRows } from '../assignment.js';
import { type Partition, partitionRows } from '../lloyd.js';
import { kMeansPlusPlus } from '../seeding.js';
import { importanceTask, pilotTask } from './draw-passes.js';
import { type Winners, winnersOf } from './priority-sample.js';

// Sizes count the places in each lane of the race, so a sample has between that many rows and twice as many.
const SMALL_PLACES = 3072;
const SMALL_PLACES_PER_CLUSTER = 40;
/** The large sample has a place for one row in this many, within the next two limits. */
const ROWS_PER_PLACE = 6;
const MIN_LARGE_PLACES = 12_288;
const MAX_LARGE_PLACES = 65_536;
/** Wide rows get fewer places, to keep the copy small, but never fewer than the next two allow. */
const MAX_VALUES = 2 ** 22;
const MIN_PLACES = 1024;
const MIN_PLACES_PER_CLUSTER = 16;

const PILOT_PLACES = 2048;
const MAX_ROUGH_CENTERS = 32;

/** Some rows, in ascending order. Without chances, it is all of them. */
export type Sample = Pick<Winners, 'rows'> & Partial<Winners>;

/** The weights that make the winners stand for all the rows. */
function fairWeights({ weightBound, shape }: Space, weights: Float64Array, chances: Float64Array): Float64Array {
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

/** Lends a copy of a sample, as a space like the one that it came from. */
export async function withLocalSpace<Result>(
  space: Space,
  sample: Sample,
  run: RunOptions,
  use: (local: Space) => Promise<Result>,
): Promise<Result> {
  const table = await tableOfSample(space, sample, run);
  try {
    return await use(await openSpace(table, space.distanceMeasure, { ...run, inPlace: true }));
  } finally {
    table.dispose();
  }
}

function placesFor({ rows, dimensions }: Shape, k: number): { small: number; large: number } {
  const most = Math.max(Math.floor(MAX_VALUES / dimensions), MIN_PLACES, MIN_PLACES_PER_CLUSTER * k);
  const small = Math.max(SMALL_PLACES, SMALL_PLACES_PER_CLUSTER * k);
  const large = Math.min(Math.max(Math.floor(rows / ROWS_PER_PLACE), MIN_LARGE_PLACES), MAX_LARGE_PLACES);
  return { small, large: Math.min(Math.max(large, 2 * small), most) };
}

/** A few centres and the weights of their clusters, from a small sample drawn by weight alone. */
async function roughClusters(space: Space, k: number, key: RandomKey, run: RunOptions): Promise<Partition> {
  const entrants = await space.engine.run(pilotTask, { places: PILOT_PLACES, key }, run);
  return withLocalSpace(space, winnersOf(entrants, PILOT_PLACES, key), run, async (local) =>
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
export async function drawSamples(space: Space, k: number, key: RandomKey, run: RunOptions): Promise<Sample[]> {
  const { engine, view, shape } = space;
  const { small, large } = placesFor(shape, k);
  if (shape.rows <= 2 * large) return [{ rows: new Float64Array(range(shape.rows)) }];
  const { centers, moments } = await roughClusters(space, Math.min(k, MAX_ROUGH_CENTERS), randomKey(key, 'rough'), run);
  const entrants = await withSlots(engine, [4], async (labels) => {
    await labelRows(space, centers, labels, run);
    const request = { values: view.values, centers, labels, clusterWeights: moments.weights, places: large, key };
    return engine.run(importanceTask, request, run);
  });
  return (2 * small <= large ? [small, large] : [large]).map((places) => winnersOf(entrants, places, key));
}
