import { sweep } from '../../../dist/index.js';
import { NOISES, noise, planted } from '../../../test/support/clouds.mjs';
import { Random } from '../../data/random.mjs';
import { formatCount, note, printTable } from '../../support/table.mjs';

export const description = 'How often a sweep calls noise distinct, and how often groups that are 6 deviations apart';

/** By the number of rows, the numbers of columns. */
const SHAPES = [
  [100, [2, 5, 20, 100, 300]],
  [300, [2, 5, 20, 100, 300]],
  [1000, [2, 5, 20, 100, 300]],
  [10_000, [2, 20, 100]],
  [100_000, [2, 20]],
];
const GAP = 6;

const inLine = (shares) => (rows, dimensions, seed) =>
  planted(
    shares.map((share) => Math.round(share * rows)),
    dimensions,
    GAP,
    seed,
  );

/** Every two centres are as far apart, so there are at most as many as columns. */
const allApart = (groups) => (rows, dimensions, seed) => {
  const random = new Random(seed);
  const axisOf = (row) => row % Math.min(groups, dimensions);
  return Array.from({ length: rows }, (_, row) =>
    Array.from(
      { length: dimensions },
      (_, column) => random.normal() + (column === axisOf(row) ? GAP / Math.SQRT2 : 0),
    ),
  );
};

const GROUPS = {
  'two equal': inLine([0.5, 0.5]),
  'two unequal': inLine([0.8, 0.2]),
  'three in line': inLine([1 / 3, 1 / 3, 1 / 3]),
  'three apart': allApart(3),
  'five apart': allApart(5),
};

/** Documents of 40 words by Zipf's law. With topics, half of a document's words are its topic's own. */
function documents(rows, dimensions, topics, seed) {
  const random = new Random(seed);
  const zipf = () => Math.floor(dimensions ** random.uniform()) - 1;
  const indices = Int32Array.from({ length: 40 * rows }, (_, at) =>
    topics && at % 2 ? (zipf() + 97 * (1 + (Math.floor(at / 40) % topics))) % dimensions : zipf(),
  );
  const offsets = Int32Array.from({ length: rows + 1 }, (_, row) => 40 * row);
  return { values: new Float64Array(indices.length).fill(1), indices, offsets, dimensions };
}

export async function run({ repeats = 1, threads, workloads }) {
  const lines = [];
  let seed = 1000;
  /** `sets` gives a name and a maker for each. */
  async function count(kind, rows, sets, expected, options = {}) {
    const wrong = [];
    for (let repeat = 0; repeat < repeats; repeat++) {
      for (const [name, make] of sets)
        if ((await sweep(make(seed++), { threads, ...options })).distinct !== expected) wrong.push(name);
    }
    const all = repeats * sets.length;
    lines.push([
      kind,
      formatCount(rows),
      `${expected ? all - wrong.length : wrong.length} of ${all}`,
      wrong.join('; '),
    ]);
    note(`  ${lines.at(-1).join(', ')}`);
  }
  for (const [rows, widths] of workloads?.includes('dense') === false ? [] : SHAPES) {
    const setsOf = (names, make) =>
      widths.flatMap((width) => names.map((name) => [`${name} in ${width}`, (own) => make(name, width, own)]));
    const noises = setsOf(Object.keys(NOISES), (name, width, own) => noise(name, rows, width, own));
    const groups = setsOf(Object.keys(GROUPS), (name, width, own) => GROUPS[name](rows, width, own));
    await count('Noise', rows, noises, false);
    await count('Planted groups', rows, groups, true);
  }
  // The sparse sets keep their seeds when they run alone.
  seed = 2000;
  for (const rows of workloads?.includes('sparse') === false ? [] : [300, 1000, 3000, 6000]) {
    const setsOf = (topics) =>
      [500, 1000, 2000, 5000, 10_000].map((width) => [`in ${width}`, (own) => documents(rows, width, topics, own)]);
    const options = { sparse: true, distanceMeasure: 'cosine', effort: 'quick' };
    await count('Sparse noise', rows, setsOf(0), false, options);
    await count('Sparse topics', rows, setsOf(3), true, options);
  }
  printTable('Sweeps from 2 to 10', ['Sets', 'Rows', 'Called distinct', 'Wrong, with their columns'], lines);
}
