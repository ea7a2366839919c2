import { kmeans as mlKmeans } from 'ml-kmeans';
import skmeans from 'skmeans';
import { randomStart } from '../../data/workloads.mjs';
import { formatRatio, formatTiming, note, printTable } from '../../support/table.mjs';
import { interleave, timed, timedBriefly } from '../../support/timing.mjs';
import {
  checkOurs,
  checkPeer,
  fixedIterations,
  ITERATIONS,
  WORKLOAD_HEADER,
  warmFits,
  workloadCells,
  workloadsOf,
} from '../cases.mjs';

export const description = `${ITERATIONS} iterations from one start, against ml-kmeans and skmeans`;

const PEERS = {
  'ml-kmeans': (rows, start, maxIterations) => {
    const fit = mlKmeans(rows, start.length, { initialization: start, maxIterations, tolerance: 0 });
    return { centers: fit.centroids, labels: fit.clusters, iterations: fit.iterations };
  },
  skmeans: (rows, start, iterations) => {
    const fit = skmeans(rows, start.length, [...start], iterations);
    // It does not count the pass in which it converges.
    return { centers: fit.centroids, labels: fit.idxs, iterations: Math.min(fit.it + 1, iterations) };
  },
};

/** Fits of fewer rows than this are too short to time singly. */
const BRIEF_ROWS = 1000;

async function race(workload, peers, { repeats = 3, threads }) {
  const { values, dimensions, rows } = workload;
  const start = randomStart(workload, workload.k);
  const ours = warmFits(workload, fixedIterations(start, threads));
  const { iterations } = (await ours()).result;
  // The peers take only arrays of rows. Making those is not timed.
  const nested = Array.from({ length: peers.length > 0 ? rows : 0 }, (_, row) => [
    ...values.subarray(row * dimensions, (row + 1) * dimensions),
  ]);
  const contenders = { wasmeans: ours };
  for (const peer of peers) contenders[peer] = () => timed(() => PEERS[peer](nested, start, iterations));
  for (const [name, once] of rows < BRIEF_ROWS ? Object.entries(contenders) : []) {
    contenders[name] = async () => ({ ...(await once()), seconds: await timedBriefly(once) });
  }
  const best = (timings) => Math.min(...peers.map((peer) => timings[peer].median));
  const retire = (name, timings) => name !== 'wasmeans' && timings[name].median > Math.max(1, 1.25 * best(timings));
  const timings = await interleave(contenders, { repeats, retire });
  const cost = checkOurs(workload, timings.wasmeans.result);
  for (const peer of peers) await checkPeer(workload, peer, timings[peer].result, { start, cost, iterations });
  const ratio = formatRatio(best(timings) / timings.wasmeans.median);
  return [...workloadCells(workload), iterations, ...Object.values(timings).map(formatTiming), ratio];
}

export async function run(options) {
  const peers = Object.keys(PEERS).filter((peer) => options.peers?.includes(peer) ?? true);
  const rows = [];
  for (const workload of workloadsOf(options, ['iris', 'photo', 'users-4', 'users-10'], ['f64'])) {
    rows.push(await race(workload, peers, options));
    note(`  ${rows.at(-1).join(' | ')}`);
  }
  const comparison = peers.length > 0 ? [...peers, 'Against the faster'] : [];
  printTable('JavaScript libraries', [...WORKLOAD_HEADER, 'Iterations', 'wasmeans', ...comparison], rows);
}
