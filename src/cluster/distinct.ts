import { uniformAt } from '../base/random.js';
import { checkpoint, shouldYield } from '../engine/host.js';
import { hashValues } from '../kernel/float-bits.js';

/** Values below this can differ by so little that the square is 0, so they must hash alike. */
const NEGLIGIBLE = 1e-145;

function isWithin(left: Float64Array, right: Float64Array, squaredLimit: number): boolean {
  let sum = 0;
  for (let column = 0; column < left.length && sum <= squaredLimit; column++) {
    sum += (left[column] - right[column]) * (left[column] - right[column]);
  }
  return sum <= squaredLimit;
}

/** Gives each row a whole number, such that those of rows within `noise` of each other differ by at most 1. */
function cellFinder(dimensions: number, noise: number): (row: Float64Array) => number {
  if (noise === 0) return (row) => hashValues(row, 0, dimensions, NEGLIGIBLE);
  // Only rows of unit length have noise. They are projected on a line, which brings no two of them farther apart.
  const direction = Float64Array.from({ length: dimensions }, (_, column) => uniformAt([0, 0], column) - 0.5);
  const cellWidth = Math.sqrt(dimensions) * (Math.sqrt(noise) + dimensions * Number.EPSILON);
  return (row) => Math.floor(row.reduce((sum, value, column) => sum + value * direction[column], 0) / cellWidth);
}

/** The rows that lie more than the squared distance `noise` from every row kept before them. */
export async function distinct(rows: Float64Array[], noise: number, signal?: AbortSignal): Promise<Float64Array[]> {
  const cellOf = cellFinder(rows[0]?.length ?? 0, noise);
  const cells = new Map<number, Float64Array[]>();
  const kept: Float64Array[] = [];
  for (const row of rows) {
    if (shouldYield()) await checkpoint(signal);
    const cell = cellOf(row);
    const hasRepeat = (near: number): boolean => !!cells.get(near)?.some((other) => isWithin(row, other, noise));
    if (hasRepeat(cell) || hasRepeat(cell - 1) || hasRepeat(cell + 1)) continue;
    cells.set(cell, [...(cells.get(cell) ?? []), row]);
    kept.push(row);
  }
  return kept;
}
