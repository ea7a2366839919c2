// Codebooks and vector indexes: each effort, against 20 iterations from random rows and the defaults of the peers.
import { pythonWith } from '../../../test/support/python.mjs';
import { loadWorkload } from '../../data/workloads.mjs';
import { formatCount, formatRatio, formatTiming, note, printTable } from '../../support/table.mjs';
import { interleave } from '../../support/timing.mjs';
import { checkOurs, ITERATIONS, timedFit } from '../cases.mjs';
import { startPeer } from '../python-peer.mjs';
import { percentAbove, setsOf } from './sets.mjs';

const SETS = {
  'tokens-500': ['tokens-1000', 500],
  'tokens-1000': ['tokens-1000', 1000],
  'fashion-500': ['fashion-1000', 500],
  'fashion-1000': ['fashion-1000', 1000],
};
const BASE = `${ITERATIONS} iterations from random rows`;
const OURS = {
  [BASE]: { initMode: 'random', maxIter: ITERATIONS, tol: 0 },
  quick: { effort: 'quick' },
  normal: {},
};
const PEERS = ['faiss', 'superkmeans'];

function load(name, scale) {
  const [workload, k] = SETS[name];
  return { ...loadWorkload(workload, { precision: 'f32', scale }), name, k };
}

async function startCodebookPeers(threads) {
  const env = { ...process.env, OMP_NUM_THREADS: String(threads), OPENBLAS_NUM_THREADS: String(threads) };
  // As for the other native peers, OpenBLAS must be free to choose its best kernel.
  for (const name of ['OPENBLAS_CORETYPE', 'OPENBLAS_L2_SIZE']) delete env[name];
  const python = await pythonWith('bench/peers/requirements-native.txt');
  return startPeer(python, new URL('codebooks.py', import.meta.url), env);
}

async function race(set, { peers, threads, repeats = 3 }) {
  const { name, k, rows, dimensions, path } = set;
  const contenders = {};
  for (const [label, options] of Object.entries(OURS)) {
    contenders[label] = async () => {
      const { seconds, result } = await timedFit(set, { k, threads, ...options });
      return { seconds, result: checkOurs(set, result) };
    };
  }
  const wanted = PEERS.filter((peer) => peers?.includes(peer) ?? true);
  const python = wanted.length > 0 ? await startCodebookPeers(threads) : undefined;
  for (const peer of wanted) contenders[peer] = () => python.call('default_fit', { peer, path, dimensions, k });
  await timedFit(set, { k: 32, threads, effort: 'quick' });
  const timings = await interleave(contenders, { repeats }).finally(() => python?.close());
  const base = timings[BASE];
  return Object.entries(timings).map(([label, timing]) => [
    `${name}, ${formatCount(rows)} × ${dimensions}`,
    label,
    formatTiming(timing),
    formatRatio(timing.median / base.median),
    percentAbove(timing.result, base.result),
  ]);
}

export async function runLargeK(options) {
  const cells = [];
  for (const set of setsOf(Object.keys(SETS), load, options)) {
    for (const row of await race(set, options)) {
      cells.push(row);
      note(`  ${row.join(' | ')}`);
    }
  }
  const header = ['Set', 'Fit', 'Time', 'Time against random rows', 'Cost against random rows'];
  if (cells.length > 0) printTable('Large k, in float32', header, cells);
}
