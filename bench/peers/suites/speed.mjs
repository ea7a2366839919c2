import { WIDE_FLAG } from '../../../test/support/node-versions.mjs';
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

export const description = `${ITERATIONS} iterations from one start, against scikit-learn, its Intel extension, FAISS and SuperKMeans`;

const WORKLOADS = [
  ...['users-4', 'users-10', 'users-full', 'photo', 'kdd', 'mixture', 'noise', 'embeddings'],
  ...['overlap-8', 'overlap-50', 'overlap-300', 'overlap-768'],
  ...['tokens-20', 'tokens-1000', 'fashion-10', 'fashion', 'fashion-1000'],
];
const FLOAT32_ONLY = ['faiss', 'superkmeans'];
/** It draws its own start, so its cost is not compared with ours. */
const TAKES_NO_START = 'superkmeans';
/** Unless the command line gives the repeats, a contender that has had this long on a workload gets no further turn. */
const PATIENCE_SECONDS = 2;
/** Nor does a peer get any turn on all the rows if on every tenth row it takes this many times as long as the best. */
const SCREENING = { step: 10, slowdown: 1.5 };

/** The best median among the peers whose names start with `prefix`, or Infinity. */
function fastest(timings, prefix = '') {
  const peers = Object.keys(timings).filter((name) => name !== 'wasmeans' && name.startsWith(prefix));
  return Math.min(...peers.map((name) => timings[name].median));
}

/** A peer that takes much longer than another in the same comparison cannot change a ratio. */
function isOutpaced(name, timings, slowdown) {
  return timings[name].median > slowdown * fastest(timings, name.startsWith('sklearn') ? 'sklearn' : '');
}

/** The peers that may be the fastest, going by a part of the rows. */
async function screen(native, peers, request) {
  const timings = {};
  for (const peer of peers) {
    timings[peer] = { median: await native.call('iterate', { ...request, peer, step: SCREENING.step }) };
  }
  // SuperKMeans prunes among many centres, after a fixed cost that a part of the rows cannot repay.
  const isExempt = (peer) => peer === 'superkmeans' && request.start.length >= 100;
  return peers.filter((peer) => isExempt(peer) || !isOutpaced(peer, timings, SCREENING.slowdown));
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
  const able = peers.filter((peer) => workload.precision === 'f32' || !FLOAT32_ONLY.includes(peer));
  const entrants = repeats ? able : await screen(native, able, { start, iterations });
  for (const peer of entrants) {
    contenders[peer] = async () => ({ seconds: await native.call('iterate', { peer, start, iterations }) });
  }
  const isSpent = ({ median, runs }) => !repeats && median * runs > PATIENCE_SECONDS;
  const retire = (name, timings) =>
    name === 'wasmeans'
      ? timings[name].runs > 1 && isSpent(timings[name])
      : isOutpaced(name, timings, 1.3) || isSpent(timings[name]);
  const timings = await interleave(contenders, { repeats: repeats ?? 3, retire });
  const cost = checkOurs(workload, timings.wasmeans.result);
  let gap = 0;
  for (const peer of entrants.filter((name) => name !== TAKES_NO_START)) {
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
      ...['wasmeans', ...peers].map(
        (name) => (timings[name] ? formatTiming(timings[name]) : able.includes(name) && 'slower') || '',
      ),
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
  console.log(`Node was started ${process.execArgv.includes(WIDE_FLAG) ? 'with' : 'without'} ${WIDE_FLAG}.\n`);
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
