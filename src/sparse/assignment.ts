// The assignment step of the Lloyd loop, for sparse rows.
import { plural } from '../base/text.js';
import type { RunOptions } from '../base/types.js';
import type { AssignmentStep } from '../cluster/lloyd.js';
import type { Space } from '../engine/space.js';
import type { Slot } from '../engine/task.js';
import { emptyMoments, type Moments, readMoments } from '../kernel/folds.js';
import { writeFloats } from '../kernel/layout.js';
import { withArrays } from './kernel.js';
import { ensureDenseRoom } from './room.js';
import { RowSums } from './sums.js';
import { type SparseTable, tableOf } from './table.js';
import { type LabelRequest, labelTask } from './tasks.js';

export function labelRows(space: Space, centers: Float64Array, request: LabelRequest, run: RunOptions): Promise<void> {
  const table = tableOf(space);
  return table.against(space.view.values, centers, true, (operands) =>
    table.runDirectly(labelTask, { ...operands, ...request }, run),
  );
}

/** A row's gap closes by no more than its own centre's move plus the longest move of another. */
function shrinksOf(squaredShifts: number[]): number[] {
  const shifts = squaredShifts.map((square) => Math.sqrt(square) * (1 + 1e-6));
  const [longest, next = 0] = shifts.toSorted((left, right) => right - left);
  return shifts.map((shift) => shift + (shift === longest ? next : longest));
}

/** Workers only label. The sums are kept here, once, since a copy for each thread would be k × d again. */
export class SparseAssignment implements AssignmentStep {
  readonly moments: Moments;
  readonly records: Float64Array;
  private readonly space: Space;
  private readonly table: SparseTable;
  private readonly start: Float64Array;
  private readonly pruned: boolean;
  private readonly slots: Omit<LabelRequest, 'shrinks'>;
  private readonly sums: RowSums;
  /** The labels that the sums stand for. */
  private summed!: Int32Array;

  constructor(space: Space, labels: Slot, start: Float64Array, pruned: boolean) {
    const { dimensions } = space.shape;
    const k = start.length / dimensions;
    ensureDenseRoom(start.length, 60 + 8 * space.grid.magic.length, `Working with ${plural(k, 'centre')}`, dimensions);
    [this.space, this.table, this.start, this.pruned, this.slots] = [space, tableOf(space), start, pruned, { labels }];
    const { store } = this.table;
    this.sums = new RowSums(store.rows(space.view.values), store.weights(), space.grid, k);
    this.moments = emptyMoments(k, dimensions);
    this.records = this.sums.records;
  }

  async begin(run: RunOptions): Promise<void> {
    const { slots, table } = this;
    if (this.pruned) slots.gaps = await table.allocate(8);
    await labelRows(this.space, this.start, slots, run);
    slots.saved = await table.allocate(8);
    this.summed = table.readIntegers(slots.labels);
    this.sums.addAll(this.summed);
    this.read(this.moments.sizes.keys());
  }

  async follow(centers: Float64Array, shifts: number[], run: RunOptions): Promise<{ moved: number; gain: number }> {
    const { slots, summed, sums } = this;
    const { store } = this.table;
    await withArrays(store.arena, { shrinks: 8 * shifts.length }, ({ shrinks }) => {
      writeFloats(store.arena.buffer, shrinks, shrinksOf(shifts));
      return labelRows(this.space, centers, { ...slots, shrinks: this.pruned ? shrinks : 0 }, run);
    });
    this.table.assertUsable();
    const [labels, saved, weights] = [store.integers(slots.labels), store.floats(slots.saved as Slot), store.weights()];
    const changed = new Set<number>();
    let [moved, gain] = [0, 0];
    for (let row = 0; row < labels.length; row++) {
      if (labels[row] === summed[row]) continue;
      sums.add(row, summed[row], -1);
      sums.add(row, labels[row], 1);
      changed.add(summed[row]).add(labels[row]);
      summed[row] = labels[row];
      gain += saved[row] * (weights ? weights[row] : 1);
      moved++;
    }
    this.read(changed);
    return { moved, gain };
  }

  close(): void {
    for (const slot of [this.slots.gaps, this.slots.saved]) if (slot !== undefined) this.table.release(slot);
  }

  private read(clusters: Iterable<number>): void {
    for (const cluster of clusters) readMoments(this.records, this.space.grid, cluster, this.moments);
  }
}
