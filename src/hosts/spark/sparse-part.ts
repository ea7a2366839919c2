// A task's side of the passes that only sparse rows need. sparse-engine.ts is the driver's.
import type { RunOptions } from '../../base/types.js';
import type { Slot } from '../../engine/task.js';
import { labelTable, SparseSums, type SumsRequest } from '../../sparse/assignment.js';
import { joinRows, type WeightedRows } from '../../sparse/copy.js';
import { heldRuns } from '../../sparse/segments.js';
import type { SparseTable } from '../../sparse/table.js';

/** An assignment is known by the slot of its labels. */
export type SparseStep =
  | { step: 'label'; values: Slot; centers: Float64Array; labels: Slot }
  | ({ step: 'begin'; centers: Float64Array } & SumsRequest)
  | { step: 'follow'; labels: Slot; centers: Float64Array; shifts: number[] }
  | { step: 'close'; labels: Slot }
  | { step: 'copy'; rows: Float64Array };

/** The answer to `begin` and `follow`. `records` is what to add to the clusters'. */
export interface SumsChange {
  moved: number;
  gain: number;
  records?: Float64Array;
}

/** The answer to `copy`: runs of rows, each with the index of its first among those asked for. */
export type CopiedRuns = (WeightedRows & { start: number })[];

function takeRecords({ records }: SparseSums): Float64Array {
  const changes = records.slice();
  records.fill(0);
  return changes;
}

export class SparsePart {
  readonly table: SparseTable;
  private readonly assignments = new Map<Slot, SparseSums>();

  constructor(table: SparseTable) {
    this.table = table;
  }

  async take(request: SparseStep, run: RunOptions): Promise<SumsChange | CopiedRuns | undefined> {
    const { table, assignments } = this;
    if (request.step === 'copy') return this.copy(request.rows);
    const { labels } = request;
    const sums = assignments.get(labels) as SparseSums;
    switch (request.step) {
      case 'label':
        return void (await labelTable(table, request.values, request.centers, { labels }, run));
      case 'begin': {
        const { centers, values, grid, pruned } = request;
        const k = centers.length / table.shape.dimensions;
        const fresh = new SparseSums(table, k, { values, grid, labels, pruned, isCleared: true });
        assignments.set(labels, fresh);
        await fresh.begin(centers, run);
        return { moved: 0, gain: 0, records: takeRecords(fresh) };
      }
      case 'follow': {
        const { moved, gain } = await sums.follow(request.centers, request.shifts, run);
        return { moved, gain, records: moved > 0 ? takeRecords(sums) : undefined };
      }
      case 'close':
        assignments.delete(labels);
        return void sums?.close();
    }
  }

  dispose(): void {
    for (const sums of this.assignments.values()) sums.close();
    this.table.dispose();
  }

  private copy(numbers: Float64Array): CopiedRuns {
    const { store, segments } = this.table;
    const { values, indices, offsets, dimensions } = store.rows();
    const weights = store.weights();
    const rowAt = (row: number): WeightedRows => ({
      values: values.subarray(offsets[row], offsets[row + 1]),
      indices: indices.subarray(offsets[row], offsets[row + 1]),
      offsets: Int32Array.of(0, offsets[row + 1] - offsets[row]),
      dimensions,
      weights: weights?.subarray(row, row + 1),
    });
    return heldRuns(segments, numbers).map(({ start, rows }) => ({ start, ...joinRows(Array.from(rows, rowAt)) }));
  }
}
