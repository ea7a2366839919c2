import { randomKey, uniformStream } from '../../src/base/random.js';

export const stream = (seed: number) => uniformStream(randomKey(seed, 'sparse test'));

export interface Recipe {
  rows: number;
  dimensions: number;
  topics?: number;
  /** Whether rows may be empty. */
  empty?: boolean;
  /** Whether all rows share a column. Under cosine, a row is equally far from all with which it shares none. */
  linked?: boolean;
  value?: (random: () => number) => number;
}

/** Rows about a few topics, with unsorted and repeated indices and explicit zeros; and the same rows dense. */
export function messyRows(
  seed: number,
  { rows, dimensions, topics = 4, empty = true, linked = false, value = (r) => r() * 3 - 0.5 }: Recipe,
) {
  const random = stream(seed);
  const pick = (count: number) => Math.floor(random() * count);
  const csr = { values: [] as number[], indices: [] as number[], offsets: [0], dimensions };
  const dense: number[][] = [];
  for (let row = 0; row < rows; row++) {
    const own = new Array(dimensions).fill(0);
    const count = empty ? pick(12) : 2 + pick(10);
    for (let entry = 0; entry < count; entry++) {
      const column =
        linked && entry === 0 ? 0 : random() < 0.7 ? ((row % topics) * 11 + pick(10)) % dimensions : pick(dimensions);
      const number = entry > 1 && random() < 0.1 ? 0 : value(random);
      csr.indices.push(column);
      csr.values.push(number);
      own[column] += number;
    }
    csr.offsets.push(csr.values.length);
    dense.push(own);
  }
  return { csr, dense };
}

export const squaredDistance = (left: number[], right: number[]) =>
  left.reduce((total, value, column) => total + (value - right[column]) ** 2, 0);

export const unit = (row: number[]) => row.map((value) => value / Math.hypot(...row));

/** Lloyd's iterations, straight from the definition. An empty cluster keeps its centre. */
export function plainLloyd(
  given: number[][],
  weights: number[],
  start: number[][],
  iterations: number,
  cosine: boolean,
) {
  const rows = cosine ? given.map(unit) : given;
  let centers = cosine ? start.map(unit) : start;
  const assign = () =>
    rows.map((row) => {
      const squares = centers.map((center) => squaredDistance(row, center));
      return squares.indexOf(Math.min(...squares));
    });
  for (let iteration = 0; iteration < iterations; iteration++) {
    const labels = assign();
    centers = centers.map((center, cluster) => {
      const members = [...rows.keys()].filter((row) => labels[row] === cluster && weights[row] > 0);
      if (members.length === 0) return center;
      const weight = members.reduce((total, row) => total + weights[row], 0);
      const mean = center.map(
        (_, at) => members.reduce((total, row) => total + weights[row] * rows[row][at], 0) / weight,
      );
      return cosine ? unit(mean) : mean;
    });
  }
  const labels = assign();
  const squares = rows.reduce((total, row, at) => total + weights[at] * squaredDistance(row, centers[labels[at]]), 0);
  return { centers, labels, cost: cosine ? squares / 2 : squares };
}
