// The sparse columns of an input, which can be read apart from its other columns and never spread out.
import { plural } from '../../base/text.js';
import type { RunOptions } from '../../base/types.js';
import type { SparseRows } from '../../dataset/sparse.js';
import { ensureFreeMemory } from '../../engine/host.js';
import { batchRows, rowNumbers } from '../readers/flatten.js';
import type { Records, Source } from '../records/source.js';

/** One column that takes the place of the sparse ones. */
export interface StandIn {
  name: string;
  /** `row` counts from 0 among the source's rows. */
  valueAt(row: number): number;
}

export interface SparseBlock {
  /** What the input calls all of them together, if anything. */
  name?: string;
  /** The source's columns that it fills. */
  columns: string[];
  rows: number;
  /** About what share of its values are stored. */
  density(): number;
  /** A missing value is NaN. The offsets are sound. */
  read(run: RunOptions): Promise<SparseRows>;
  /** The source's other columns, and the stand-in. */
  rest(standIn: StandIn): Partial<Source>;
}

/** The rest of a source that has nothing else. */
function restOf(rows: number, { name, valueAt }: StandIn): Partial<Source> {
  const batch = (first: number, end: number): Records => ({
    records: Array.from({ length: end - first }, (_, at) => [valueAt(first + at)]),
    lines: rowNumbers(first, end),
  });
  let done = 0;
  return {
    columns: [name],
    layout: undefined,
    sample: batch(0, Math.min(rows, 200)).records,
    progress: () => ({ done, size: rows }),
    async *batches(): AsyncGenerator<Records> {
      for (let first = 0; first < rows; first = done) {
        done = Math.min(first + batchRows(1), rows);
        yield batch(first, done);
      }
    },
  };
}

/** Collects sparse rows, one value at a time. */
export class RowsBuilder {
  private values = new Float64Array(1024);
  private indices = new Int32Array(1024);
  private readonly offsets = [0];
  private count = 0;

  add(column: number, value: number): void {
    if (value === 0) return;
    if (this.count === this.values.length) this.grow();
    this.indices[this.count] = column;
    this.values[this.count++] = value;
  }

  endRow(): void {
    this.offsets.push(this.count);
  }

  finish(dimensions: number): SparseRows {
    const { values, indices, offsets, count } = this;
    return { values: values.subarray(0, count), indices: indices.subarray(0, count), offsets, dimensions };
  }

  private grow(): void {
    const { values, indices, count } = this;
    ensureFreeMemory(24 * count, `Reading past ${plural(count, 'sparse value')}`);
    [this.values, this.indices] = [new Float64Array(2 * count), new Int32Array(2 * count)];
    this.values.set(values);
    this.indices.set(indices);
  }
}

/** The block of a source that is one matrix, already in memory. */
export function wholeBlock(matrix: SparseRows, columns: string[]): SparseBlock {
  const rows = matrix.offsets.length - 1;
  return {
    columns,
    rows,
    density: () => matrix.offsets[rows] / rows / matrix.dimensions,
    read: async () => matrix,
    rest: (standIn) => restOf(rows, standIn),
  };
}
