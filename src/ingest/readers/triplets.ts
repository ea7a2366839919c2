// A matrix as its entries, (row, column, value). It becomes dense only as its rows are asked for.

import { plural } from '../../base/text.js';
import { ensureRoom } from '../../engine/storage/arenas.js';
import { columnNames, type Records, type Source } from '../records/source.js';
import { wholeBlock } from '../sparse/block.js';
import { batchRows, rowNumbers } from './flatten.js';

/** Compressed sparse rows: row r has the entries from `offsets[r]` up to `offsets[r + 1]`. Repeated entries add up. */
export interface CompressedRows {
  rows: number;
  columns: number;
  offsets: Float64Array;
  indices: Uint32Array;
  values: Float64Array;
}

const SAMPLE_ROWS = 200;

/** Collects entries in any order, counted from 0. */
export class Triplets {
  private count = 0;
  private readonly shape: { rows: number; columns: number };
  private readonly rows: Uint32Array;
  private readonly columns: Uint32Array;
  private readonly values: Float64Array;

  constructor(name: string, shape: { rows: number; columns: number }, most: number) {
    // 16 bytes an entry here, and 12 once they are in rows.
    ensureRoom(
      28 * most + 8 * shape.rows,
      `Reading ${plural(most, 'value')} in ${plural(shape.rows, 'row')} of ${name}`,
    );
    this.shape = shape;
    this.rows = new Uint32Array(most);
    this.columns = new Uint32Array(most);
    this.values = new Float64Array(most);
  }

  add(row: number, column: number, value: number): void {
    if (value === 0) return;
    this.rows[this.count] = row;
    this.columns[this.count] = column;
    this.values[this.count++] = value;
  }

  /** A counting sort, which keeps the order of the entries within a row. */
  byRow(): CompressedRows {
    const { count, rows, shape } = this;
    const offsets = new Float64Array(shape.rows + 2);
    for (let entry = 0; entry < count; entry++) offsets[rows[entry] + 2]++;
    for (let row = 2; row < offsets.length; row++) offsets[row] += offsets[row - 1];
    const [indices, values] = [new Uint32Array(count), new Float64Array(count)];
    for (let entry = 0; entry < count; entry++) {
      const place = offsets[rows[entry] + 1]++;
      indices[place] = this.columns[entry];
      values[place] = this.values[entry];
    }
    return { ...shape, offsets: offsets.subarray(0, -1), indices, values };
  }
}

function denseRows({ columns, offsets, indices, values }: CompressedRows, first: number, end: number): Float64Array[] {
  const cells = new Float64Array((end - first) * columns);
  return Array.from({ length: end - first }, (_, index) => {
    const row = cells.subarray(index * columns, (index + 1) * columns);
    for (let at = offsets[first + index]; at < offsets[first + index + 1]; at++) row[indices[at]] += values[at];
    return row;
  });
}

/** The matrix as a table, with the columns `c1`, `c2` and so on. */
export function denseSource(matrix: CompressedRows, about: Pick<Source, 'name' | 'format' | 'warnings'>): Source {
  const size = batchRows(matrix.columns);
  const columns = columnNames([], matrix.columns);
  let done = 0;
  return {
    ...about,
    columns,
    block: wholeBlock({ ...matrix, dimensions: matrix.columns }, columns),
    named: false,
    unit: 'row',
    sample: denseRows(matrix, 0, Math.min(matrix.rows, size, SAMPLE_ROWS)),
    progress: () => ({ done, size: matrix.rows }),
    async *batches(): AsyncGenerator<Records> {
      for (let first = 0; first < matrix.rows; first += size) {
        done = Math.min(first + size, matrix.rows);
        yield { records: denseRows(matrix, first, done), lines: rowNumbers(first, done) };
      }
    },
  };
}
