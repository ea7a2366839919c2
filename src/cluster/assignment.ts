import { WasmeansError } from '../base/error.js';
import type { RunOptions } from '../base/types.js';
import { type AssignRequest, type AssignResult, assignTask } from '../engine/passes/assign.js';
import type { Space } from '../engine/space.js';
import type { Slot } from '../engine/task.js';
import { totalOf } from '../kernel/accumulators.js';
import type { FoldGrid } from '../kernel/fold-grid.js';
import { emptyMoments, type Moments, readMoments, recordLength } from '../kernel/folds.js';
import { boundsBytes, centerCount, groupCount, type SearchSpec } from '../kernel/search.js';
import { planSearch } from './grouping.js';

/** Bounds are offsets from the drift, in float32 or int16, so past this many typical distances they are written afresh. */
const LARGEST_DRIFT = { byGroup: 2 ** 14, byCenter: 6 };

/** Writes each row's nearest centre into a slot. */
export async function labelRows(space: Space, centers: Float64Array, labels: Slot, run: RunOptions): Promise<void> {
  const { values, quantized } = space.view;
  if (space.engine.sparse) return space.engine.sparse.labelRows(values, centers, labels, run);
  const search = await planSearch(space, centers, false);
  await space.engine.run(assignTask, { values, quantized, labels, search }, run);
}

/** Adds a pass's changes to the clusters' sums, and reads those that changed. */
export function addRecords(
  { records, moments }: Pick<Assignment, 'records' | 'moments'>,
  changes: Float64Array,
  grid: FoldGrid,
): void {
  const length = recordLength(grid);
  for (let cluster = 0; cluster * length < records.length; cluster++) {
    let index = cluster * length;
    const end = index + length;
    while (index < end && changes[index] === 0) index++;
    if (index === end) continue;
    for (; index < end; index++) records[index] += changes[index];
    readMoments(records, grid, cluster, moments);
  }
}

/** The rows' labels and the clusters' exact sums, kept up to date as the centres move. */
export class Assignment {
  readonly moments: Moments;
  readonly records: Float64Array;
  private readonly space: Space;
  private readonly labels: Slot;
  private readonly pruned: boolean;
  private readonly start: Float64Array;
  private search!: SearchSpec;
  private bounds?: Slot;
  private drift?: AssignRequest['drift'];

  constructor(space: Space, labels: Slot, centers: Float64Array, pruned: boolean) {
    this.space = space;
    this.labels = labels;
    this.pruned = pruned;
    this.start = centers;
    const k = centers.length / space.shape.dimensions;
    this.moments = emptyMoments(k, space.shape.dimensions);
    this.records = new Float64Array(k * recordLength(space.grid));
  }

  /** The first pass, against the centres that it was made with. */
  async begin(run: RunOptions): Promise<void> {
    this.search = await planSearch(this.space, this.start, this.pruned);
    try {
      if (this.pruned) this.bounds = await this.space.engine.allocate(boundsBytes(this.search));
    } catch (error) {
      if (!(error instanceof WasmeansError && error.code === 'LIMIT_EXCEEDED')) throw error;
      // Bounds only save time, so a fit that has no room for them goes without.
      this.search = await planSearch(this.space, this.start, false);
    }
    await this.pass(false, run);
  }

  /**
   * A further pass, against centres that have moved by these squared shifts. Returns how many rows changed label, and
   * the squared distance that saved them.
   */
  async follow(centers: Float64Array, shifts: number[], run: RunOptions): Promise<{ moved: number; gain: number }> {
    if (this.bounds !== undefined) this.addDrift(shifts);
    this.search.centers = centers;
    const { moved, gain } = await this.pass(true, run);
    return { moved, gain: totalOf(gain) };
  }

  close(): void {
    if (this.bounds !== undefined) this.space.engine.release(this.bounds);
  }

  private async pass(relabel: boolean, run: RunOptions): Promise<AssignResult> {
    const { engine, view, grid } = this.space;
    const { search, labels, bounds, drift } = this;
    const request = { values: view.values, quantized: view.quantized, search, labels, bounds, drift, grid, relabel };
    const result = await engine.run(assignTask, request, run);
    if (result.records) addRecords(this, result.records, grid);
    return result;
  }

  private addDrift(shifts: number[]): void {
    const { order, width, frame, byCenter } = this.search;
    const k = centerCount(this.search);
    const drift = this.drift ?? { centers: new Float64Array(k), groups: new Float64Array(groupCount(this.search)) };
    for (let group = 0; group < drift.groups.length; group++) {
      let farthest = 0;
      for (let position = group * width; position < Math.min((group + 1) * width, k); position++) {
        const center = order ? order[position] : position;
        const shift = Math.sqrt(shifts[center]);
        drift.centers[center] += shift;
        farthest = Math.max(farthest, shift);
      }
      drift.groups[group] += farthest;
    }
    const [totals, limit] = byCenter ? [drift.centers, LARGEST_DRIFT.byCenter] : [drift.groups, LARGEST_DRIFT.byGroup];
    this.drift = totals.every((total) => total * frame.scale < limit) ? drift : undefined;
  }
}
