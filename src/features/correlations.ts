import { WasmeansError } from '../base/error.js';
import { addInto } from '../base/lists.js';
import { formatCount } from '../base/text.js';
import type { Task } from '../engine/task.js';
import type { ColumnMoments } from './moments.js';
import type { Column, ColumnScan } from './ranges.js';
import { loadColumn, type Selection, TILE_ROWS, tilesOf } from './tiles.js';

/** The matrix and the work for each row both grow with the square of the width. */
export const MAX_CORRELATED_COLUMNS = 2048;

/**
 * Each column is centred and scaled to unit length, so by Cauchy–Schwarz any sum of products lies within ±1. Adding and
 * subtracting this rounds a product to a multiple of 2^−51, and such sums of them are exact.
 */
const GRID = 3;

interface ProductsRequest extends Selection {
  means: number[];
  lengths: number[];
  /** 1 ÷ √rows, which keeps sums of single values within ±1 too. Absent when no value is missing. */
  shrink?: number;
}

/**
 * The result is planes of width × width numbers. The first holds the sums of products, on and below its diagonal. The
 * others, at [i][j], hold the count, sum and sum of squares of column j over the rows in which only i is missing.
 */
const [LOST_COUNT, LOST_SUM, LOST_SQUARES] = [1, 2, 3];

function addProducts(sums: Float64Array, columns: Float64Array[], rows: number): void {
  const width = columns.length;
  for (let i = 0; i < width; i++) {
    const own = columns[i];
    // Two sums at a time, since each addition must wait for the one before.
    for (let j = 0; j <= i; j += 2) {
      const first = columns[j];
      const second = columns[Math.min(j + 1, i)];
      let firstSum = 0;
      let secondSum = 0;
      for (let row = 0; row < rows; row++) {
        firstSum += own[row] * first[row] + GRID - GRID;
        secondSum += own[row] * second[row] + GRID - GRID;
      }
      sums[i * width + j] += firstSum;
      if (j < i) sums[i * width + j + 1] += secondSum;
    }
  }
}

/** Notes what each missing value takes from the other columns, and then makes it 0. */
function setAsideMissing(sums: Float64Array, columns: Float64Array[], rows: number, shrink: number): void {
  const width = columns.length;
  const plane = width * width;
  for (let row = 0; row < rows; row++) {
    for (let i = 0; i < width; i++) {
      if (!Number.isNaN(columns[i][row])) continue;
      for (let j = 0; j < width; j++) {
        const value = columns[j][row];
        if (Number.isNaN(value)) continue;
        sums[LOST_COUNT * plane + i * width + j]++;
        sums[LOST_SUM * plane + i * width + j] += value * shrink + GRID - GRID;
        sums[LOST_SQUARES * plane + i * width + j] += value * value + GRID - GRID;
      }
    }
    for (const column of columns) column[row] ||= 0;
  }
}

export const productsTask: Task<ProductsRequest, Float64Array> = {
  name: 'features.products',
  plan: ({ sources }) => ({ nanosPerRow: sources.length * (3 + sources.length / 3) }),
  run(slice, { sources, precision, means, lengths, shrink }) {
    const sums = new Float64Array(sources.length ** 2 * (shrink ? 4 : 1));
    const columns = sources.map(() => new Float64Array(TILE_ROWS));
    for (const tile of tilesOf(slice)) {
      columns.forEach((column, index) => {
        loadColumn(tile, sources[index], precision, column);
        for (let row = 0; row < tile.rows; row++) column[row] = (column[row] - means[index]) / lengths[index];
      });
      if (shrink) setAsideMissing(sums, columns, tile.rows, shrink);
      addProducts(sums, columns, tile.rows);
    }
    return sums;
  },
  merge: addInto,
};

/** A pair that shares less of a column's variance than this would be measuring the rounding. */
const MIN_VARIANCE = 1e-9;

/** Pearson's r of each pair, over the rows that have both; NaN where it is undefined. No column may be constant. */
export async function measureCorrelations(
  scan: ColumnScan,
  columns: Column[],
  moments: ColumnMoments[],
): Promise<number[][]> {
  const { engine, precision, run } = scan;
  const { rows } = engine.shape;
  const width = columns.length;
  if (width > MAX_CORRELATED_COLUMNS) {
    throw new WasmeansError(
      'LIMIT_EXCEEDED',
      `Correlations are computed for at most ${formatCount(MAX_CORRELATED_COLUMNS)} columns, not ${formatCount(width)}; choose fewer.`,
    );
  }
  const shrink = columns.some(({ count }) => count < rows) ? 1 / Math.sqrt(rows) : undefined;
  const means = moments.map(({ mean }) => mean);
  const lengths = moments.map(({ deviation }, index) => deviation * Math.sqrt(columns[index].count));
  const sums = await engine.run(productsTask, { sources: columns, precision, means, lengths, shrink }, run);
  const at = (plane: number, i: number, j: number): number => sums[(plane * width + i) * width + j] ?? 0;
  const correlation = (i: number, j: number): number => {
    const count = columns[j].count - at(LOST_COUNT, i, j);
    // A centred column sums to 0, so the rows that remain sum to the opposite of those lost.
    const [sumI, sumJ] = [at(LOST_SUM, j, i), at(LOST_SUM, i, j)].map((sum) => sum * Math.sqrt(rows));
    const varianceI = at(0, i, i) - at(LOST_SQUARES, j, i) - (sumI * sumI) / count;
    const varianceJ = at(0, j, j) - at(LOST_SQUARES, i, j) - (sumJ * sumJ) / count;
    if (count < 2 || Math.min(varianceI, varianceJ) < MIN_VARIANCE) return Number.NaN;
    return Math.max(-1, Math.min(1, (at(0, i, j) - (sumI * sumJ) / count) / Math.sqrt(varianceI * varianceJ)));
  };
  return columns.map((_, i) => columns.map((_, j) => (i === j ? 1 : correlation(Math.max(i, j), Math.min(i, j)))));
}

export interface Redundancy {
  /** The earlier column that it follows most closely. */
  partner: string;
  correlation: number;
}

/** For each column, what makes it redundant, if anything. A column that goes is no reason for another to go. */
export function findRedundant(columns: Column[], matrix: number[][], limit: number): (Redundancy | undefined)[] {
  const kept: number[] = [];
  return matrix.map((row, index) => {
    const [closest] = kept.filter((j) => Math.abs(row[j]) > limit).sort((a, b) => Math.abs(row[b]) - Math.abs(row[a]));
    if (closest !== undefined) return { partner: columns[closest].name, correlation: row[closest] };
    kept.push(index);
    return undefined;
  });
}
