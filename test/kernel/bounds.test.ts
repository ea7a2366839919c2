// The kernel in a frame of the test's choosing, so that every rounding of the filter can be made to mislead.
import { expect, it } from 'vitest';
import { Arena } from '../../src/kernel/arena.js';
import { writeFloats } from '../../src/kernel/layout.js';
import { boundsBytes, groupCount, openSearch, searchBytes } from '../../src/kernel/search.js';
import { seededRandom } from '../support/awkward.js';
import { nearest, squaredDistance } from '../support/reference.js';

/** For a longer search, set WASMEANS_RUNS to a multiple of the usual number of cases. */
const effort = Number(process.env.WASMEANS_RUNS ?? 1);
const arena = new Arena();
const { kernel } = arena;
const GUARD = 0xa5;

/** Labels the rows against each set of centres in turn, pruning after the first, in memory full of rubbish. */
function labelsOfPasses(
  rows,
  passes,
  { width, byCenter = false, single = false, gaps = false, scale = 1, fill = 0xff },
) {
  const [n, d, k] = [rows.length, rows[0].length, passes[0].length];
  const frame = { origin: new Float64Array(d), scale };
  const specOf = (centers) => ({
    frame,
    centers: new Float64Array(centers.flat()),
    width: Math.min(width, k),
    blockRows: n,
    byCenter,
  });
  const first = specOf(passes[0]);
  const groups = groupCount(first);
  const sizes = {
    rows: n * d * (single ? 4 : 8),
    origin: d * 8,
    work: kernel.quantizeWorkBytes(d),
    quantized: n * kernel.quantizedBytes(d),
    labels: n * 4,
    bounds: n * boundsBytes(kernel, first),
    search: searchBytes(kernel, first),
    centerDrift: k * 8,
    groupDrift: groups * 8,
    gaps: groups * (k + 3) * 4,
  };
  const at = Object.fromEntries(Object.entries(sizes).map(([name, bytes]) => [name, arena.allocate(bytes)]));
  const { buffer } = arena;
  const guards = Object.keys(sizes).map((name) => {
    new Uint8Array(buffer, at[name], sizes[name]).fill(fill);
    return new Uint8Array(buffer, at[name] + sizes[name], 128).fill(GUARD);
  });
  new (single ? Float32Array : Float64Array)(buffer, at.rows, n * d).set(rows.flat());
  writeFloats(buffer, at.origin, frame.origin);
  kernel.quantize(single, at.rows, n, d, at.origin, scale, at.quantized, at.work);
  const centerDrift = new Float64Array(buffer, at.centerDrift, k).fill(0);
  const groupDrift = new Float64Array(buffer, at.groupDrift, groups).fill(0);
  const labels = passes.map((centers, pass) => {
    new Uint8Array(buffer, at.search, sizes.search).fill(fill);
    openSearch(kernel, buffer, at.search, specOf(centers));
    if (pass > 0) {
      const shifts = centers.map((center, index) => Math.sqrt(squaredDistance(center, passes[pass - 1][index])));
      for (let center = 0; center < k; center++) centerDrift[center] += shifts[center];
      for (let group = 0; group < groups; group++)
        groupDrift[group] += Math.max(...shifts.slice(group * first.width, (group + 1) * first.width));
      kernel.loadDrift(at.search, at.centerDrift, at.groupDrift);
      if (gaps) kernel.measureGaps(at.search, at.gaps);
    }
    if (byCenter) kernel.loadUnits(at.search);
    const assign = byCenter ? kernel.assignByCenter : kernel.assign;
    assign(single, at.search, at.rows, at.quantized, n, at.labels, at.bounds, pass > 0);
    return new Int32Array(buffer, at.labels, n).join();
  });
  expect(guards.every((guard) => guard.every((byte) => byte === GUARD))).toBe(true);
  for (const address of Object.values(at)) arena.free(address);
  return labels;
}

const plainLabels = (rows, passes) => passes.map((centers) => rows.map((row) => nearest(row, centers)).join());

const PLANS = [
  ['one group', { width: 1024 }],
  ['several groups', { width: 8, gaps: true }],
  ['a bound for each centre', { width: 8, byCenter: true }],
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

it.each(PLANS)('finds the nearer centre when every rounding favours the other, with %s', (_, plan) => {
  for (const [row, near, far] of [16, 31, 32, 100, 777].flatMap(misleadingTriples)) {
    const others = Array.from({ length: 18 }, (_, index) => row.with(0, -50_000 - 1000 * index));
    for (const centers of [
      [far, near, ...others],
      [near, ...others, far],
      [far, ...others, near],
    ]) {
      const rows = [row, row, far, near];
      const passes = [centers, centers];
      expect(nearest(row, centers)).toBe(centers.indexOf(near));
      expect(labelsOfPasses(rows, passes, { ...plan, scale: 2 ** -15 })).toEqual(plainLabels(rows, passes));
    }
  }
});

const SHAPES = [
  (random, d) => Array.from({ length: d }, () => random() - 0.5),
  (random, d) => Array.from({ length: d }, () => (random() < 0.5 ? -1 : 1) / Math.sqrt(d)),
  (_, d) => new Array(d).fill(1 / Math.sqrt(d)),
  (random, d) => new Array(d).fill(0).with(Math.floor(random() * d), random() < 0.5 ? -1 : 1),
  (_, d) => new Array(d).fill(0),
];

it.each(PLANS)('follows one-hot, flat, tiny and wild points as centres creep past ties, with %s', (_, plan) => {
  const random = seededRandom(effort);
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  for (let run = 0; run < 25 * effort; run++) {
    const least = plan.byCenter ? 9 : 1;
    const [n, d, k] = [60, 70, 30].map((range) => least + Math.floor(random() * range));
    const single = random() < 0.5;
    const lengths = pick([[1], [1], [1, 1e-3, 30], [1e-13, 1e-12, 1e-9], [1, 9e14, 2e15], [1e14, 1e15], [1, 1e30]]);
    const point = (length = pick(lengths)) => pick(SHAPES)(random, d).map((value) => value * length);
    const passes = [Array.from({ length: k }, () => point())];
    const rows = Array.from({ length: n }, () => {
      const [left, right, share] = [pick(passes[0]), pick(passes[0]), 0.5 + pick([0, 1e-9, 1e-6, 1e-4, 1e-2])];
      const row = random() < 0.3 ? point() : left.map((value, column) => share * value + (1 - share) * right[column]);
      return single ? row.map(Math.fround) : row;
    });
    // Straight towards a row or away from it, where the triangle inequality has nothing to spare.
    const creep = (center) => {
      const row = pick(rows);
      const gap = Math.sqrt(squaredDistance(center, row));
      const share = pick([0, 0, 1e-9, 1e-6, 1e-4, 0.02, -1e-6, -0.02]) * Math.min(1, 10 / gap);
      return center.map((value, column) => value + share * (row[column] - value));
    };
    while (passes.length < 8) passes.push(passes.at(-1).map(creep));
    const options = { ...plan, single, fill: pick([0, 0x7f, 0x80, 0xff]) };
    expect(labelsOfPasses(rows, passes, options)).toEqual(plainLabels(rows, passes));
  }
});
