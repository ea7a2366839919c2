// Hennig's cluster-wise stability: refit on bootstrap resamples, and match each cluster with its likest new one.

import { WasmeansError } from '../base/error.js';
import { range } from '../base/lists.js';
import { randomKey, uniformAt } from '../base/random.js';
import { silently } from '../base/run-options.js';
import type { RunOptions } from '../base/types.js';
import { fitClusters } from '../cluster/fit.js';
import { resolveSettings, type Settings } from '../cluster/options.js';
import { copyTable } from '../engine/storage/copy.js';
import type { Table } from '../engine/storage/table.js';
import type { ModelState } from '../model/state.js';

const RESAMPLES = 20;

/** As many rows as there are, drawn with replacement, ascending. */
function resample(rows: number, seed: bigint): Int32Array {
  const key = randomKey(seed, 'stability');
  return new Int32Array(rows).map((_, draw) => Math.floor(uniformAt(key, draw) * rows)).sort();
}

/** Undefined for a resample that cannot be fitted, as when it drew no row of positive weight. */
async function refit(
  table: Table,
  rows: Int32Array,
  settings: Settings,
  run: RunOptions,
): Promise<Int32Array | undefined> {
  const copy = await copyTable(table, { rows }, run);
  try {
    return copy.readIntegers((await fitClusters(copy, settings, run)).labels);
  } catch (error) {
    if (error instanceof WasmeansError && error.code === 'INVALID_DATA') return undefined;
    throw error;
  } finally {
    copy.dispose();
  }
}

/** For each old cluster that was drawn, its highest Jaccard index with a new one. A row drawn twice counts once. */
function bestMatches(labels: Int32Array, rows: Int32Array, refitted: Int32Array, k: number): Map<number, number> {
  const [oldSizes, newSizes] = [new Float64Array(k), new Float64Array(k)];
  const shared = new Map<number, number>();
  for (let draw = 0; draw < rows.length; draw++) {
    if (draw > 0 && rows[draw] === rows[draw - 1]) continue;
    const pair = labels[rows[draw]] * k + refitted[draw];
    oldSizes[labels[rows[draw]]]++;
    newSizes[refitted[draw]]++;
    shared.set(pair, (shared.get(pair) ?? 0) + 1);
  }
  const best = new Map<number, number>();
  for (const [pair, both] of shared) {
    const old = Math.floor(pair / k);
    best.set(old, Math.max(best.get(old) ?? 0, both / (oldSizes[old] + newSizes[pair % k] - both)));
  }
  return best;
}

/** `table` holds prepared rows. Each refit has the model's settings and a start of its own. */
export async function measureStability(
  table: Table,
  labels: Int32Array,
  { settings: saved, clusterCenters: { length: k }, distanceMeasure }: ModelState,
  run: RunOptions,
): Promise<number[]> {
  // With no iterations, a refit would be only its start.
  const settings = resolveSettings({ ...saved, maxIter: saved?.maxIter || undefined, k, distanceMeasure });
  const [totals, counts] = [new Float64Array(k), new Float64Array(k)];
  for (const done of range(RESAMPLES)) {
    run.onProgress?.({ stage: 'stability', done, total: RESAMPLES });
    const seed = BigInt.asIntN(64, settings.seed + BigInt(done + 1));
    const rows = resample(labels.length, seed);
    const refitted = await refit(table, rows, { ...settings, seed }, silently(run));
    for (const [cluster, jaccard] of refitted ? bestMatches(labels, rows, refitted, k) : []) {
      totals[cluster] += jaccard;
      counts[cluster]++;
    }
  }
  run.onProgress?.({ stage: 'stability', done: RESAMPLES, total: RESAMPLES });
  return range(k).map((cluster) => totals[cluster] / counts[cluster] || 0);
}
