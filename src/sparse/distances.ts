import type { RunOptions } from '../base/types.js';
import { centerAt } from '../cluster/centers.js';
import { withSlots } from '../engine/slots.js';
import type { Slot } from '../engine/task.js';
import { withDistances } from './answers.js';
import type { SparseTable } from './table.js';

/** Squared, from each row to the centre of its label, or without `labels` to every centre, row after row. */
export function squaredDistances(
  table: SparseTable,
  values: Slot,
  centers: Float64Array,
  run: RunOptions,
  labels?: Int32Array,
): Promise<Float64Array> {
  const { store, shape } = table;
  return table.hold(async () => {
    if (labels) {
      return withSlots(table, [4], (slot) => {
        store.integers(slot).set(labels);
        return withDistances(table, { values, centers, labels: slot }, run, (out) => store.floats(out).slice());
      });
    }
    const k = centers.length / shape.dimensions;
    const squares = new Float64Array(shape.rows * k);
    for (let center = 0; center < k; center++) {
      await withDistances(table, { values, centers: centerAt(centers, shape.dimensions, center) }, run, (out) => {
        const column = store.floats(out);
        for (let row = 0; row < shape.rows; row++) squares[row * k + center] = column[row];
      });
    }
    return squares;
  });
}
