// A Lloyd run within size limits, and the search for its start.
import { extent, range } from '../../base/lists.js';
import { type RandomKey, randomKey, uniformAt } from '../../base/random.js';
import type { RunOptions } from '../../base/types.js';
import { gatherRows } from '../../engine/passes/gather.js';
import { openSpace, type Space } from '../../engine/space.js';
import { tableOfMatrix } from '../../engine/storage/copy.js';
import { type LloydRun, type LloydSettings, runLloyd } from '../lloyd.js';
import { type Settings, usesAutoStart } from '../options.js';
import { momentum } from '../refine/momentum.js';
import { randomRows } from '../seeding.js';
import type { Start } from '../start.js';
import { type Guess, LimitedAssignment } from './assignment.js';
import { isWithin, type SizeLimits } from './limits.js';

/** A sample takes one row in so many, if that leaves enough for each cluster. */
const SAMPLE_STRIDE = 6;
const MIN_SAMPLE_PER_CLUSTER = 64;
const STARTS = { quick: 1, normal: 4, thorough: 24 };
/** Fewer starts are tried where each would compare more than this many values in a pass. */
const VALUES_PER_START = 2e6;

interface Search {
  k: number;
  key: RandomKey;
  /** How many starts to compare. With 0 the centres stay as they are, and only prices are sought. */
  starts: number;
}

/** A guess from a sample is already the best of several starts. */
const alone = (search: Search): Search => ({ ...search, starts: Math.min(search.starts, 1) });

function descend(
  space: Space,
  limits: SizeLimits,
  guess: Guess,
  settings: LloydSettings,
  run: RunOptions,
): Promise<LloydRun> {
  guess.isBound = false;
  const pruned = settings.algorithm === 'auto';
  const assignment: LloydSettings['assignment'] = (labels) =>
    new LimitedAssignment(space, labels, guess, pruned, limits);
  return runLloyd(space, guess.centers, { ...settings, assignment }, run);
}

/** Repeats centres until there are k. Limits can split equal rows among several clusters. */
function padded(centers: Float64Array, k: number, { shape }: Space): Float64Array {
  return new Float64Array(k * shape.dimensions).map((_, index) => centers[index % centers.length]);
}

/** The best of some runs on these rows. The further starts are rows drawn at random, which crowd where the rows do. */
async function bestOf(
  space: Space,
  limits: SizeLimits,
  first: Guess,
  { k, key, starts }: Search,
  run: RunOptions,
): Promise<Guess> {
  const settings = {
    maxIter: starts ? 100 : 0,
    stop: 'relative',
    tol: 1e-4,
    empty: 'relocate',
    algorithm: 'auto',
  } as const;
  const affordable = Math.min(1, VALUES_PER_START / (space.shape.rows * first.centers.length));
  let best = first;
  let least = Infinity;
  for (let start = 0; start === 0 || start < starts * affordable; start++) {
    const guess = start ? { centers: padded(await randomRows(space, k, randomKey(key, start), run), k, space) } : first;
    const { centers, labels, cost } = await descend(space, limits, guess, { ...settings, steer: momentum(space) }, run);
    space.engine.release(labels);
    if (cost < least) [best, least] = [{ ...guess, centers }, cost];
  }
  return best;
}

/**
 * Moving many rows between clusters is the slow part, so most of the way is gone on a sample, and on a sample of that.
 * Its rows are drawn evenly, since limits count rows. Undefined if there are too few rows to sample.
 */
async function guessFromSample(
  space: Space,
  { min, max }: SizeLimits,
  centers: Float64Array,
  search: Search,
  run: RunOptions,
): Promise<Guess | undefined> {
  const { rows, dimensions, weighted } = space.shape;
  const count = Math.floor(rows / SAMPLE_STRIDE);
  if (count < search.k * MIN_SAMPLE_PER_CLUSTER) return undefined;
  const drawn = range(count).map((index) => Math.floor((index + uniformAt(search.key, index)) * SAMPLE_STRIDE));
  const { values, weights } = await gatherRows(space.engine, drawn, { values: space.view.values }, run);
  // A table needs some weight.
  if (extent(weights)[1] < 1e-100) return undefined;
  const table = await tableOfMatrix({ values, dimensions }, 'f64', weighted ? weights : undefined);
  try {
    const sample = await openSpace(table, space.distanceMeasure, { ...run, inPlace: true });
    const limits = { min: Math.floor((min * count) / rows), max: Math.ceil((max * count) / rows) };
    const guess = await guessFromSample(sample, limits, centers, search, run);
    return await bestOf(sample, limits, guess ?? { centers }, guess ? alone(search) : search, run);
  } finally {
    table.dispose();
  }
}

export interface LimitedRun {
  lloyd: LloydRun;
  start: Start;
  /** Whether the limits changed anything. If not, the run is the ordinary one. */
  isBound?: boolean;
}

/** The `auto` start searches on from the ordinary fit, unless that meets the limits. Any other start is used as it is. */
export async function runWithinLimits(
  space: Space,
  limits: SizeLimits,
  start: Start,
  settings: Settings,
  restart: number,
  run: RunOptions,
): Promise<LimitedRun> {
  const { k, seed, effort } = settings;
  const quietly = { ...run, onProgress: undefined };
  const isAuto = usesAutoStart(settings);
  if (isAuto || start.centers.length < k * space.shape.dimensions) {
    const lloyd = await runLloyd(space, start.centers, settings, quietly);
    if (isWithin(limits, lloyd.moments.sizes)) return { lloyd, start, isBound: false };
    space.engine.release(lloyd.labels);
  }
  const centers = padded(start.centers, k, space);
  const search = { k, key: randomKey(seed, 'sizes', restart), starts: isAuto ? STARTS[effort] : 0 };
  const sampled = await guessFromSample(space, limits, centers, search, quietly);
  let guess = sampled ?? { centers };
  if (isAuto && !(sampled && effort === 'quick'))
    guess = await bestOf(space, limits, guess, sampled ? alone(search) : search, quietly);
  const lloyd = await descend(space, limits, guess, settings, run);
  const method = isAuto ? `${start.method}, then a search within the size limits` : start.method;
  return { lloyd, start: { centers: guess.centers, method }, isBound: guess.isBound };
}
