import { WasmeansError } from '../base/error.js';
import { randomKey } from '../base/random.js';
import { plural } from '../base/text.js';
import type { RunOptions } from '../base/types.js';
import { checkMagnitude } from '../engine/passes/check-rows.js';
import type { Space } from '../engine/space.js';
import { joinCenters, unitCenters } from './centers.js';
import { mllibStart } from './mllib/start.js';
import type { Settings } from './options.js';
import { refinedStart } from './refine/start.js';
import { kMeansParallel, kMeansPlusPlus, randomRows } from './seeding.js';

export interface Start {
  /** At unit length under cosine. */
  centers: Float64Array;
  /** Under `compat`, the same centres at their own length, as Spark reports them. */
  unscaled?: Float64Array;
  /** How they were found, in words. */
  method: string;
}

function givenCenters(space: Space, rows: readonly ArrayLike<number>[]): Float64Array {
  const { dimensions } = space.shape;
  const isCosine = space.distanceMeasure === 'cosine';
  let largest = 0;
  rows.forEach((row, index) => {
    const refuse = (problem: string): never => {
      throw new WasmeansError('INVALID_OPTION', `initialCenters: centre ${index + 1} ${problem}.`);
    };
    const values = ArrayBuffer.isView(row) ? (row as Float64Array) : Array.from(row ?? []);
    if (values.length !== dimensions)
      refuse(`has ${plural(values.length, 'value')}, but the rows have ${plural(dimensions, 'column')}`);
    let own = 0;
    for (let column = 0; column < dimensions; column++) {
      if (!Number.isFinite(values[column]))
        refuse(`has ${String(values[column])} in column ${column + 1}, where it needs a finite number`);
      own = Math.max(own, Math.abs(values[column]));
    }
    if (isCosine && own === 0) refuse('is all zeros, but cosine distance needs a direction');
    largest = Math.max(largest, own);
  });
  const centers = joinCenters(rows);
  if (isCosine) return unitCenters(centers, dimensions);
  checkMagnitude('The initial centres', largest, dimensions, space.weightBound);
  return centers;
}

export async function chooseStart(space: Space, settings: Settings, restart: number, run: RunOptions): Promise<Start> {
  const { k, initialCenters, initMode, initSteps, compat, seed } = settings;
  if (initialCenters) {
    const centers = givenCenters(space, initialCenters);
    return { centers, unscaled: compat && joinCenters(initialCenters), method: 'given centres' };
  }
  if (compat && initMode !== 'k-means++') return mllibStart(space, { ...settings, seed: seed + BigInt(restart) }, run);
  const key = randomKey(seed, 'start', restart);
  if (initMode === 'auto' && k > 1)
    return space.engine.sparse?.start(space, settings, key, run) ?? refinedStart(space, k, settings.effort, key, run);
  if (initMode === 'random') return { centers: await randomRows(space, k, key, run), method: 'random rows' };
  if (initMode === 'k-means-parallel')
    return { centers: await kMeansParallel(space, k, initSteps, key, run), method: 'k-means||' };
  return { centers: await kMeansPlusPlus(space, k, key, run), method: 'k-means++' };
}
