// The host's side of assembly/sparse/sums.ts.
import type { RunOptions } from '../base/types.js';
import { type Slot, WEIGHTS } from '../engine/task.js';
import { type FoldGrid, recordLength } from '../kernel/folds.js';
import { writeFloats } from '../kernel/layout.js';
import { HEADER_BYTES, withArrays, writeHeader } from './kernel.js';
import type { SparseTable } from './table.js';
import { moveTask } from './tasks.js';

interface Summing {
  values: Slot;
  /** Weights count only if it has them. */
  grid: FoldGrid;
  /** Without them, all rows are in the first cluster. */
  labels?: Slot;
}

/** Updates records that lie in the rows' memory, for `moved` rows whose label is not that in `before`. */
export function moveRows(
  table: SparseTable,
  records: Float64Array,
  { values, grid, labels, before, moved }: Summing & { before?: Slot; moved: number },
  run: RunOptions,
): Promise<undefined> {
  const { store, shape } = table;
  const { arena } = store;
  const [folds, length] = [grid.magic.length + 1, recordLength(grid)];
  return withArrays(arena, { sums: HEADER_BYTES, magic: 8 * folds }, ({ sums, magic }) => {
    writeFloats(arena.buffer, magic, [...grid.magic, grid.weightScale]);
    const slots = [grid.weighted ? WEIGHTS : undefined, before, labels].map((slot) => store.address(slot));
    writeHeader(arena, sums, [records.byteOffset, 8 * length, magic, folds, ...slots]);
    const request = { memory: arena.memory, rows: store.headerOf(values), sums, k: records.length / length };
    return table.runDirectly(
      moveTask,
      { ...request, valuesPerRow: (store.count * moved) / shape.rows / shape.rows },
      run,
    );
  });
}

/** The records of k clusters. */
export function sumRows(table: SparseTable, k: number, summing: Summing, run: RunOptions): Promise<Float64Array> {
  const { arena } = table.store;
  const length = k * recordLength(summing.grid);
  return withArrays(arena, { records: 8 * length }, async (at) => {
    const records = new Float64Array(arena.buffer, at.records, length).fill(0);
    await moveRows(table, records, { ...summing, moved: table.shape.rows }, run);
    return records.slice();
  });
}
