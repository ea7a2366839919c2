import * as wasmeans from '../../../dist/index.js';
import { cachedFile, writeValues } from '../../data/cache.mjs';
import { mixture } from '../../data/generators.mjs';
import { LABELLED_SETS, labelledSet } from '../../data/loaders.mjs';
import { isRight, trueMeans } from '../../data/truth.mjs';
import { loadWorkload } from '../../data/workloads.mjs';
import { formatCount, formatRatio, formatSeconds, formatTiming, note, printTable } from '../../support/table.mjs';
import { interleave, mean, median } from '../../support/timing.mjs';
import { checkOurs, timedFit } from '../cases.mjs';
import { loadInto, withNativePeers } from '../native.mjs';
import { runLargeK } from '../quality/large-k.mjs';
import { fewRows, plantedCost, topics } from '../quality/planted.mjs';
import { percentAbove, setsOf } from '../quality/sets.mjs';

export const description = "Defaults against the peers' defaults: right structure, cost and time";

/** Clusters that differ up to tenfold in size and threefold in spread. */
const GENERATED = {
  'unequal-2': { dimensions: 2, clusters: 12, spread: 0.05 },
  'unequal-5': { dimensions: 5, clusters: 40, spread: 0.15 },
  'unequal-20': { dimensions: 20, clusters: 60, spread: 0.4 },
  'unequal-100': { dimensions: 100, clusters: 30, spread: 0.7 },
};
const GENERATED_ROWS = 20_000;
const UNLABELLED = ['digits', 'photo', 'kdd', 'users-4', 'users-10', 'tokens-20', 'fashion-10'];
/** Wide rows in groups whose cost is the lowest known, so that missing it is the search's fault. */
const PLANTED = {
  'topics-128': [topics, { rows: 5000, dimensions: 128, k: 20, spread: 2 }],
  'topics-256': [topics, { rows: 15_000, dimensions: 256, k: 30, spread: 2.5 }],
  'topics-512': [topics, { rows: 8000, dimensions: 512, k: 50, spread: 2.5 }],
  'few-rows-2000': [fewRows, { rows: 300, dimensions: 2000, k: 10, spread: 4 }],
  'few-rows-4000': [fewRows, { rows: 120, dimensions: 4000, k: 5, spread: 4 }],
  'few-rows-10000': [fewRows, { rows: 60, dimensions: 10_000, k: 4, spread: 7 }],
};
const SWEPT = ['s1', 's2', 'a1', 'unbalance'];

function withTruth(name, k, set) {
  const rows = set.labels.length;
  const path = cachedFile(`${name}-${rows}.f64`, (file) => writeValues(file, set.values));
  const means = trueMeans(set);
  return { ...set, name, k, rows, path, precision: 'f64', isRight: ({ centers }) => isRight(centers, means) };
}

const GROUPS = [
  {
    title: 'Labelled sets',
    names: Object.keys(LABELLED_SETS),
    seeds: 20,
    load: (name) => withTruth(name, LABELLED_SETS[name], labelledSet(name)),
  },
  {
    title: 'Generated clusters of unequal size and spread',
    names: Object.keys(GENERATED),
    seeds: 20,
    load: (name) => {
      const set = mixture(GENERATED_ROWS, { ...GENERATED[name], sizeRatio: 10, spreadRatio: 3 });
      return withTruth(name, GENERATED[name].clusters, set);
    },
  },
  {
    title: 'Planted groups in wide rows, where right is within 0.01% of the planted cost',
    names: Object.keys(PLANTED),
    seeds: 20,
    load: (name) => {
      const [generate, shape] = PLANTED[name];
      const set = generate(shape);
      const limit = plantedCost(set) * 1.0001;
      return { ...withTruth(name, shape.k, set), isRight: ({ cost }) => cost <= limit };
    },
  },
  {
    title: 'Sets without true clusters',
    names: UNLABELLED,
    seeds: 10,
    load: (name, scale) => loadWorkload(name, { scale }),
  },
];

/** The mean, over every choice of ten of the costs, of the least: what `n_init=10` gives, from single runs. */
function bestOfTen(costs) {
  const chosen = Math.min(10, costs.length);
  let chanceLeft = 1;
  let expected = 0;
  for (const [rank, cost] of costs.toSorted((left, right) => left - right).entries()) {
    const chance = chanceLeft * Math.min(1, chosen / (costs.length - rank));
    expected += chance * cost;
    chanceLeft -= chance;
  }
  return expected;
}

