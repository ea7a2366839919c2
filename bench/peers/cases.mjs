// What the suites of speed have in common: choosing workloads, our own timed fit, and checking a result.
import { kmeans } from '../../dist/index.js';
import { MissingData } from '../data/loaders.mjs';
import { nearestCenter, squaredDistance } from '../data/truth.mjs';
import { loadWorkload, WORKLOADS } from '../data/workloads.mjs';
import { formatCount, note } from '../support/table.mjs';
import { timed } from '../support/timing.mjs';

export const ITERATIONS = 20;

/** What `load` returns, or nothing, with a line that says so, if it needs data that is not at hand. */
export function loadOrSkip(name, load) {
  try {
    return load();
  } catch (error) {
    if (!(error instanceof MissingData)) throw error;
    console.log(`Skipped ${name}: ${error.message}.\n`);
  }
}

/** Loads, one at a time, the workloads and precisions that the command line names, or else the suite's own. */
export function* workloadsOf({ workloads, precisions, scale }, usualWorkloads, usualPrecisions = ['f32', 'f64']) {
  for (const precision of precisions ?? usualPrecisions) {
    if (precision !== 'f32' && precision !== 'f64') throw new Error(`A precision is f32 or f64, not ${precision}.`);
    for (const name of workloads ?? usualWorkloads) {
      if (!WORKLOADS[name]) throw new Error(`${name} is not one of ${Object.keys(WORKLOADS).join(', ')}.`);
      const workload = loadOrSkip(name, () => loadWorkload(name, { precision, scale }));
      if (!workload) continue;
      note(`${name}, ${precision}`);
      yield workload;
    }
  }
}

export const WORKLOAD_HEADER = ['Workload', 'n × d, k', 'Type'];

export function workloadCells({ name, rows, dimensions, k, precision }) {
  return [name, `${formatCount(rows)} × ${dimensions}, ${k}`, precision];
}

/** A timed fit from a typed array to the labels, copy-in included. */
export function timedFit({ values, dimensions }, options) {
  return timed(async () => {
    const { clusterCenters, labels, summary } = await kmeans({ values, dimensions }, options);
    return { centers: clusterCenters, labels, iterations: summary.numIter, summary };
  });
}

/** wasmeans gives back its memory and workers after ten idle seconds, which a slow peer's turn can be. */
const STILL_WARM_MS = 8000;

/** A contender that is timed warm, as the peers are. The `process` suite times it cold. */
export function warmFits(workload, options) {
  let lastEnd = performance.now();
  return async () => {
    if (performance.now() - lastEnd > STILL_WARM_MS) await timedFit(workload, options);
    const timing = await timedFit(workload, options);
    lastEnd = performance.now();
    return timing;
  };
}

export function fixedIterations(start, threads) {
  return { initialCenters: start, maxIter: ITERATIONS, tol: 0, threads };
}

/** The cost of a fit's centres and labels, in float64 and with no library's help. */
export function costOf({ values, dimensions }, { centers, labels }) {
  let cost = 0;
  for (let row = 0; row < labels.length; row++) cost += squaredDistance(values, row * dimensions, centers[labels[row]]);
  return cost;
}

/** Prints a failed check among the tables, and makes the command fail. */
export function check(holds, complaint) {
  if (holds) return;
  console.log(`**Check failed:** ${complaint}.\n`);
  process.exitCode = 1;
}

const CHECKED_LABELS = 500;

/** Checks the cost of one of our fits, and a spread of its labels. Returns the recomputed cost. */
export function checkOurs(workload, fit) {
  const { name, values, dimensions, rows } = workload;
  const cost = costOf(workload, fit);
  const reported = fit.summary.trainingCost;
  check(Math.abs(reported - cost) <= 1e-9 * cost, `${name}: wasmeans reports a cost of ${reported}, not ${cost}`);
  let wrong = 0;
  for (let row = rows - 1; row >= 0; row -= Math.ceil(rows / CHECKED_LABELS)) {
    if (fit.labels[row] !== nearestCenter(values, row * dimensions, fit.centers)) wrong++;
  }
  check(wrong === 0, `${name}: wasmeans gave ${wrong} of the rows checked to a centre that is not the nearest`);
  return cost;
}

const COST_TOLERANCE = 0.02;

async function meetsEmptyCluster(workload, { start, cost }) {
  const { result } = await timedFit(workload, { ...fixedIterations(start), empty: 'keep' });
  return costOf(workload, result) !== cost;
}

/**
 * Checks that a peer did the work that we did, and returns how far its cost lies from ours, as a share. Each library has
 * its own way with an empty cluster, so runs that meet one may part. Rounding can give a peer one that we never meet, so
 * `replay` gives its fit after fewer iterations.
 */
export async function checkPeer(workload, peer, fit, ours, replay) {
  const place = `${workload.name}, ${workload.precision}: ${peer}`;
  const gap = Math.abs(costOf(workload, fit) / ours.cost - 1);
  check(fit.iterations === ours.iterations, `${place} ran ${fit.iterations} iterations, not ${ours.iterations}`);
  const hasEmpty = ({ labels }) => new Set(labels).size < workload.k;
  let isExplained = gap <= COST_TOLERANCE || hasEmpty(fit) || (await meetsEmptyCluster(workload, ours));
  for (let iterations = 1; replay && !isExplained && iterations < fit.iterations; iterations++) {
    isExplained = hasEmpty(await replay(iterations));
  }
  check(isExplained, `${place} ended ${(100 * gap).toFixed(1)}% from our cost`);
  return gap;
}
