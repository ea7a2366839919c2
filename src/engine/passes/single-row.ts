// Uses of the kernel on a few rows, at once, on the calling thread.
import { arrayType, type DistanceMeasure, type FloatArray } from '../../base/types.js';
import type { Kernel } from '../../kernel/exports.js';
import { type FoldGrid, openSums, sumsBytes } from '../../kernel/folds.js';
import { bytesOf, type Layout, layOut, writeFloats } from '../../kernel/layout.js';
import { zeroVectorError } from '../space.js';
import { claimArena } from '../storage/arenas.js';

function withScratch<Name extends string, Result>(
  sizes: (kernel: Kernel) => Record<Name, number>,
  use: (kernel: Kernel, buffer: ArrayBuffer, at: Layout<Name>) => Result,
): Result {
  const arena = claimArena(0);
  const bytes = sizes(arena.kernel);
  const base = arena.allocate(bytesOf(bytes));
  try {
    return use(arena.kernel, arena.buffer, layOut(base, bytes));
  } finally {
    arena.free(base);
  }
}

/** Scales a point to unit length in place, with the very roundings of a table's rows. */
function normalizePoint(point: FloatArray): void {
  const isFloat32 = point instanceof Float32Array;
  withScratch(
    () => ({ row: point.byteLength }),
    (kernel, buffer, at) => {
      const row = new (arrayType(isFloat32 ? 'f32' : 'f64'))(buffer, at.row, point.length);
      row.set(point);
      if (kernel.normalize(isFloat32, at.row, 1, point.length, at.row) === 0) throw zeroVectorError('the point');
      point.set(row);
    },
  );
}

/**
 * The label of one point, straight from the definition, since loading the centres into the kernel costs more than one
 * search. Under cosine the point is left at unit length.
 */
export function labelPoint(point: FloatArray, centers: Float64Array, distanceMeasure: DistanceMeasure): number {
  if (distanceMeasure === 'cosine') normalizePoint(point);
  const d = point.length;
  let least = Infinity;
  let nearest = 0;
  // Two sums at a time hide the latency of each addition. With an odd k, the last centre is taken twice.
  for (let first = 0; first < centers.length; first += 2 * d) {
    const second = Math.min(first + d, centers.length - d);
    let firstSum = 0;
    let secondSum = 0;
    for (let column = 0; column < d; column++) {
      const value = point[column];
      const toFirst = value - centers[first + column];
      const toSecond = value - centers[second + column];
      firstSum += toFirst * toFirst;
      secondSum += toSecond * toSecond;
    }
    if (firstSum < least) {
      least = firstSum;
      nearest = first;
    }
    if (secondSum < least) {
      least = secondSum;
      nearest = second;
    }
  }
  return nearest / d;
}

/** The record of a cluster that holds one row. */
export function recordOfRow(row: Float64Array, weight: number, grid: FoldGrid): Float64Array {
  return withScratch(
    () => ({ sums: sumsBytes(grid, 1), row: row.byteLength, weight: 8 }),
    (kernel, buffer, at) => {
      const record = openSums(kernel, buffer, at.sums, grid, 1);
      writeFloats(buffer, at.row, row);
      writeFloats(buffer, at.weight, [weight]);
      kernel.add(false, at.sums, at.row, grid.weighted ? at.weight : 0, 0, 1);
      return record.slice();
    },
  );
}
