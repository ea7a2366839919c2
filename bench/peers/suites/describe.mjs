import { execFileSync } from 'node:child_process';
import { appendFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, kmeans } from '../../../dist/index.js';
import { pythonWith } from '../../../test/support/python.mjs';
import { cachedFile } from '../../data/cache.mjs';
import { mixture, noise, users } from '../../data/generators.mjs';
import { formatRatio, formatSeconds, formatTiming, printTable } from '../../support/table.mjs';
import { interleave, timed } from '../../support/timing.mjs';
import { check } from '../cases.mjs';
import { startPeer } from '../python-peer.mjs';

export const description = "The standard silhouette against scikit-learn's, what describing adds to a fit, and explore";

const CLI = fileURLToPath(new URL('../../../dist/cli.cjs', import.meta.url));
const CHUNK_ROWS = 10_000;

const command = (...args) =>
  JSON.parse(execFileSync(process.execPath, [CLI, ...args, '--json', '-q'], { encoding: 'utf8', maxBuffer: 2 ** 28 }));

function rowsOf({ values, dimensions }, first, count) {
  return Array.from({ length: count }, (_, row) =>
    Array.from(values.subarray((first + row) * dimensions, (first + row + 1) * dimensions)),
  );
}

function csvOf(name, rows, generate) {
  return cachedFile(`describe-${name}-${rows}.csv`, (path) => {
    const matrix = generate(rows);
    writeFileSync(path, `${Array.from({ length: matrix.dimensions }, (_, at) => `x_${(at + 10).toString(36)}`)}\n`);
    for (let first = 0; first < rows; first += CHUNK_ROWS) {
      const lines = rowsOf(matrix, first, CHUNK_ROWS).map((row) => row.map((value) => Math.round(value * 1000) / 1000));
      appendFileSync(path, `${lines.join('\n')}\n`);
    }
  });
}

export function makeFiles() {
  return {
    users: csvOf('users', 2_000_000, (rows) => users(rows)),
    groups: csvOf('groups', 1_000_000, (rows) => mixture(rows, { dimensions: 20, clusters: 8, sizeRatio: 4 })),
    noise: csvOf('noise', 1_000_000, (rows) => noise(rows, { dimensions: 20 })),
  };
}

async function silhouettes(repeats, threads) {
  const matrix = mixture(10_000, { dimensions: 20, clusters: 8, sizeRatio: 4 });
  const model = await kmeans(matrix, { k: 8, threads });
  const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...env } = process.env;
  const python = await pythonWith('bench/peers/requirements-native.txt');
  const peer = await startPeer(python, new URL('../silhouette.py', import.meta.url), env);
  const request = { rows: rowsOf(matrix, 0, 10_000), labels: Array.from(model.labels) };
  const contenders = {
    ours: () => timed(async () => (await describe(model, matrix, { threads })).standardSilhouette),
    theirs: () => peer.call('score', request),
  };
  const { ours, theirs } = await interleave(contenders, { repeats, warmUps: 1 }).finally(() => peer.close());
  check(Math.abs(ours.result - theirs.result) < 1e-9, `the silhouettes are ${ours.result} and ${theirs.result}`);
  printTable(
    'The standard silhouette, 10,000 × 20',
    ['All of `describe`', '`silhouette_score`', 'Ratio'],
    [[formatTiming(ours), formatTiming(theirs), formatRatio(theirs.median / ours.median)]],
  );
}

async function wholeProcesses(files, repeats) {
  const fits = [];
  for (const flags of ['-k 4', '-k 10', '-k 4 --log 1-23 --scale zscore']) {
    const work = () => timed(() => command('fit', files.users, ...flags.split(' ')).timings.describe / 1000);
    const runs = [];
    while (runs.length < repeats) runs.push(await work());
    const { seconds, result } = runs.sort((left, right) => left.seconds - right.seconds)[repeats >> 1];
    fits.push([
      flags,
      formatSeconds(seconds),
      formatSeconds(result),
      `${((100 * result) / (seconds - result)).toFixed(0)}%`,
    ]);
  }
  printTable('`fit` on a CSV of 2,000,000 × 23', ['Flags', 'Whole process', 'Describing', 'Added'], fits);
  const explorations = [];
  for (const name of ['groups', 'noise']) {
    const { seconds, result } = await timed(() => command('explore', files[name]));
    explorations.push([name, formatSeconds(seconds), result.runs.length, result.suggestedK, String(result.distinct)]);
  }
  printTable('`explore` on a CSV of 1,000,000 × 20', ['Rows', 'Whole process', 'Fits', 'k', 'Distinct'], explorations);
}

export async function run({ repeats = 3, threads }) {
  await silhouettes(repeats, threads);
  await wholeProcesses(makeFiles(), repeats);
}
