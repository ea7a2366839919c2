// Prints a digest of fits that between them take every path of the kernel.
import { createHash } from 'node:crypto';
import { mixture } from '../../bench/data/generators.mjs';
import { evaluate, kmeans } from '../../dist/index.js';

const SHAPES = [
  [20_001, 2, 70],
  [10_003, 8, 3],
  [10_000, 23, 10],
  [6000, 32, 100],
  [3000, 300, 20],
  [2000, 200, 120],
];

for (const [rows, dimensions, k] of SHAPES) {
  const { values } = mixture(rows, { dimensions, clusters: k, spread: 2 });
  // Whole numbers make many ties, and do not depend on how a version of V8 rounds a logarithm.
  const whole = values.map((value) => Math.round(8 * value));
  for (const [precision, initMode] of [
    ['f32', 'auto'],
    ['f64', 'k-means++'],
  ]) {
    const data = { values: whole, dimensions };
    const model = await kmeans(data, { k, precision, initMode, maxIter: 8 });
    const { timings: _, ...summary } = model.summary;
    const { silhouette } = await evaluate(model, data);
    console.log(
      createHash('sha256')
        .update(JSON.stringify([summary, silhouette, model.labels.join()]))
        .digest('hex'),
    );
  }
}
