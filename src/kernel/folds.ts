// The host's side of assembly/sums/folds.ts: setting up the sums, and reading means from them.
import type { Kernel } from './exports.js';
import { productError, sumError } from './float-bits.js';
import type { FoldGrid } from './fold-grid.js';
import { bytesOf, layOut, writeFloats } from './layout.js';

export { chooseGrid, type Extent, type FoldGrid } from './fold-grid.js';

/** The float64 in one cluster's record. */
export function recordLength({ dimensions, weighted, magic }: FoldGrid): number {
  return 2 + 2 * (magic.length + 1) * (Math.ceil(dimensions / 2) + Number(weighted));
}

function sumsSizes(grid: FoldGrid, k: number): Record<'sums' | 'magic' | 'records', number> {
  return { sums: 32, magic: grid.magic.length * 8, records: k * recordLength(grid) * 8 };
}

export function sumsBytes(grid: FoldGrid, k: number): number {
  return bytesOf(sumsSizes(grid, k));
}

/** Sets up empty sums for k clusters at `address`, which is then the kernel's `sums`, and returns a view of them. */
export function openSums(
  kernel: Kernel,
  buffer: ArrayBuffer,
  address: number,
  grid: FoldGrid,
  k: number,
): Float64Array {
  const at = layOut(address, sumsSizes(grid, k));
  writeFloats(buffer, at.magic, grid.magic);
  kernel.openSums(
    at.sums,
    grid.dimensions,
    grid.magic.length + 1,
    at.magic,
    grid.weightScale,
    at.records,
    recordLength(grid) * 8,
  );
  return new Float64Array(buffer, at.records, k * recordLength(grid)).fill(0);
}

/** What the sums say of each cluster. */
export interface Moments {
  sizes: number[];
  /** Rows of positive weight. */
  members: number[];
  weights: Float64Array;
  /** k × d: the weighted sums of the rows, each rounded once. */
  sums: Float64Array;
  /** k × d, and 0 for a cluster with no members. */
  means: Float64Array;
  /** What rounding took from each mean. */
  residuals: Float64Array;
}

export function emptyMoments(k: number, dimensions: number): Moments {
  return {
    sizes: new Array(k).fill(0),
    members: new Array(k).fill(0),
    weights: new Float64Array(k),
    sums: new Float64Array(k * dimensions),
    means: new Float64Array(k * dimensions),
    residuals: new Float64Array(k * dimensions),
  };
}

/** Reads one cluster's record. The division is carried in twice the precision, so the mean of equal rows is that row. */
export function readMoments(records: Float64Array, grid: FoldGrid, cluster: number, moments: Moments): void {
  const { dimensions, weighted } = grid;
  const unscale = 1 / grid.weightScale;
  const { sums, means, residuals } = moments;
  const folds = grid.magic.length + 1;
  const record = cluster * recordLength(grid);
  const members = records[record + 1];
  const weightAt = record + recordLength(grid) - 2 * folds;
  let roughWeight = weighted ? 0 : members;
  let weightError = 0;
  for (let fold = 0; weighted && fold < folds; fold++) {
    const part = records[weightAt + 2 * fold];
    weightError += sumError(roughWeight, part, roughWeight + part);
    roughWeight += part;
  }
  const weight = roughWeight + weightError;
  const weightLow = sumError(roughWeight, weightError, weight);
  moments.sizes[cluster] = records[record];
  moments.members[cluster] = members;
  moments.weights[cluster] = weight * unscale;
  // The sums of a cluster with no members are exactly 0.
  const divisor = members > 0 ? weight : 1;
  for (let column = 0, out = cluster * dimensions; column < dimensions; column++, out++) {
    const first = record + 2 + (column & ~1) * folds + (column & 1);
    let total = records[first];
    let error = 0;
    for (let index = first + 2; index < first + 2 * folds; index += 2) {
      error += sumError(total, records[index], total + records[index]);
      total += records[index];
    }
    // Most columns of a cluster of sparse rows are 0.
    if (total === 0 && error === 0) {
      sums[out] = means[out] = residuals[out] = 0;
      continue;
    }
    const sum = total + error;
    const rough = sum / divisor;
    const left = sum - rough * divisor - productError(rough, divisor) + sumError(total, error, sum) - rough * weightLow;
    const correction = left / divisor;
    const mean = rough + correction;
    sums[out] = sum * unscale;
    means[out] = mean;
    residuals[out] = correction - (mean - rough);
  }
}
