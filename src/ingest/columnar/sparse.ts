// SciPy's sparse matrices, in each layout that `save_npz` writes, as CSR rows.
import { checkpoint } from '../../engine/host.js';
import { ensure } from './scratch.js';
import type { NumberArray, SparseRows } from './vector.js';

/** The arrays of a saved matrix, by their names in the archive. */
export interface SavedSparse {
  layout: string;
  rows: number;
  columns: number;
  array(name: string): Promise<{ values: NumberArray; shape: number[] }>;
}

/** Calls back with every stored value. It is run twice, and awaits `pause` now and then. */
type Walk = (visit: (row: number, column: number, value: number) => void, pause: () => Promise<void>) => Promise<void>;

const PAUSE_EVERY = 2 ** 18;

function checkPointers(pointers: NumberArray, count: number, stored: number): void {
  ensure(pointers.length === count + 1 && pointers[0] === 0 && pointers[count] <= stored, 'its arrays disagree');
  for (let at = 0; at < count; at++) ensure(pointers[at] <= pointers[at + 1], 'its arrays disagree');
}

/** CSC is CSR by columns, and BSR is CSR of blocks. */
async function compressedWalk({ layout, rows, columns, array }: SavedSparse): Promise<Walk> {
  const [data, { values: indices }, { values: pointers }] = [
    await array('data'),
    await array('indices'),
    await array('indptr'),
  ];
  const [, height = 1, width = 1] = data.shape;
  const count = layout === 'csc' ? columns : rows / height;
  checkPointers(pointers, count, Math.min(indices.length, data.shape[0]));
  return async (visit, pause) => {
    for (let outer = 0; outer < count; outer++) {
      for (let at = pointers[outer]; at < pointers[outer + 1]; at++) {
        if (at % PAUSE_EVERY === 0) await pause();
        const [row, column] = layout === 'csc' ? [indices[at], outer] : [outer * height, indices[at] * width];
        for (let cell = 0; cell < height * width; cell++) {
          visit(row + Math.floor(cell / width), column + (cell % width), data.values[at * height * width + cell]);
        }
      }
    }
  };
}

async function coordinateWalk({ array }: SavedSparse): Promise<Walk> {
  const [{ values }, { values: rows }, { values: columns }] = [
    await array('data'),
    await array('row'),
    await array('col'),
  ];
  ensure(rows.length === values.length && columns.length === values.length, 'its arrays disagree');
  return async (visit, pause) => {
    for (let at = 0; at < values.length; at++) {
      if (at % PAUSE_EVERY === 0) await pause();
      visit(rows[at], columns[at], values[at]);
    }
  };
}

/** Each diagonal is stored by column, with padding where it lies outside the matrix. */
async function diagonalWalk({ rows, columns, array }: SavedSparse): Promise<Walk> {
  const [{ values, shape }, { values: offsets }] = [await array('data'), await array('offsets')];
  ensure(shape.length === 2 && shape[0] === offsets.length, 'its arrays disagree');
  return async (visit, pause) => {
    for (const [diagonal, offset] of offsets.entries()) {
      await pause();
      for (let column = Math.max(offset, 0); column < Math.min(shape[1], columns, rows + offset); column++) {
        visit(column - offset, column, values[diagonal * shape[1] + column]);
      }
    }
  };
}

const WALKS = new Map([
  ['csc', compressedWalk],
  ['bsr', compressedWalk],
  ['coo', coordinateWalk],
  ['dia', diagonalWalk],
]);

const OUTSIDE = 'a value lies outside its shape';

async function asSaved({ rows, columns, array }: SavedSparse): Promise<SparseRows> {
  const [{ values }, { values: indices }, { values: pointers }] = [
    await array('data'),
    await array('indices'),
    await array('indptr'),
  ];
  checkPointers(pointers, rows, Math.min(values.length, indices.length));
  for (let at = 0; at < pointers[rows]; at++) ensure(indices[at] >= 0 && indices[at] < columns, OUTSIDE);
  const asInts = (numbers: NumberArray): Int32Array =>
    numbers instanceof Int32Array ? numbers : new Int32Array(numbers);
  return { values, indices: asInts(indices), offsets: asInts(pointers), dimensions: columns };
}

export async function toSparseRows(saved: SavedSparse, signal?: AbortSignal): Promise<SparseRows> {
  const { layout, rows, columns } = saved;
  if (layout === 'csr') return asSaved(saved);
  const walk = await WALKS.get(layout)?.(saved);
  ensure(walk, 'its layout is none of csr, csc, coo, bsr and dia');
  const pause = (): Promise<void> => checkpoint(signal);
  const offsets = new Int32Array(rows + 1);
  await walk((row, column) => {
    ensure(row >= 0 && row < rows && column >= 0 && column < columns, OUTSIDE);
    offsets[row + 1]++;
  }, pause);
  for (let row = 0; row < rows; row++) offsets[row + 1] += offsets[row];
  const [values, indices, next] = [new Float64Array(offsets[rows]), new Int32Array(offsets[rows]), offsets.slice()];
  await walk((row, column, value) => {
    indices[next[row]] = column;
    values[next[row]++] = value;
  }, pause);
  return { values, indices, offsets, dimensions: columns };
}

/** A copy of the rows from `first` up to `end`. */
export function sliceRows(
  { values, indices, offsets, dimensions }: SparseRows,
  first: number,
  end: number,
): SparseRows {
  const [start, stop] = [offsets[first], offsets[end]];
  return {
    values: values.slice(start, stop),
    indices: indices.slice(start, stop),
    offsets: offsets.subarray(first, end + 1).map((offset) => offset - start),
    dimensions,
  };
}
