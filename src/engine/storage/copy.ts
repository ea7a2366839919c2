// Copies rows into new tables.

import { range } from '../../base/lists.js';
import { arrayType, type FloatArray, type Matrix, type Precision, type RunOptions } from '../../base/types.js';
import { checkpoint, host } from '../host.js';
import { VALUES, WEIGHTS } from '../task.js';
import { ensureRoom } from './arenas.js';
import { type RowFormat, rowBytes, viewSpace } from './shard.js';
import type { Table } from './table.js';
import { TableBuilder } from './table-builder.js';

/** Writes rows `first` onward into views that have room for exactly `count` of them. */
export type Fill = (values: FloatArray, weights: Float64Array | undefined, first: number, count: number) => void;

/** Fills a table on the calling thread, a shard at a time, so that the event loop keeps turning. */
export async function fillTable(format: RowFormat, rows: number, fill: Fill, run: RunOptions): Promise<Table> {
  ensureRoom(rows * rowBytes(format), 'Holding the rows');
  const builder = new TableBuilder(format);
  try {
    for (let first = 0; first < rows; first += builder.shardRows) {
      await checkpoint(run.signal);
      const count = Math.min(builder.shardRows, rows - first);
      const space = builder.reserve(count);
      const { values, weights } = viewSpace(space);
      fill(values, weights, first, count);
      builder.commit(space, count);
    }
    return builder.finish();
  } finally {
    builder.discard();
  }
}

export function tableOfMatrix(
  { values, dimensions }: Matrix,
  precision: Precision,
  weights?: Float64Array,
  run: RunOptions = {},
): Promise<Table> {
  const fill: Fill = (valuesOut, weightsOut, first, count) => {
    const part = values.subarray(first * dimensions, (first + count) * dimensions);
    const { copy } = host();
    if (copy && part.byteLength === valuesOut.byteLength && part.length > 4096) copy(valuesOut, part);
    else valuesOut.set(part);
    if (weights) weightsOut?.set(weights.subarray(first, first + count));
  };
  return fillTable({ dimensions, precision, weighted: weights !== undefined }, values.length / dimensions, fill, run);
}

export interface Selection {
  /** In ascending order. Default: all. */
  rows?: ArrayLike<number>;
  /** Default: all. */
  columns?: number[];
  precision?: Precision;
  /** One for each row of the copy. Default: the table's own. */
  weights?: Float64Array;
}

function copyColumns(values: FloatArray, first: number, columns: Int32Array, out: FloatArray, at: number): void {
  for (let index = 0; index < columns.length; index++) out[at + index] = values[first + columns[index]];
}

/** A copy of chosen rows and columns. */
export function copyTable(table: Table, selection: Selection, run: RunOptions): Promise<Table> {
  const { shape, sparse } = table;
  if (sparse) return sparse.copy(selection, run);
  const { rows, columns = range(shape.dimensions), precision = shape.precision, weights } = selection;
  const places = Int32Array.from(columns);
  const fill: Fill = (valuesOut, weightsOut, first, count) => {
    let done = 0;
    for (const { buffer, address, firstRow, rows: held } of table.blocks()) {
      const values = new (arrayType(shape.precision))(buffer, address(VALUES), held * shape.dimensions);
      const own = shape.weighted ? new Float64Array(buffer, address(WEIGHTS), held) : undefined;
      for (; done < count; done++) {
        const row = (rows ? rows[first + done] : first + done) - firstRow;
        if (row >= held) break;
        copyColumns(values, row * shape.dimensions, places, valuesOut, done * places.length);
        if (own && weightsOut) weightsOut[done] = own[row];
      }
    }
    if (weights) weightsOut?.set(weights.subarray(first, first + count));
  };
  const format = { dimensions: columns.length, precision, weighted: shape.weighted || !!weights };
  return fillTable(format, rows?.length ?? shape.rows, fill, run);
}
