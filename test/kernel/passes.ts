// Drives the kernel in a frame of the test's choosing, and holds every pass to the plain arithmetic of reference.ts.
import { expect } from 'vitest';
import { ACCUMULATOR_BYTES } from '../../src/kernel/accumulators.js';
import { Arena } from '../../src/kernel/arena.js';
import { writeFloats } from '../../src/kernel/layout.js';
import { boundsBytes, groupCount, openSearch, searchBytes } from '../../src/kernel/search.js';
import { vectors } from '../../src/kernel/vectors.js';
import { nearest, squaredDistance } from '../support/reference.js';

const arena = new Arena();
const { kernel } = arena;
const GUARD = 0xa5;
/** Elkan's int16 bounds count so many units for a distance of 1. */
const UNITS = 2730;

/** Lends arrays of these sizes that are full of `fill`, with the rows quantized, and checks that none was overrun. */
function withRows(rows, { single = false, scale = 1, fill = 0xff, wide = false }, moreSizes, use) {
  const [n, d] = [rows.length, rows[0].length];
  const sizes = {
    rows: n * d * (single ? 4 : 8),
    origin: d * 8,
    work: kernel.quantizeWorkBytes(d),
    quantized: n * kernel.quantizedBytes(d),
    labels: n * 4,
    ...moreSizes,
  };
  const at = Object.fromEntries(Object.entries(sizes).map(([name, bytes]) => [name, arena.allocate(bytes)]));
  const { buffer } = arena;
  const guards = Object.keys(sizes).map((name) => {
    new Uint8Array(buffer, at[name], sizes[name]).fill(fill);
    return new Uint8Array(buffer, at[name] + sizes[name], 128).fill(GUARD);
  });
  new (single ? Float32Array : Float64Array)(buffer, at.rows, n * d).set(rows.flat());
  writeFloats(buffer, at.origin, new Float64Array(d));
  kernel.quantize(single, at.rows, n, d, at.origin, scale, at.quantized, at.work);
  const wasWide = vectors.wide;
  vectors.wide = wide;
  try {
    use(buffer, at);
    expect(guards.every((guard) => guard.every((byte) => byte === GUARD))).toBe(true);
  } finally {
    vectors.wide = wasWide;
    for (const address of Object.values(at)) arena.free(address);
  }
}

function specOf(rows, centers, { width = centers.length, byCenter = false, scale = 1 }) {
  const frame = { origin: new Float64Array(rows[0].length), scale };
  return { frame, centers: new Float64Array(centers.flat()), width, blockRows: rows.length, byCenter };
}

/** A row's bounds as assembly/yinyang/bounds.ts defines them, with the drift applied. */
function boundsOf(buffer, address, spec, row, { centerDrift, groupDrift }) {
  const { blockRows, width, byCenter, frame } = spec;
  const floats = new Float32Array(buffer, address + row * 4);
  const units = new Int16Array(buffer, address + blockRows * 4 + row * 2);
  return {
    upper: (center) => floats[0] + centerDrift[center] * frame.scale,
    lower(center) {
      if (byCenter) return units[center * blockRows] / UNITS - centerDrift[center] * frame.scale;
      const group = Math.floor(center / width);
      return floats[(group + 1) * blockRows] - groupDrift[group] * frame.scale;
    },
  };
}

/**
 * Labels the rows against each set of centres in turn, pruning after the first. Checks every label and every bound,
 * and that runs of `options.runLength` equal rows have equal bounds.
 */
