// Times each kernel routine on one thread, beside plain JavaScript and beside the peaks of wasm in the same run.
// Usage: npm run bench -- [d,k,precision ...], such as 32,100,f32.
import { mkdirSync, readFileSync } from 'node:fs';
import { main as compile } from 'assemblyscript/asc';
import { build } from 'esbuild';
import { Bench } from 'tinybench';
import { Random } from '../data/random.mjs';
import { describeMachine, formatCount, formatRatio, printTable } from '../support/table.mjs';
import * as plain from './plain.mjs';

const SHAPES = ['32,100,f32', '32,100,f64', '3,64,f32', '23,10,f64', '784,256,f32'];
const VALUES = 2 ** 24;
const PEAK_STEPS = 2 ** 18;
const READ_BYTES = 2 ** 27;

mkdirSync('.cache', { recursive: true });
const outfile = '.cache/kernel-internals.mjs';
await build({
  entryPoints: ['bench/kernel/internals.ts'],
  outfile,
  bundle: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
});
const internals = await import(`../../${outfile}`);
// No pass is long enough to leave the calling thread.
internals.tuning.inlineNanos = Infinity;

/** The median seconds of each piece of work. */
async function measure(...works) {
  const bench = new Bench({ time: 200, iterations: 3, warmupTime: 50, warmupIterations: 1, throws: true });
  for (const [index, work] of works.entries()) bench.add(String(index), work);
  return (await bench.run()).map((task) => task.result.latency.p50 / 1000);
}

/** Operations, or for `read` bytes, a second. */
async function measurePeaks() {
  await compile(['bench/kernel/peak.ts', '--target', 'threaded', '--outFile', '.cache/peak.wasm'], {
    stderr: process.stderr,
  });
  const memory = new WebAssembly.Memory({ initial: READ_BYTES / 65536 + 1, maximum: 65536, shared: true });
  new Float32Array(memory.buffer).fill(1);
  const { exports } = (await WebAssembly.instantiate(readFileSync('.cache/peak.wasm'), { env: { memory } })).instance;
  const lanes = { float32: 4, float64: 2, int16: 8 };
  const peaks = {};
  for (const name of Object.keys(lanes)) {
    peaks[name] = (PEAK_STEPS * 16 * lanes[name]) / (await measure(() => exports[name](1024, PEAK_STEPS)))[0];
  }
  peaks.read = READ_BYTES / (await measure(() => exports.read(1024, READ_BYTES)))[0];
  return peaks;
}

/** For each routine: its work on all rows and on a few in JavaScript, and its operations and bytes for one row. */
async function routinesOf(d, k, precision) {
  const random = new Random(1);
  const Values = precision === 'f32' ? Float32Array : Float64Array;
  const rows = Math.min(Math.floor(VALUES / d), 2 ** 20);
  const values = new Values(rows * d).map(() => random.normal());
  const dataset = await internals.createDataset({ values, dimensions: d });
  const { table } = internals.contentsOf(dataset);
  const space = await internals.openSpace(table, 'euclidean');
  const { view, grid } = space;
  // The means of a first pass, since single rows make unlikely centres.
  const centers = (await internals.partitionRows(space, Float64Array.from(values.subarray(0, k * d)), {})).moments
    .means;
  const { labels } = await internals.partitionRows(space, centers, {});
  const rowBytes = d * Values.BYTES_PER_ELEMENT;
  const [closest, wins, into, pruned] = await Promise.all([8, 4, rowBytes, 4].map((bytes) => table.allocate(bytes)));
  await table.run(internals.approachTask, { values: view.values, centers, labels, closest, first: true });
  const assignment = new internals.Assignment(space, pruned, centers, true);
  await assignment.begin({});

  const fewRows = Math.ceil(2 ** 21 / (d * k));
  const few = { values: values.subarray(0, fewRows * d), dimensions: d };
  const fewLabels = new Int32Array(fewRows);
  const trials = Float64Array.from(values.subarray(-8 * d));
  const copyBytes = 8 + 8 * Math.ceil(d / 4);
  const pass = (task, request) => () => table.run(internals[task], request);
  const [shorts, units] = [new Int16Array(few.values.length), few.values.slice()];
  const assignPlainly = () => plain.assign(few, centers, fewLabels);
  const routines = [
    [
      'assign, no pruning',
      () => internals.labelRows(space, centers, labels, {}),
      assignPlainly,
      2 * d * k,
      copyBytes,
      'int16',
    ],
    [
      'assign, all pruned',
      () => assignment.follow(centers, Array(k).fill(0), {}),
      assignPlainly,
      0,
      4 + internals.boundsBytes(assignment.search),
    ],
    [
      'second-nearest',
      pass('secondNearestTask', { view, centers, labels }),
      assignPlainly,
      2 * d * k,
      copyBytes + rowBytes,
      'int16',
    ],
    [
      'seeding, 8 trials',
      pass('trialTask', { view, centers: trials, closest, wins }),
      () => plain.assign(few, trials, fewLabels),
      16 * d,
      copyBytes + 12,
      'int16',
    ],
    [
      'cost',
      pass('costTask', { values: view.values, centers, labels }),
      () => plain.cost(few, centers, fewLabels),
      3 * d,
      rowBytes + 4,
      'float64',
    ],
    [
      'exact sums',
      pass('sumTask', { values: view.values, grid }),
      () => plain.sum(few),
      d * (2 + 4 * grid.magic.length),
      rowBytes,
      'float64',
    ],
    [
      'int16 copy, with value range',
      pass('valueRangeTask', view),
      () => plain.rescale(few, 32000, shorts),
      0,
      rowBytes + copyBytes,
    ],
    ['unit length', pass('normalizeTask', { into }), () => plain.rescale(few, 1, units), 0, 2 * rowBytes],
    ['value range', pass('valueRangeTask', { values: view.values }), () => plain.valueRange(few), 0, rowBytes],
  ];
  return { dataset, rows, fewRows, routines };
}

const billions = (perSecond) => (perSecond / 1e9).toFixed(1);
const percent = (share) => `${(100 * share).toFixed(0)}%`;

async function reportShape(shape, peaks) {
  const [d, k, precision] = shape.split(',');
  const { dataset, rows, fewRows, routines } = await routinesOf(Number(d), Number(k), precision);
  const table = [];
  for (const [name, ours, theirs, operations, bytes, unit] of routines) {
    const [seconds, plainSeconds] = await measure(ours, theirs);
    const rate = rows / seconds;
    table.push([
      name,
      (rate / 1e6).toPrecision(3),
      unit && billions(rate * operations),
      billions(rate * bytes),
      unit && `${percent((rate * operations) / peaks[unit])} of ${unit}`,
      unit === 'int16' ? percent((rate * operations) / peaks.float32) : '',
      percent((rate * bytes) / peaks.read),
      formatRatio(rate / (fewRows / plainSeconds)),
    ]);
  }
  dataset.dispose();
  const header = [
    'Routine',
    'Million rows/s',
    'GFLOP/s',
    'GB/s',
    'Of its peak',
    'Of the float32 peak',
    'Of the read peak',
    'Against JavaScript',
  ];
  printTable(`${formatCount(rows)} × ${d}, k = ${k}, ${precision}`, header, table);
}

console.log(`${describeMachine()}; one thread.\n`);
const peaks = await measurePeaks();
printTable(
  'Bare wasm loops',
  ['float32 GFLOP/s', 'float64 GFLOP/s', 'int16 GOP/s', 'Read GB/s'],
  [Object.values(peaks).map(billions)],
);
for (const shape of process.argv.length > 2 ? process.argv.slice(2) : SHAPES) await reportShape(shape, peaks);
