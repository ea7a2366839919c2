// The start in one dimension: the optimum itself, or with too many distinct values, the optimum of narrow bins.
import { sum } from '../../base/lists.js';
import { plural } from '../../base/text.js';
import type { RunOptions } from '../../base/types.js';
import { checkpoint } from '../../engine/host.js';
import { checkRows } from '../../engine/passes/check-rows.js';
import type { Engine } from '../../engine/task.js';
import { chooseGrid } from '../../kernel/folds.js';
import type { Start } from '../start.js';
import { optimalCenters } from './optimal.js';
import { binTask, distinctTask } from './passes.js';
import type { Line } from './segments.js';

const MAX_BINS = 2 ** 20;
/** Each round adds about this many bins for each cluster, within the next two limits. */
const BINS_PER_CLUSTER = 512;
const MIN_NEW_BINS = 2 ** 14;
const MAX_NEW_BINS = 2 ** 18;
const MAX_ROUNDS = 8;
/** Bins are narrow enough once they can hide no more than this share of the cost. */
const HIDDEN_SHARE = 1e-5;

/** The bins that hold rows, each standing at its middle and reaching `radii` either way, up to `highs`. */
interface BinnedLine extends Line {
  radii: Float64Array;
  highs: Float64Array;
}

async function binRows(engine: Engine, edges: Float64Array, run: RunOptions): Promise<BinnedLine> {
  const { rows, weighted } = engine.shape;
  const magic = weighted ? chooseGrid(rows, 1, (await checkRows(engine, run)).weights).magic : [];
  const { lows, highs, folds } = await engine.run(binTask, { edges, magic }, run);
  await checkpoint(run.signal);
  let count = 0;
  for (let bin = 0; bin < lows.length; bin++) if (lows[bin] <= highs[bin]) count++;
  const [values, weights, radii] = [0, 1, 2].map(() => new Float64Array(count));
  for (let bin = 0, kept = 0; kept < count; bin++) {
    if (lows[bin] > highs[bin]) continue;
    radii[kept] = (highs[bin] - lows[bin]) / 2;
    values[kept] = lows[bin] + radii[kept];
    highs[kept] = highs[bin];
    for (let fold = 0; fold <= magic.length; fold++) weights[kept] += folds[bin * (magic.length + 1) + fold];
    kept++;
  }
  return { values, weights, radii, highs: highs.subarray(0, count) };
}

/** The most that each bin's rows can cost about their own mean. */
function hiddenCosts({ weights, radii }: BinnedLine): Float64Array {
  return radii.map((radius, bin) => weights[bin] * radius * radius);
}

/** Cuts the bins into equal pieces, about `count` in all, with more for those that could hide more. */
function finerEdges(line: BinnedLine, count: number): Float64Array {
  // The fourth root is close to the ideal cube root, and has the same bits in every JavaScript engine.
  const needs = hiddenCosts(line).map((cost) => Math.sqrt(Math.sqrt(cost)));
  const totalNeed = sum(needs);
  const edges: number[] = [];
  needs.forEach((need, bin) => {
    const pieces = Math.ceil((count * need) / totalNeed);
    for (let piece = pieces - 1; piece > 0; piece--)
      edges.push(line.highs[bin] - (2 * line.radii[bin] * piece) / pieces);
    edges.push(line.highs[bin]);
  });
  return new Float64Array(edges).sort();
}

/** An outlier leaves most rows in one bin of an even grid, so bins are cut again wherever they are still too wide. */
async function binnedStart(engine: Engine, k: number, run: RunOptions): Promise<Start> {
  const newBins = Math.max(Math.min(BINS_PER_CLUSTER * k, MAX_NEW_BINS), MIN_NEW_BINS, 2 * k);
  let line = await binRows(engine, Float64Array.of(Infinity), run);
  for (let round = 1; ; round++) {
    line = await binRows(engine, finerEdges(line, newBins), run);
    const { centers, cost } = await optimalCenters(line, k, run.signal);
    const isFull = line.values.length + newBins > Math.max(MAX_BINS, 4 * k);
    if (round === MAX_ROUNDS || isFull || sum(hiddenCosts(line)) <= HIDDEN_SHARE * cost) {
      return { centers: new Float64Array(centers), method: `the optimum of ${plural(line.values.length, 'bin')}` };
    }
  }
}

/** Centres in ascending order, for rows of one column under Euclidean distance. Exact up to `limit` distinct values. */
export async function lineStart(engine: Engine, k: number, run: RunOptions, limit: number): Promise<Start> {
  const distinct = await engine.run(distinctTask, { limit }, run);
  if (!distinct) return binnedStart(engine, k, run);
  const line = engine.shape.weighted ? await binRows(engine, distinct.values, run) : distinct;
  const { centers } = await optimalCenters(line, k, run.signal);
  return { centers: new Float64Array(centers), method: 'the exact optimum' };
}
