import { arrayType, type FloatArray } from '../base/types.js';
import { VALUES, WEIGHTS } from '../engine/task.js';
import { contentsOf, type Dataset } from './dataset.js';

/** Consecutive rows, still in their shard unless they are sparse. */
export interface Span {
  firstRow: number;
  rows: number;
  values: FloatArray;
  weights?: Float64Array;
}

/** A data set's rows in order, about `mostValues` values at a time. */
export function* spansOf(dataset: Dataset, mostValues: number): Generator<Span> {
  const { table } = contentsOf(dataset);
  const { dimensions, precision, weighted } = table.shape;
  const spanRows = Math.ceil(mostValues / dimensions);
  for (let firstRow = 0; table.sparse && firstRow < table.shape.rows; firstRow += spanRows) {
    const rows = Math.min(spanRows, table.shape.rows - firstRow);
    yield { firstRow, rows, ...table.sparse.spread(firstRow, rows) };
  }
  if (table.sparse) return;
  for (const { buffer, address, rows: shardRows, firstRow } of table.blocks()) {
    const values = new (arrayType(precision))(buffer, address(VALUES), shardRows * dimensions);
    for (let start = 0; start < shardRows; start += spanRows) {
      // Throws if the rows have been given up meanwhile.
      contentsOf(dataset);
      const rows = Math.min(spanRows, shardRows - start);
      yield {
        firstRow: firstRow + start,
        rows,
        values: values.subarray(start * dimensions, (start + rows) * dimensions),
        weights: weighted ? new Float64Array(buffer, address(WEIGHTS) + start * 8, rows) : undefined,
      };
    }
  }
}
