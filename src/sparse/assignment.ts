// The assignment step of the Lloyd loop, for sparse rows.
import { plural } from '../base/text.js';
import type { RunOptions } from '../base/types.js';
import type { AssignmentStep } from '../cluster/lloyd.js';
import type { Space } from '../engine/space.js';
import type { Slot } from '../engine/task.js';
import { emptyMoments, type Moments, readMoments, recordLength } from '../kernel/folds.js';
import { writeFloats } from '../kernel/layout.js';
import { withArrays } from './kernel.js';
import { ensureDenseRoom } from './room.js';
import { moveRows } from './sums.js';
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

export class SparseAssignment implements AssignmentStep {
  readonly moments: Moments;
  /** They lie in the rows' memory until `close`. */
  readonly records: Float64Array;
  private readonly space: Space;
  private readonly table: SparseTable;
  private readonly start: Float64Array;
  private readonly pruned: boolean;
  /** `before` has the labels that the sums stand for. */
  private readonly slots: Omit<LabelRequest, 'shrinks'> & { before?: Slot };

  constructor(space: Space, labels: Slot, start: Float64Array, pruned: boolean) {
    const { dimensions } = space.shape;
    const k = start.length / dimensions;
    ensureDenseRoom(start.length, 60 + 8 * space.grid.magic.length, `Working with ${plural(k, 'centre')}`, dimensions);
    [this.space, this.table, this.start, this.pruned, this.slots] = [space, tableOf(space), start, pruned, { labels }];
    this.moments = emptyMoments(k, dimensions);
    const { arena } = this.table.store;
    const length = k * recordLength(space.grid);
    const address = arena.allocate(8 * length);
    this.records = new Float64Array(arena.buffer, address, length).fill(0);
  }

  async begin(run: RunOptions): Promise<void> {
    const { slots, table } = this;
    if (this.pruned) slots.gaps = await table.allocate(8);
    await labelRows(this.space, this.start, slots, run);
    await this.updateSums(this.moments.sizes.keys(), table.shape.rows, run);
    slots.saved = await table.allocate(8);
  }

  async follow(centers: Float64Array, shifts: number[], run: RunOptions): Promise<{ moved: number; gain: number }> {
    const { slots } = this;
    const { store } = this.table;
    await withArrays(store.arena, { shrinks: 8 * shifts.length }, ({ shrinks }) => {
      writeFloats(store.arena.buffer, shrinks, shrinksOf(shifts));
      return labelRows(this.space, centers, { ...slots, shrinks: this.pruned ? shrinks : 0 }, run);
    });
    this.table.assertUsable();
    const [labels, before] = [store.integers(slots.labels), store.integers(slots.before as Slot)];
    const [saved, weights] = [store.floats(slots.saved as Slot), store.weights()];
    const changed = new Set<number>();
    let [moved, gain] = [0, 0];
    for (let row = 0; row < labels.length; row++) {
      if (labels[row] === before[row]) continue;
      changed.add(before[row]).add(labels[row]);
      gain += saved[row] * (weights ? weights[row] : 1);
      moved++;
    }
    if (moved > 0) await this.updateSums(changed, moved, run);
    return { moved, gain };
  }

  close(): void {
    const { gaps, saved, before } = this.slots;
    for (const slot of [gaps, saved, before]) if (slot !== undefined) this.table.release(slot);
    this.table.store.arena.free(this.records.byteOffset);
  }

  private async updateSums(changed: Iterable<number>, moved: number, run: RunOptions): Promise<void> {
    const { slots, table, records } = this;
    const { grid, view } = this.space;
    // A row that moves is taken away and added, so past half of them it is less work to add all afresh.
    const isFresh = 2 * moved > table.shape.rows;
    if (isFresh && slots.before !== undefined) records.fill(0);
    const request = {
      values: view.values,
      grid,
      labels: slots.labels,
      before: isFresh ? undefined : slots.before,
      moved,
    };
    await moveRows(table, records, request, run);
    slots.before ??= await table.allocate(4);
    table.store.integers(slots.before).set(table.store.integers(slots.labels));
    for (const cluster of changed) readMoments(records, grid, cluster, this.moments);
  }
}
