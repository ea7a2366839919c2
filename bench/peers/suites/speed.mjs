import { randomStart } from '../../data/workloads.mjs';
import { formatRatio, formatSeconds, formatTiming, note, printTable } from '../../support/table.mjs';
import { geometricMean, interleave } from '../../support/timing.mjs';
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
import { loadInto, withNativePeers } from '../native.mjs';

export const description = `${ITERATIONS} iterations from one start, against scikit-learn, its Intel extension and FAISS`;

const WORKLOADS = ['users-4', 'users-10', 'photo', 'kdd', 'mixture', 'embeddings', 'fashion', 'noise', 'users-full'];
/** Unless the command line gives the repeats, a peer that has had this long on a workload gets no further turn. */
const PATIENCE_SECONDS = 5;

/** The best median among the peers whose names start with `prefix`, or Infinity. */
function fastest(timings, prefix = '') {
  const peers = Object.keys(timings).filter((name) => name !== 'wasmeans' && name.startsWith(prefix));
  return Math.min(...peers.map((name) => timings[name].median));
}

/** A peer that takes twice as long as another in the same comparison cannot change a ratio. */
function isOutpaced(name, timings) {
  return timings[name].median > 2 * fastest(timings, name.startsWith('sklearn') ? 'sklearn' : '');
}

async function lastFit(native, peer) {
  const fit = await native.call('last_fit', { peer });
  return { ...fit, labels: new Int32Array(new Uint8Array(Buffer.from(fit.labels, 'base64')).buffer) };
}

async function race(workload, native, peers, { repeats, threads }) {
  const start = randomStart(workload, workload.k);
  const ours = warmFits(workload, fixedIterations(start, threads));
  const { iterations } = (await ours()).result;
  await loadInto(native, workload);
  const contenders = { wasmeans: ours };
  const entrants = peers.filter((peer) => peer !== 'faiss' || workload.precision === 'f32');
  for (const peer of entrants) {
    contenders[peer] = async () => ({ seconds: await native.call('iterate', { peer, start, iterations }) });
  }
  const isSpent = ({ median, runs }) => !repeats && median * runs > PATIENCE_SECONDS;
  const retire = (name, timings) => name !== 'wasmeans' && (isOutpaced(name, timings) || isSpent(timings[name]));
  const timings = await interleave(contenders, { repeats: repeats ?? 3, retire });
  const cost = checkOurs(workload, timings.wasmeans.result);
  let gap = 0;
  for (const peer of entrants) {
    const replay = async (fewer) => {
      await native.call('iterate', { peer, start, iterations: fewer });
      return lastFit(native, peer);
    };
    const fit = await lastFit(native, peer);
    gap = Math.max(gap, await checkPeer(workload, peer, fit, { start, cost, iterations }, replay));
  }
  const progress = Object.entries(timings).map(([name, { median }]) => `${name} ${formatSeconds(median)}`);
  note(`  ${progress.join(', ')}`);
  const ratios = [fastest(timings, 'sklearn'), fastest(timings)].map((seconds) => seconds / timings.wasmeans.median);
  return {
    precision: workload.precision,
    ratios,
    cells: [
      ...workloadCells(workload),
      iterations,
      ...['wasmeans', ...peers].map((name) => timings[name] && formatTiming(timings[name])),
      ...ratios.map(ratioCell),
      gap.toExponential(0),
    ],
  };
}

function ratioCell(ratio) {
  return Number.isFinite(ratio) ? formatRatio(ratio) : '';
}

const COMPARISONS = ['Against scikit-learn', 'Against the fastest'];

function printSummary(races) {
  const rows = [...new Set(races.map(({ precision }) => precision))].flatMap((precision) =>
    COMPARISONS.map((comparison, index) => {
      const ratios = races.filter((race) => race.precision === precision).map((race) => race.ratios[index]);
      return [comparison, precision, ratioCell(Math.min(...ratios)), ratioCell(geometricMean(ratios))];
    }),
  );
  printTable('Speed over all workloads', ['Ratio', 'Type', 'Least', 'Geometric mean'], rows);
}

export async function run(options) {
  await withNativePeers(options, async (native, peers) => {
    const races = [];
    for (const workload of workloadsOf(options, WORKLOADS)) races.push(await race(workload, native, peers, options));
    const comparison = peers.length > 0 ? [...peers, ...COMPARISONS, 'Widest gap in cost'] : [];
    const header = [...WORKLOAD_HEADER, 'Iterations', 'wasmeans', ...comparison];
    const rows = races.map(({ cells }) => cells);
    printTable('Lloyd iterations from one start', header, rows);
    if (peers.length > 0) printSummary(races);
  });
}
