// Copies rows into new tables.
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
      if (first > 0) await checkpoint(run.signal);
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

/** A copy of the given columns, with the table's own weights unless others are given. */
export function copyTable(
  table: Table,
  { columns, precision, weights }: { columns: number[]; precision: Precision; weights?: Float64Array },
  run: RunOptions,
): Promise<Table> {
  const { shape } = table;
  const fill: Fill = (valuesOut, weightsOut, first, count) => {
    for (const { buffer, address, firstRow, rows } of table.blocks()) {
      const [from, to] = [Math.max(first - firstRow, 0), Math.min(first + count - firstRow, rows)];
      if (from >= to) continue;
      const values = new (arrayType(shape.precision))(buffer, address(VALUES), rows * shape.dimensions);
      let out = (firstRow + from - first) * columns.length;
      for (let row = from; row < to; row++) {
        for (const column of columns) valuesOut[out++] = values[row * shape.dimensions + column];
      }
      if (shape.weighted)
        weightsOut?.set(new Float64Array(buffer, address(WEIGHTS) + from * 8, to - from), firstRow + from - first);
    }
    if (weights) weightsOut?.set(weights.subarray(first, first + count));
  };
  return fillTable(
    { dimensions: columns.length, precision, weighted: shape.weighted || !!weights },
    shape.rows,
    fill,
    run,
  );
}
