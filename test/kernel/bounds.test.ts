// Rows and centres for which every rounding of the filter misleads, or which leave its bounds nothing to spare.
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../support/awkward.js';
import { nearest, squaredDistance } from '../support/reference.js';
import { checkDistances, checkPasses } from './passes.js';

/** For a longer search, set WASMEANS_RUNS to a multiple of the usual number of cases. */
const effort = Number(process.env.WASMEANS_RUNS ?? 1);

const PLANS = [
  ['one group', { gaps: true }],
  ['several groups', { width: 8, gaps: true }],
  ['a bound for each centre', { width: 16, byCenter: true }],
];

/** A row, its nearest centre, and one that is just farther but rounds to much nearer. */
function misleadingTriples(d) {
  // The first column sets the step to 1, and the second tips the balance.
  const point = (second, rest) => [32_000, second, ...new Array(d - 2).fill(rest)];
  const each = (length) => Math.round(length / Math.sqrt(d));
  const tip = (reach) => Math.ceil(Math.sqrt(0.081 * reach * d));
  const around = (middle, reach) => [
    point(0, middle + 0.49),
    point(0, middle + reach + 0.51),
    point(tip(reach), middle - reach + 0.51),
  ];
  const wide = each(30_000);
  // A row at the origin has no error of its own, so the centres' shares must do alone.
  const atOrigin = [new Array(d).fill(0), point(0, wide + 0.51), point(tip(wide), -wide - 0.49)];
  return [around(0, wide), around(0, each(3000)), around(each(28_000), each(2000)), atOrigin];
}

/** Far decoys have larger steps, which widen every margin. Near ones leave the margins as tight as they can be. */
function* misleadingCases() {
  for (const [row, near, far] of [16, 31, 32, 100, 400].flatMap(misleadingTriples)) {
    for (const factor of [-1.01, -10]) {
      const others = Array.from({ length: 18 }, (_, index) => near.map((value) => value * (factor - index / 2000)));
      for (const centers of [
        [far, near, ...others],
        [near, ...others.slice(1), far, others[0]],
        [far, ...others.slice(1), near, others[0]],
      ]) {
        expect(nearest(row, centers)).toBe(centers.indexOf(near));
        yield [[row, row, far, near], centers];
      }
    }
  }
}

describe('when every rounding favours the farther centre', () => {
  it.each(PLANS)('labels and bounds are right with %s', (_, plan) => {
    // At the larger scale, a margin is many of the units in which Elkan's bounds are rounded.
    for (const scale of plan.byCenter ? [2 ** -15, 2 ** -11] : [2 ** -15])
      for (const [rows, centers] of misleadingCases()) checkPasses(rows, [centers, centers], { ...plan, scale });
  });

  it('distances are right', () => {
    for (const [rows, centers] of misleadingCases()) checkDistances(rows, centers, { scale: 2 ** -15 });
  });
});

function chooser(seed) {
  const random = seededRandom(seed);
  return [random, (choices) => choices[Math.floor(random() * choices.length)]];
}

/** Eight sets of centres, which move straight towards a row or away, where the triangle inequality has nothing to spare. */
function creepingPasses(start, rows, pick) {
  const creep = (center) => {
    const row = pick(rows);
    const gap = Math.sqrt(squaredDistance(center, row));
    const share = pick([0, 0, 1e-9, 1e-6, 1e-4, 0.02, -1e-6, -0.02]) * Math.min(1, 10 / gap);
    return center.map((value, column) => value + share * (row[column] - value));
  };
  const passes = [start];
  while (passes.length < 8) passes.push(passes.at(-1).map(creep));
  return passes;
}

const memoryOptions = (pick, plan) => ({
  ...plan,
  fill: pick([0, 0x7f, 0x80, 0xff]),
  wide: pick([false, true]),
  drift: pick([0, plan.byCenter ? 3.3 : 9000.7]),
});

const SHAPES = [
  (random, d) => Array.from({ length: d }, () => random() - 0.5),
  (random, d) => Array.from({ length: d }, () => (random() < 0.5 ? -1 : 1) / Math.sqrt(d)),
  (_, d) => new Array(d).fill(1 / Math.sqrt(d)),
  (random, d) => new Array(d).fill(0).with(Math.floor(random() * d), random() < 0.5 ? -1 : 1),
  (_, d) => new Array(d).fill(0),
];

const LENGTHS = [
  [1],
  [1],
  [1, 1e-3, 30],
  [1e-13, 1e-12, 1e-9],
  [1e-50, 1e-44],
  [1, 5e12, 2e13],
  [1, 9e14, 2e15],
  [1e14, 1e15],
  [1, 1e30],
];

