// Random against k-means++ starts: 500 runs of each on four small sets, beside a published study's figures.
// Data: iris, balance scale, breast cancer (original) and optical digits, https://archive.ics.uci.edu (CC BY 4.0).
// digits.csv.gz is scikit-learn's name for UCI's optdigits.tes, gzipped.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { kmeans } from 'wasmeans';

const RUNS = 500;
const SETS = [
  { file: 'iris.data', k: 3, firstFeature: 0, published: ['0.0669 / 0.0670', '5.8 / 5.8', 3200] },
  { file: 'balance-scale.data', k: 3, firstFeature: 1, published: ['0.060 / 0.060', '13.2 / 13.2', 6200] },
  { file: 'digits.csv.gz', k: 10, firstFeature: 0, published: ['0.0299 / 0.0298', '11.4 / 11.4', 7700] },
  { file: 'breast-cancer-wisconsin.data', k: 2, firstFeature: 1, published: ['0.0653 / 0.0653', '5.2 / 5.3', 2900] },
];

/** The study measured distance on the first four features only. */
function readRows(path, firstFeature) {
  const text = String(path.endsWith('.gz') ? gunzipSync(readFileSync(path)) : readFileSync(path));
  const lines = text.trim().split(/\r?\n/);
  return lines.map((line) =>
    line
      .split(',')
      .slice(firstFeature, firstFeature + 4)
      .map(Number),
  );
}

/** The study's "error": the square root of the summed distances, divided by the number of rows. */
function errorOf({ clusterCenters, labels }, rows) {
  const distances = rows.map((row, index) => Math.hypot(...row.map((x, j) => x - clusterCenters[labels[index]][j])));
  return Math.sqrt(distances.reduce((sum, distance) => sum + distance)) / rows.length;
}

async function meansOverRuns(rows, k, initMode) {
  const means = { error: 0, iterations: 0, milliseconds: 0 };
  for (let seed = 0; seed < RUNS; seed++) {
    const started = performance.now();
    const model = await kmeans(rows, { k, initMode, seed, tol: 0, maxIter: 100 });
    means.milliseconds += (performance.now() - started) / RUNS;
    means.error += errorOf(model, rows) / RUNS;
    means.iterations += model.summary.numIter / RUNS;
  }
  return means;
}

const folder = process.argv[2];
if (!folder) {
  console.error(`usage: node starts.mjs <folder that holds ${SETS.map(({ file }) => file).join(', ')}>`);
  process.exit(2);
}

console.log('| Set, k | Error, random / ++ | Published | Iterations | Published | ms a run | Published, on Spark |');
console.log('| --- | --- | --- | --- | --- | --- | --- |');
for (const { file, k, firstFeature, published } of SETS) {
  const rows = readRows(join(folder, file), firstFeature);
  const starts = [await meansOverRuns(rows, k, 'random'), await meansOverRuns(rows, k, 'k-means++')];
  const both = (figure, decimals) => starts.map((means) => means[figure].toFixed(decimals)).join(' / ');
  const ours = [both('error', 4), both('iterations', 1), both('milliseconds', 1)];
  console.log(`| ${file}, ${k} | ${ours.map((figure, index) => `${figure} | ${published[index]}`).join(' | ')} |`);
}
