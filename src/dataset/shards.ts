// A table's values as the calling thread sees them.

import { sum } from '../base/lists.js';
import type { FloatArray } from '../base/types.js';
import { arrayType } from '../base/types.js';
import { checkpoint } from '../engine/host.js';
import type { Table } from '../engine/storage/table.js';
import { VALUES, WEIGHTS } from '../engine/task.js';
import { sumError } from '../kernel/float-bits.js';
/** One array for each shard, row-major and in row order. */
export interface Shards {
  arrays: FloatArray[];
  width: number;
}

export function valuesOf(table: Table): Shards {
  const { dimensions: width, precision } = table.shape;
  const Values = arrayType(precision);
  return {
    width,
    arrays: Array.from(table.blocks(), (at) => new Values(at.buffer, at.address(VALUES), at.rows * width)),
  };
}

export function weightsOf(table: Table): Shards {
  return {
    width: 1,
    arrays: Array.from(table.blocks(), (at) => new Float64Array(at.buffer, at.address(WEIGHTS), at.rows)),
  };
}

/** Each column's sum and count of finite values. Compensated and in row order, so that shards make no difference. */
export async function sumColumns(
  { arrays, width }: Shards,
  signal?: AbortSignal,
): Promise<{ sum: number; count: number }[]> {
  const [sums, errors, counts] = [new Float64Array(width), new Float64Array(width), new Float64Array(width)];
  for (const values of arrays) {
    await checkpoint(signal);
    for (let index = 0, column = 0; index < values.length; index++, column = column + 1 < width ? column + 1 : 0) {
      const value = values[index];
      if (!Number.isFinite(value)) continue;
      const sum = sums[column] + value;
      errors[column] += sumError(sums[column], value, sum);
      sums[column] = sum;
      counts[column]++;
    }
  }
  return Array.from(sums, (sum, column) => ({ sum: sum + errors[column], count: counts[column] }));
}

/** By column, the values of about `most` rows at even steps from the first. */
export function spreadRows({ arrays, width }: Shards, rows: number, most: number): number[][] {
  const columns = Array.from({ length: width }, (): number[] => []);
  const step = Math.ceil(rows / most) * width;
  let offset = 0;
  for (const values of arrays) {
    for (; offset < values.length; offset += step) {
      for (let column = 0; column < width; column++) columns[column].push(values[offset + column]);
    }
    offset -= values.length;
  }
  return columns;
}

/** A copy of one column, perhaps without its missing values. */
export function columnOf({ arrays, width }: Shards, column: number, skipsMissing = false): Float64Array {
  const copy = new Float64Array(sum(arrays.map(({ length }) => length / width)));
  let row = 0;
  for (const values of arrays) {
    for (let at = column; at < values.length; at += width) {
      if (!(skipsMissing && Number.isNaN(values[at]))) copy[row++] = values[at];
    }
  }
  return copy.subarray(0, row);
}

/** Calls back with the place of each missing value. */
export function forEachGap({ arrays, width }: Shards, visit: (row: number, column: number) => void): void {
  let before = 0;
  for (const values of arrays) {
    for (let at = 0; at < values.length; at++) {
      if (Number.isNaN(values[at])) visit(Math.floor((before + at) / width), at % width);
    }
    before += values.length;
  }
}
