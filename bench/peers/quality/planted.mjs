// Wide data with planted groups. Each generator returns `{ values, dimensions, labels }`, the same for the same arguments.
import { Random } from '../../data/random.mjs';
import { squaredDistance, trueMeans } from '../../data/truth.mjs';

/** Rows around standard normal centres, with a deviation of `spread` in each column. */
function around(labels, groups, dimensions, spread, random) {
  const centers = Float64Array.from({ length: groups * dimensions }, () => random.normal());
  const values = new Float64Array(labels.length * dimensions);
  for (const [row, label] of labels.entries()) {
    for (let column = 0; column < dimensions; column++) {
      values[row * dimensions + column] = centers[label * dimensions + column] + spread * random.normal();
    }
  }
  return { values, dimensions, labels };
}

/** Like embedded documents: rows of unit length, in topics whose sizes fall as 1/2, 1/3, 1/4 … */
export function topics({ rows, dimensions, k, spread, seed = 1 }) {
  const random = new Random(seed);
  const labels = Int32Array.from({ length: rows }, () => {
    for (;;) {
      const topic = random.below(k);
      if (random.uniform() < 2 / (topic + 2)) return topic;
    }
  });
  const set = around(labels, k, dimensions, spread, random);
  for (let start = 0; start < set.values.length; start += dimensions) {
    const row = set.values.subarray(start, start + dimensions);
    const length = Math.sqrt(row.reduce((total, value) => total + value * value, 0));
    for (let column = 0; column < dimensions; column++) row[column] /= length;
  }
  return set;
}

/** Like a table of gene expression: a few rows in equal groups, and far more columns than rows. */
export function fewRows({ rows, dimensions, k, spread, seed = 1 }) {
  const labels = Int32Array.from({ length: rows }, (_, row) => row % k);
  return around(labels, k, dimensions, spread, new Random(seed));
}

/** The cost of the planted groups about their own means. */
export function plantedCost(set) {
  const means = trueMeans(set);
  return set.labels.reduce(
    (cost, label, row) => cost + squaredDistance(set.values, row * set.dimensions, means[label]),
    0,
  );
}
