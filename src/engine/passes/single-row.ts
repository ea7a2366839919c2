// Uses of the kernel on a few rows, at once, on the calling thread.
import { arrayType, type DistanceMeasure, type FloatArray } from '../../base/types.js';
import type { Kernel } from '../../kernel/exports.js';
import { type FoldGrid, openSums, sumsBytes } from '../../kernel/folds.js';
import { bytesOf, type Layout, layOut, writeFloats } from '../../kernel/layout.js';
import { openSearch, searchBytes, ungrouped } from '../../kernel/search.js';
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

/** The label of one point, by the routines that label a table's rows. */
export function labelPoint(point: FloatArray, centers: Float64Array, distanceMeasure: DistanceMeasure): number {
  const d = point.length;
  const isFloat32 = point instanceof Float32Array;
  // A scale of 0 leaves the filter nothing to go by, so the point is decided exactly: for one row, that costs no more.
  const search = { ...ungrouped({ origin: new Float64Array(d), scale: 0 }, centers), blockRows: 1 };
  return withScratch(
    (kernel) => ({
      search: searchBytes(kernel, search),
      row: d * 8,
      quantized: kernel.quantizedBytes(d),
      label: 4,
      bounds: 8,
    }),
    (kernel, buffer, at) => {
      new (arrayType(isFloat32 ? 'f32' : 'f64'))(buffer, at.row, d).set(point);
      if (distanceMeasure === 'cosine' && kernel.normalize(isFloat32, at.row, 1, d, at.row) === 0)
        throw zeroVectorError('the point');
      new Uint8Array(buffer, at.quantized, kernel.quantizedBytes(d)).fill(0);
      openSearch(kernel, buffer, at.search, search);
      kernel.assign(isFloat32, at.search, at.row, at.quantized, 1, at.label, at.bounds, false);
      return new Int32Array(buffer, at.label, 1)[0];
    },
  );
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