export function checkPasses(rows, passes, options) {
  const { single = false, byCenter = false, gaps = false, scale = 1, fill = 0xff } = options;
  const [n, k] = [rows.length, passes[0].length];
  const first = specOf(rows, passes[0], options);
  const groups = groupCount(first);
  const sizes = {
    bounds: n * boundsBytes(first),
    search: searchBytes(kernel, first),
    centerDrift: k * 8,
    groupDrift: groups * 8,
    gaps: groups * (k + 3) * 4,
  };
  withRows(rows, options, sizes, (buffer, at) => {
    // Drift counts from long before, so that it is far larger than the bounds that are stored against it.
    const centerDrift = new Float64Array(buffer, at.centerDrift, k).fill((options.drift ?? 0) / scale);
    const groupDrift = new Float64Array(buffer, at.groupDrift, groups).fill((options.drift ?? 0) / scale);
    passes.forEach((centers, pass) => {
      new Uint8Array(buffer, at.search, sizes.search).fill(fill);
      openSearch(kernel, buffer, at.search, specOf(rows, centers, options));
      const shifts = centers.map((center, index) =>
        Math.sqrt(squaredDistance(center, (passes[pass - 1] ?? centers)[index])),
      );
      for (let center = 0; center < k; center++) centerDrift[center] += shifts[center];
      for (let group = 0; group < groups; group++)
        groupDrift[group] += Math.max(...shifts.slice(group * first.width, (group + 1) * first.width));
      kernel.loadDrift(at.search, at.centerDrift, at.groupDrift);
      if (gaps) kernel.measureGaps(at.search, at.gaps);
      if (byCenter) kernel.useCenterBounds(at.search);
      kernel.assign(single, at.search, at.rows, at.quantized, n, at.labels, at.bounds, pass > 0);

      const labels = new Int32Array(buffer, at.labels, n);
      expect(labels.join(), `pass ${pass}`).toBe(rows.map((row) => nearest(row, centers)).join());
      const broken = rows.flatMap((values, row) => {
        const { upper, lower } = boundsOf(buffer, at.bounds, first, row, { centerDrift, groupDrift });
        return centers.flatMap((other, center) => {
          const distance = Math.sqrt(squaredDistance(values, other)) * scale;
          const bound = center === labels[row] ? upper(center) : lower(center);
          const holds = center === labels[row] ? bound >= distance : bound <= distance;
          return holds ? [] : [{ pass, row, center, distance, bound }];
        });
      });
      expect(broken.slice(0, 3)).toEqual([]);
      if (!options.runLength) return;
      const stored = new Float32Array(buffer, at.bounds, (groups + 1) * n);
      expect(stored.findIndex((bound, index) => bound !== stored[index - (index % options.runLength)])).toBe(-1);
    });
  });
}

/** Checks the two searches that want distances: for the second-nearest centre, and for the rows that trials may take. */
export function checkDistances(rows, centers, options) {
  const { single = false } = options;
  const [n, k] = [rows.length, centers.length];
  const spec = specOf(rows, centers, { scale: options.scale });
  const sizes = {
    search: searchBytes(kernel, spec),
    offsets: k * 8,
    out: n * 8,
    wins: n * 4,
    gains: k * ACCUMULATOR_BYTES,
  };
  withRows(rows, options, sizes, (buffer, at) => {
    openSearch(kernel, buffer, at.search, spec);
    const squares = rows.map((row) => centers.map((center) => squaredDistance(row, center)));
    new Int32Array(buffer, at.labels, n).fill(k - 1);
    writeFloats(buffer, at.offsets, new Float64Array(k));
    kernel.secondNearest(single, at.search, at.rows, at.quantized, at.labels, n, at.offsets, at.out);
    const least = squares.map((ofRow) => Math.min(...ofRow.slice(0, -1)));
    const out = new Float64Array(buffer, at.out, n);
    expect(least.findIndex((square, row) => Math.abs(out[row] - square) > 1e-13 * square)).toBe(-1);

    // Each row is now just too far from the centres chosen so far to keep from its nearest trial.
    out.set(least.map((square) => square * (1 + 1e-12)));
    kernel.trials(single, at.search, at.rows, at.quantized, 0, n, at.out, at.wins, at.gains);
    const wins = new Int32Array(buffer, at.wins, n);
    expect(least.findIndex((square, row) => square > 0 && !(wins[row] & (1 << squares[row].indexOf(square))))).toBe(-1);
  });
}
