import { range } from '../../base/lists.js';

export function dot(left: ArrayLike<number>, right: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < left.length; index++) total += left[index] * right[index];
  return total;
}

export function squaredDistance(left: ArrayLike<number>, right: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < left.length; index++) total += (left[index] - right[index]) ** 2;
  return total;
}

/** The sum of `rows`, each times its factor. */
export function combine(rows: ArrayLike<number>[], factors: ArrayLike<number>): Float64Array {
  const total = new Float64Array(rows[0].length);
  for (const [index, row] of rows.entries()) {
    const factor = factors[index];
    for (let column = 0; column < total.length; column++) total[column] += factor * row[column];
  }
  return total;
}

export function transpose(rows: ArrayLike<number>[]): number[][] {
  return range(rows[0]?.length ?? 0).map((column) => rows.map((row) => row[column]));
}