async function runSeeds(set, native, seeds, threads) {
  await loadInto(native, set);
  const ours = [];
  const theirs = [];
  for (let seed = 0; seed < seeds; seed++) {
    const { seconds, result } = await timedFit(set, { k: set.k, seed, threads });
    ours.push({ seconds, centers: result.centers, cost: checkOurs(set, result) });
    if (native) theirs.push(await native.call('default_fit', { k: set.k, seed }));
  }
  return (native ? [ours, theirs] : [ours]).map((runs) => ({
    right: set.isRight && runs.filter(set.isRight).length,
    costs: runs.map(({ cost }) => cost),
    seconds: median(runs.map(({ seconds }) => seconds)),
  }));
}

function columnsOf(set, seeds, [ours, theirs]) {
  const right = ({ right }) => (set.isRight ? `${right} of ${seeds}` : undefined);
  const cost = mean(ours.costs);
  return {
    Set: set.name,
    'n × d, k': `${formatCount(set.rows)} × ${set.dimensions}, ${set.k}`,
    Right: right(ours),
    'scikit-learn right': theirs && right(theirs),
    'Mean cost': cost.toPrecision(7),
    'Against its default': theirs && percentAbove(cost, mean(theirs.costs)),
    [`Against its best of ${Math.min(10, seeds)}`]: theirs && percentAbove(cost, bestOfTen(theirs.costs)),
    Time: formatSeconds(ours.seconds),
    'scikit-learn time': theirs && formatSeconds(theirs.seconds),
    'Speed-up': theirs && formatRatio(theirs.seconds / ours.seconds),
  };
}

async function runGroup(group, native, options) {
  const seeds = options.repeats ?? group.seeds;
  const rows = [];
  const rights = [0, 0];
  for (const set of setsOf(group.names, group.load, options)) {
    const outcomes = await runSeeds(set, native, seeds, options.threads);
    for (const [index, { right = 0 }] of outcomes.entries()) rights[index] += right;
    rows.push(columnsOf(set, seeds, outcomes));
    note(`  ${Object.values(rows.at(-1)).join(' | ')}`);
  }
  if (rows.length === 0) return;
  const [ours, theirs] = rights.map((right) => `${right} of ${seeds * rows.length}`);
  if (rows[0].Right) rows.push({ Set: 'All', Right: ours, 'scikit-learn right': theirs });
  const header = Object.keys(rows[0]).filter((column) => rows[0][column] !== undefined);
  const cells = rows.map((row) => header.map((column) => row[column]));
  printTable(`${group.title}, ${seeds} seeds`, header, cells);
}

/** Either side of the most distinct values that are solved exactly. */
async function runOneColumn({ workloads, threads }) {
  if (workloads && !workloads.includes('one-column')) return;
  const sizes = [1_000_000, 1_100_000];
  const fits = sizes.map((rows) => {
    const column = mixture(rows, { dimensions: 1, clusters: 5, spread: 0.5 });
    return [rows, () => timedFit(column, { k: 8, threads })];
  });
  const timings = await interleave(Object.fromEntries(fits), { warmUps: 1 });
  const cells = sizes.map((rows) => [
    formatCount(rows),
    timings[rows].result.summary.start,
    formatTiming(timings[rows]),
  ]);
  printTable('One column, k = 8', ['Rows', 'Start', 'Time'], cells);
}

async function runSweeps(options) {
  const rows = [];
  for (const { name, k, values, dimensions } of setsOf(SWEPT, GROUPS[0].load, options)) {
    const { suggestedK } = await wasmeans.sweep({ values, dimensions }, { k: '2..30', threads: options.threads });
    rows.push([name, k, suggestedK]);
  }
  if (rows.length > 0) printTable('A sweep from 2 to 30', ['Set', 'True k', 'Suggested k'], rows);
}

export async function run(options) {
  await withNativePeers(options, async (native) => {
    for (const group of GROUPS) await runGroup(group, native, options);
  });
  await runLargeK(options);
  await runOneColumn(options);
  await runSweeps(options);
}
