import { kmeans } from '../../../dist/index.js';
import { Random } from '../../data/random.mjs';
import { formatCount, formatRatio, formatTiming, printTable } from '../../support/table.mjs';
import { interleave, timed } from '../../support/timing.mjs';

export const description = 'Fill values, tiny values and tight groups, against Gaussian rows of the same shape';

/** Rows, columns and k. */
const ORDINARY_SHAPES = [
  [200_000, 16, 5],
  [100_000, 8, 50],
  [10_000, 256, 100],
];
const TIGHT_SHAPES = [
  [200_000, 2, 500],
  [100_000, 3, 100],
  [50_000, 8, 500],
  [30_000, 40, 200],
];

const withCells = (value, rowsApart) => (values, dimensions) =>
  values.map((old, index) => (index % (rowsApart * dimensions) === 3 ? value : old));

/** Five groups, each about 3,000 times narrower than the distance to the next. */
function tightGroups(values, dimensions) {
  const random = new Random(2);
  const middles = Array.from({ length: 5 * dimensions }, () => 100 * random.uniform());
  return values.map((value, index) => middles[index % middles.length] + 0.02 * value);
}

const CASES = [
  ['One cell of 9.97e36', withCells(9.97e36, Infinity), ORDINARY_SHAPES],
  ['A fill value in 1% of the rows', withCells(1e20, 100), ORDINARY_SHAPES],
  ['One cell of 1e-300', withCells(1e-300, Infinity), ORDINARY_SHAPES],
  ['Five tight groups', tightGroups, TIGHT_SHAPES],
];

export async function run({ scale, repeats = 5, threads }) {
  const lines = [];
  for (const [name, spoil, shapes] of CASES) {
    for (const [allRows, dimensions, k] of shapes) {
      const rows = Math.round(allRows * scale);
      const random = new Random(1);
      const plain = new Float64Array(rows * dimensions).map(() => random.normal());
      const options = { k, initMode: 'k-means++', maxIter: 15, tol: 0, threads };
      const fitting = (values) => () => timed(() => kmeans({ values, dimensions }, options));
      const contenders = { gaussian: fitting(plain), awkward: fitting(spoil(plain, dimensions)) };
      const { gaussian, awkward } = await interleave(contenders, { repeats, warmUps: 1 });
      const shape = `${formatCount(rows)} × ${dimensions}, ${k}`;
      lines.push([name, shape, formatTiming(awkward), formatRatio(awkward.median / gaussian.median)]);
    }
  }
  printTable('k-means++ and 15 iterations', ['Data', 'n × d, k', 'Time', 'Against Gaussian rows'], lines);
}
