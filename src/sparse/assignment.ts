// The assignment step of the Lloyd loop, for sparse rows.
import { plural } from '../base/text.js';
import type { RunOptions } from '../base/types.js';
import type { AssignmentStep } from '../cluster/lloyd.js';
import type { Space } from '../engine/space.js';
import type { Slot } from '../engine/task.js';
import type { FoldGrid } from '../kernel/fold-grid.js';
import { emptyMoments, readMoments, recordLength } from '../kernel/folds.js';
import { writeFloats } from '../kernel/layout.js';
import { withArrays } from './kernel.js';
import { ensureDenseRoom } from './room.js';
import { moveRows } from './sums.js';
import { type SparseTable, tableOf } from './table.js';
import { type LabelRequest, labelTask } from './tasks.js';

export function labelTable(
  table: SparseTable,
  values: Slot,
  centers: Float64Array,
  request: LabelRequest,
  run: RunOptions,
): Promise<void> {
  return table.against(values, centers, true, (operands) =>
    table.runDirectly(labelTask, { ...operands, ...request }, run),
  );
}

/** A row's gap closes by no more than its own centre's move plus the longest move of another. */
function shrinksOf(squaredShifts: number[]): number[] {
  const shifts = squaredShifts.map((square) => Math.sqrt(square) * (1 + 1e-6));
  const [longest, next = 0] = shifts.toSorted((left, right) => right - left);
  return shifts.map((shift) => shift + (shift === longest ? next : longest));
}

/** What a pass did. `changed` are the clusters that rows entered or left. */
interface Relabelled {
  moved: number;
  gain: number;
  changed: Set<number>;
}

export function ensureRoomForCenters({ shape, grid }: Pick<Space, 'shape' | 'grid'>, centers: Float64Array): void {
  const what = `Working with ${plural(centers.length / shape.dimensions, 'centre')}`;
  ensureDenseRoom(centers.length, 60 + 8 * grid.magic.length, what, shape.dimensions);
}

export interface SumsRequest {
  values: Slot;
  grid: FoldGrid;
  labels: Slot;
  pruned: boolean;
  /** Whether the owner clears the records after each pass, so that they hold only its changes. */
  isCleared?: boolean;
}

/** One table's labels and the clusters' exact sums, kept up to date as the centres move. */
export class SparseSums {
  /** They lie in the rows' memory until `close`. */
  readonly records: Float64Array;
  private readonly table: SparseTable;
  private readonly request: SumsRequest;
  /** `before` has the labels that the sums stand for. */
  private readonly slots: Omit<LabelRequest, 'shrinks'> & { before?: Slot };

  constructor(table: SparseTable, k: number, request: SumsRequest) {
    [this.table, this.request, this.slots] = [table, request, { labels: request.labels }];
    const { arena } = table.store;
    const length = k * recordLength(request.grid);
    const address = arena.allocate(8 * length);
    this.records = new Float64Array(arena.buffer, address, length).fill(0);
  }

  async begin(centers: Float64Array, run: RunOptions): Promise<void> {
    const { slots, table, request } = this;
    if (request.pruned) slots.gaps = await table.allocate(8);
    await labelTable(table, request.values, centers, slots, run);
    await this.update(table.shape.rows, run);
    slots.saved = await table.allocate(8);
  }

  async follow(centers: Float64Array, shifts: number[], run: RunOptions): Promise<Relabelled> {
    const { slots, table, request } = this;
    const { store } = table;
    await withArrays(store.arena, { shrinks: 8 * shifts.length }, ({ shrinks }) => {
      writeFloats(store.arena.buffer, shrinks, shrinksOf(shifts));
      return labelTable(table, request.values, centers, { ...slots, shrinks: request.pruned ? shrinks : 0 }, run);
    });
    table.assertUsable();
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
    if (moved > 0) await this.update(moved, run);
    return { moved, gain, changed };
  }

  close(): void {
    const { gaps, saved, before } = this.slots;
    for (const slot of [gaps, saved, before]) if (slot !== undefined) this.table.release(slot);
    this.table.store.arena.free(this.records.byteOffset);
  }

  private async update(moved: number, run: RunOptions): Promise<void> {
    const { slots, table, records } = this;
    const { values, grid, labels, isCleared } = this.request;
    // A row that moves is taken away and added, so past half of them it is less work to add all afresh.
    const isFresh = !isCleared && 2 * moved > table.shape.rows;
    if (isFresh && slots.before !== undefined) records.fill(0);
    await moveRows(table, records, { values, grid, labels, before: isFresh ? undefined : slots.before, moved }, run);
    slots.before ??= await table.allocate(4);
    table.store.integers(slots.before).set(table.store.integers(labels));
  }
}

export function sparseAssignment(space: Space, labels: Slot, start: Float64Array, pruned: boolean): AssignmentStep {
  const { shape, grid, view } = space;
  const k = start.length / shape.dimensions;
  ensureRoomForCenters(space, start);
  const moments = emptyMoments(k, shape.dimensions);
  const sums = new SparseSums(tableOf(space), k, { values: view.values, grid, labels, pruned });
  function read(clusters: Iterable<number>): void {
    for (const cluster of clusters) readMoments(sums.records, grid, cluster, moments);
  }
  return {
    moments,
    records: sums.records,
    async begin(run) {
      await sums.begin(start, run);
      read(moments.sizes.keys());
    },
    async follow(centers, shifts, run) {
      const relabelled = await sums.follow(centers, shifts, run);
      read(relabelled.changed);
      return relabelled;
    },
    close: () => sums.close(),
  };
}
