// A task's rows in the storage that the driver has chosen: a dense table for each segment, or one sparse table for all.
import { arrayType } from '../../base/types.js';
import { type Fill, fillTable } from '../../engine/storage/copy.js';
import type { Table } from '../../engine/storage/table.js';
import { VALUES, WEIGHTS } from '../../engine/task.js';
import { compress, joinRows, spreadRows, type WeightedRows } from '../../sparse/copy.js';
import { sparseTable } from '../../sparse/methods.js';
import type { SparseTable } from '../../sparse/table.js';
import type { Loaded, Storage } from './load.js';

export function denseTable({ segment, rows }: Loaded, storage: Storage): Promise<Table> | Table {
  if (!Array.isArray(rows)) return rows;
  const joined = joinRows(rows.splice(0));
  const { dimensions, weights } = joined;
  const fill: Fill = (valuesOut, weightsOut, first, count) => {
    valuesOut.fill(0);
    spreadRows(joined, first, count, valuesOut);
    if (weights) weightsOut?.set(weights.subarray(first, first + count));
  };
  return fillTable({ ...storage, dimensions }, segment.rows, fill, {});
}

/** A segment's rows as sparse batches. The segment is left empty, so that they are not held twice. */
function sparseBatches({ rows: held }: Loaded): WeightedRows[] {
  if (Array.isArray(held)) return held.splice(0);
  const { dimensions, precision, weighted } = held.shape;
  const batches = Array.from(held.blocks(), ({ buffer, address, rows }) => ({
    ...compress({ values: new (arrayType(precision))(buffer, address(VALUES), rows * dimensions), dimensions }),
    weights: weighted ? new Float64Array(buffer, address(WEIGHTS), rows).slice() : undefined,
  }));
  held.dispose();
  return batches;
}

export async function oneSparseTable(loaded: Loaded[], { precision }: Storage): Promise<SparseTable> {
  const rows = joinRows(loaded.flatMap(sparseBatches));
  return (await sparseTable(rows, { precision, weights: rows.weights }, {})).table as SparseTable;
}
