import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { kmeans } from '../../../dist/index.js';
import { pythonWith } from '../../../test/support/python.mjs';
import { cachedFile, writeValues } from '../../data/cache.mjs';
import { mixture, noise } from '../../data/generators.mjs';
import { digits, fashion, MissingData, publicFile } from '../../data/loaders.mjs';
import { formatCount, formatRatio, formatTiming, note, printTable } from '../../support/table.mjs';
import { interleave, timed } from '../../support/timing.mjs';
import { startPeer } from '../python-peer.mjs';

export const description = 'Balanced clusters, against k-means-constrained and against our own fit without limits';

const PEER = 'k-means-constrained';

/** The latitude and longitude of every `step`th city. */
function cities(step = 1) {
  const records = parse(gunzipSync(readFileSync(publicFile('geo/cities.csv.gz'))), { columns: true });
  const kept = records.filter((_, row) => row % step === 0);
  return { values: Float64Array.from(kept.flatMap((city) => [city.latitude, city.longitude])), dimensions: 2 };
}

const firstRows = ({ values, dimensions }, rows) => ({
  values: values.slice(0, Math.round(rows) * dimensions),
  dimensions,
});
const overlapping = (rows) => mixture(rows, { dimensions: 8, clusters: 50, sizeRatio: 4 });

const EXACT = { digits, cities: () => cities(10) };
const AGAINST_PEER = {
  cities: { k: 20, load: cities },
  fashion: { k: 10, load: () => firstRows(fashion(), 10_000) },
  'mixture-200': { k: 200, load: () => overlapping(20_000) },
};
const AGAINST_FREE = {
  'mixture-1m': { k: 50, load: () => overlapping(1e6) },
  'separate-1m': { k: 50, load: () => mixture(1e6, { dimensions: 8, clusters: 50, sizeRatio: 4, spread: 0.2 }) },
  'noise-1m': { k: 50, load: () => noise(1e6, { dimensions: 8 }) },
};

/** A row of cells from each case that was asked for and whose data is at hand. */
async function eachCase(cases, { workloads }, measure) {
  const rows = [];
  for (const [name, spec] of Object.entries(cases)) {
    if (workloads && !workloads.includes(name)) continue;
    try {
      rows.push([name, ...(await measure(spec, name))]);
    } catch (error) {
      if (!(error instanceof MissingData)) throw error;
      note(`Skipped ${name}: ${error.message}.`);
    }
  }
  return rows;
}

function loadScaled({ k, load }, scale) {
  const all = load();
  const data = firstRows(all, (all.values.length / all.dimensions) * scale);
  const shape = `${formatCount(data.values.length / data.dimensions)} × ${data.dimensions}`;
  return { data, cells: [shape, k] };
}

/** One assignment to the first k rows as centres, against the optimum of a linear program. */
async function checkExact(load, name) {
  const data = firstRows(load(), Infinity);
  const answers = JSON.parse(readFileSync(publicFile('../expected/answers.json')));
  const { k, minSize, maxSize, cost } = answers.sizes[name];
  const initialCenters = Array.from({ length: k }, (_, row) =>
    data.values.subarray(row * data.dimensions, (row + 1) * data.dimensions),
  );
  const { trainingCost } = (await kmeans(data, { initialCenters, minSize, maxSize, maxIter: 0 })).summary;
  return [k, `${minSize} to ${maxSize}`, cost, trainingCost, Math.abs(trainingCost / cost - 1) < 1e-12 ? 'yes' : 'NO'];
}

async function racePeer(spec, name, peer, { scale, repeats = 3, threads }) {
  const { data, cells } = loadScaled(spec, scale);
  const { k } = spec;
  const fit = () => timed(() => kmeans(data, { k, balanced: true, threads }));
  const { wasmeans } = await interleave({ wasmeans: fit }, { repeats, warmUps: 1 });
  if (!peer) return [...cells, formatTiming(wasmeans)];
  const path = cachedFile(`sizes-${name}-${data.values.length}.f64`, (file) => writeValues(file, data.values));
  const theirs = () => peer.call('fit', { path, dimensions: data.dimensions, k, seed: 0 });
  const timing = (await interleave({ theirs }, { repeats: 1 })).theirs;
  const costRatio = (wasmeans.result.summary.trainingCost / timing.result.cost).toFixed(4);
  note(`${name}: ${PEER} took ${timing.result.iterations} iterations to a cost of ${timing.result.cost}.`);
  return [
    ...cells,
    formatTiming(wasmeans),
    formatTiming(timing),
    formatRatio(timing.median / wasmeans.median),
    costRatio,
  ];
}

async function raceFree(spec, { scale, repeats = 3, threads }) {
  const { data, cells } = loadScaled(spec, scale);
  const fitWith = (balanced) => () => timed(() => kmeans(data, { k: spec.k, balanced, threads }));
  const { free, balanced } = await interleave({ free: fitWith(false), balanced: fitWith(true) }, { repeats });
  return [...cells, formatTiming(free), formatTiming(balanced), formatRatio(balanced.median / free.median)];
}

export async function run(options) {
  const print = (title, header, rows) => rows.length > 0 && printTable(title, ['Data', ...header], rows);
  const exact = await eachCase(EXACT, options, checkExact);
  print('One assignment within limits', ['k', 'Sizes', 'Optimum', 'wasmeans', 'Equal'], exact);

  const wantsPeer = options.peers?.some((name) => PEER.startsWith(name)) ?? true;
  const python = wantsPeer && (await pythonWith('bench/peers/requirements-sizes.txt'));
  const peer = python ? await startPeer(python, new URL('../sizes.py', import.meta.url)) : undefined;
  try {
    const raced = await eachCase(AGAINST_PEER, options, (spec, name) => racePeer(spec, name, peer, options));
    const comparison = peer ? [`${PEER}, one start`, 'Ratio (target ≥ 10)', 'Our cost ÷ theirs (target ≤ 1)'] : [];
    print('A balanced fit', ['Shape', 'k', 'wasmeans', ...comparison], raced);
  } finally {
    await peer?.close();
  }

  const own = await eachCase(AGAINST_FREE, options, (spec) => raceFree(spec, options));
  print('The price of balance', ['Shape', 'k', 'No limits', 'Balanced', 'Ratio (target ≤ 10)'], own);
}
