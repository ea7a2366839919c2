// Labels and distances of rows that are already in a model's space.
import { arrayType, type RunOptions } from '../base/types.js';
import { labelRows } from '../cluster/assignment.js';
import type { Data } from '../dataset/create.js';
import { type Contents, Dataset } from '../dataset/dataset.js';
import { isKept } from '../dataset/missing.js';
import { checkpoint, shouldYield } from '../engine/host.js';
import { withSlots } from '../engine/slots.js';
import type { Space } from '../engine/space.js';
import { ensureRoom } from '../engine/storage/arenas.js';
import type { Table } from '../engine/storage/table.js';

export interface Nearest {
  labels: Int32Array;
  distances: Float64Array;
}

export function labelsOf(space: Space, table: Table, centers: Float64Array, run: RunOptions): Promise<Int32Array> {
  return withSlots(table, [4], async (slot) => {
    await labelRows(space, centers, slot, run);
    return table.readIntegers(slot);
  });
}

/** Added from left to right, as the sum that decides a label is, so the nearest centre has the least distance. */
function squaredDistance(
  values: ArrayLike<number>,
  at: number,
  centers: Float64Array,
  from: number,
  d: number,
): number {
  let total = 0;
  for (let column = 0; column < d; column++) {
    const difference = values[at + column] - centers[from + column];
    total += difference * difference;
  }
  return total;
}

/** From each row to the centre of its label, or without `labels` to every centre. */
export async function measureDistances(
  { shape, view, distanceMeasure }: Space,
  table: Table,
  centers: Float64Array,
  run: RunOptions,
  labels?: Int32Array,
): Promise<Float64Array> {
  const d = shape.dimensions;
  const width = labels ? 1 : centers.length / d;
  ensureRoom(8 * width * shape.rows, 'Holding the distances');
  const distanceOf = (squared: number): number => (distanceMeasure === 'cosine' ? squared / 2 : Math.sqrt(squared));
  if (table.sparse) return (await table.sparse.squaredDistances(view.values, centers, run, labels)).map(distanceOf);
  const distances = new Float64Array(width * shape.rows);
  for (const { buffer, address, rows, firstRow } of table.blocks()) {
    const values = new (arrayType(shape.precision))(buffer, address(view.values), rows * d);
    for (let row = 0; row < rows; row++) {
      if (row % 256 === 255 && shouldYield()) await checkpoint(run.signal);
      for (let index = 0; index < width; index++) {
        const squared = squaredDistance(values, row * d, centers, (labels ? labels[firstRow + row] : index) * d, d);
        distances[(firstRow + row) * width + index] = distanceOf(squared);
      }
    }
  }
  return distances;
}

/** The distances for each row of `data`, which `contents` holds: NaN where a row of an array was dropped. */
export function spreadDistances(distances: Float64Array, data: Data, contents: Contents): Float64Array {
  const { keptRows, droppedRows, table } = contents;
  if (data instanceof Dataset || !keptRows) return distances;
  const width = distances.length / table.shape.rows;
  let next = 0;
  return new Float64Array(distances.length + droppedRows * width).map((_, at) =>
    isKept(keptRows, Math.floor(at / width)) ? distances[next++] : Number.NaN,
  );
}