it.each(PLANS)('follows one-hot, flat, tiny and huge points as centres creep past ties, with %s', (_, plan) => {
  const [random, pick] = chooser(effort);
  for (let run = 0; run < 4 * LENGTHS.length * effort; run++) {
    const least = plan.byCenter ? 9 : 1;
    const [n, d, k] = [50, pick([8, 60]), 23].map((range) => least + Math.floor(random() * range));
    const single = random() < 0.5;
    const point = (length = pick(LENGTHS[run % LENGTHS.length])) =>
      pick(SHAPES)(random, d).map((value) => value * length);
    const start = Array.from({ length: k }, () => point());
    const rows = Array.from({ length: n }, () => {
      const [left, right, share] = [pick(start), pick(start), 0.5 + pick([0, 1e-9, 1e-6, 1e-4, 1e-2, 0.499])];
      const row = random() < 0.3 ? point() : left.map((value, column) => share * value + (1 - share) * right[column]);
      return single ? row.map(Math.fround) : row;
    });
    checkPasses(rows, creepingPasses(start, rows, pick), { ...memoryOptions(pick, plan), single });
    if (k > 1) checkDistances(rows, start, { single });
  }
});

it.each(PLANS)('tells apart points that lie close together and far from the origin, with %s', (_, plan) => {
  const [random, pick] = chooser(effort);
  for (let run = 0; run < 12 * effort; run++) {
    const d = plan.byCenter ? pick([9, 40]) : pick([1, 2, 3, 9, 40]);
    const spread = pick([1e-2, 1e-3, 1e-4, 1e-7]);
    const middles = [0, 1, 2].map(() => SHAPES[0](random, d));
    const point = (middle = pick(middles)) => middle.map((value) => value + spread * random());
    const [rows, start] = [80, 30].map((length) => Array.from({ length }, () => point()));
    checkPasses(rows, creepingPasses(start, rows, pick), memoryOptions(pick, plan));
    checkDistances(rows, start, {});
  }
});

it.each(PLANS.slice(0, 2))('gives a row the bounds of the equal row before it, with %s', (_, plan) => {
  const [, pick] = chooser(effort);
  for (let run = 0; run < 10 * effort; run++) {
    const d = pick([2, 3, 4]);
    const point = () => Array.from({ length: d }, () => pick([0, 1, 2, 3, 4]));
    const rows = Array.from({ length: 40 }, point).flatMap((row) => [row, row, row]);
    const passes = [Array.from({ length: 40 }, point)];
    while (passes.length < 4)
      passes.push(passes.at(-1).map((center) => center.map((value) => value + pick([0, 0, 0.5, -0.5]))));
    checkPasses(rows, passes, { ...memoryOptions(pick, plan), runLength: 3 });
  }
});

it.each(PLANS)('allows for the whole error of a centre whose roundings all point at the row, with %s', (_, plan) => {
  // Every value of a flat centre rounds alike, by an amount that depends on d. A row at the origin has no margin to lend.
  for (let d = 9; d < 50; d++) {
    const centers = Array.from({ length: 17 }, (_, index) => new Array(d).fill((1 + index / 100) / Math.sqrt(d)));
    checkPasses([new Array(d).fill(0)], [centers], plan);
    checkDistances([new Array(d).fill(0)], centers, {});
  }
});

it.each(PLANS)('draws no false bound from a centre at the edge of the range or beyond it, with %s', (_, plan) => {
  const onAxis = (length) => new Array(32).fill(0).with(0, length);
  const rows = [0, 1, -9e12, 9e12, 9.4e14].map(onAxis);
  const beyond = Array.from({ length: 15 }, (_, index) => onAxis(1e30 * (index + 1)));
  for (const [near, far] of [
    [1, 1e15],
    [9e14, 1e15],
    [9e14, -9e14],
    [2e15, 3e15],
  ]) {
    const passes = [1, 0.97].map((share) => [onAxis(far * share), onAxis(near), ...beyond]);
    checkPasses(rows, passes, plan);
    checkDistances(rows, passes[0], {});
  }
});

it('keeps the bounds of a score whose low bits hold a place in a very wide group', () => {
  const [random] = chooser(effort);
  // A row at the origin has no margin of its own, and these centres are quantized without error.
  const centers = Array.from({ length: 1000 }, () => [0.5 + random()]);
  checkPasses([[0], [1e-4], [-1e-4]], [centers], {});
});
