// The passes of Hartigan's method, and all that the search knows of how rows are stored. Listing candidates runs on any
// threads. Joining and sweeping change the centres row by row, so they run on the calling thread in row order.
import { range, sum } from '../../base/lists.js';
import type { RunOptions } from '../../base/types.js';
import { checkpoint, shouldYield } from '../../engine/host.js';
import { defineTask, filterNanos, mergeNothing, type View } from '../../engine/passes/define.js';
import { withSlots } from '../../engine/slots.js';
import { type Slot, type Task, WEIGHTS } from '../../engine/task.js';
import type { Kernel } from '../../kernel/exports.js';
import { writeFloats } from '../../kernel/layout.js';
import type { RowsAndClusters } from '../../kernel/refine.js';
import { blockRowsFor, openSearch, searchBytes, ungrouped } from '../../kernel/search.js';
import { centerAt } from '../centers.js';
import { farthestRows } from '../relocate.js';
import { type Cluster, type Clustering, centersOf, type LocalSpace } from './clusters.js';

/** Values in one call of the kernel, which V8 can optimise only between calls. */
const BLOCK_VALUES = 2 ** 16;

/** A slot with the `width` clusters that each row may move to. */
export interface Candidates {
  slot: Slot;
  width: number;
}

interface CandidateRequest extends Candidates {
  view: View;
  labels: Slot;
  centers: Float64Array;
  /** For each cluster, the share of a row's squared distance that joining it costs. */
  factors: Float64Array;
  /** For each cluster, how many times its squared distance one of its rows may pay for a candidate. */
  reaches: Float64Array;
}

export const candidateTask: Task<CandidateRequest, undefined> = defineTask({
  name: 'candidates',
  plan: ({ factors }, shape) => ({
    nanosPerRow: 20 + filterNanos(shape, factors.length),
    blockRows: blockRowsFor(shape.dimensions),
  }),
  scratch: ({ view, centers, factors, width }, _, kernel) => ({
    search: searchBytes(kernel, ungrouped(view.frame, centers)),
    factors: factors.length * 4,
    reaches: factors.length * 4,
    ranks: width * 4,
  }),
  run({ kernel, buffer, blocks }, { view, labels, centers, factors, reaches, slot, width }, at): undefined {
    openSearch(kernel, buffer, at.search, ungrouped(view.frame, centers));
    new Float32Array(buffer, at.factors, factors.length).set(factors);
    new Float32Array(buffer, at.reaches, reaches.length).set(reaches);
    for (const { address, rows } of blocks) {
      const [quantized, own] = [address(view.quantized), address(labels)];
      kernel.listNearClusters(at.search, quantized, own, rows, at.factors, at.reaches, width, at.ranks, address(slot));
    }
  },
  merge: mergeNothing,
});

function writeLabels({ engine }: LocalSpace, slot: Slot, labels: Int32Array): void {
  for (const { buffer, address, firstRow, rows } of engine.blocks()) {
    new Int32Array(buffer, address(slot), rows).set(labels.subarray(firstRow, firstRow + rows));
  }
}

/** Up to `count` rows of positive weight, those farthest from their own centres first. */
export function farRows(space: LocalSpace, from: Clustering, count: number, run: RunOptions): Promise<number[]> {
  return withSlots(space.engine, [4], (labels) => {
    writeLabels(space, labels, from.labels);
    return farthestRows(space, centersOf(space, from), labels, count, run);
  });
}

/** Clusters that follow their rows, whose labels lie in a slot. */
export class MovingClusters {
  readonly labels: Slot;
  readonly centers: Float64Array;
  readonly masses: Float64Array;
  /** The centres, the masses and the two totals of a sweep, as they are copied to and from the kernel. */
  private readonly state: Float64Array;
  private readonly space: LocalSpace;
  private readonly run: RunOptions;

  /** Lends the k clusters that `labels` describe. Rows with a negative label take no part. */
  static of<Result>(
    space: LocalSpace,
    labels: Int32Array,
    k: number,
    run: RunOptions,
    use: (clusters: MovingClusters) => Promise<Result>,
  ): Promise<Result> {
    return withSlots(space.engine, [4], async (slot) => {
      writeLabels(space, slot, labels);
      const moving = new MovingClusters(space, slot, k, run);
      await moving.inOrder((kernel, on) => kernel.joinRows(...on));
      return use(moving);
    });
  }

  private constructor(space: LocalSpace, labels: Slot, k: number, run: RunOptions) {
    this.space = space;
    this.labels = labels;
    this.run = run;
    const values = k * space.shape.dimensions;
    this.state = new Float64Array(values + k + 2);
    this.centers = this.state.subarray(0, values);
    this.masses = this.state.subarray(values, values + k);
  }

  get clusters(): Cluster[] {
    const { centers, masses, space } = this;
    return range(masses.length).map((at) => ({
      center: centerAt(centers, space.shape.dimensions, at),
      mass: masses[at],
    }));
  }

  /** Lists each row's best moves, leaving out those that would add more than `slack` times its cost. */
  async list(candidates: Candidates, slack: number): Promise<void> {
    const { space, labels, centers, masses } = this;
    const weight = sum(masses) / space.shape.rows;
    const factors = masses.map((mass) => mass / (mass + weight));
    const reaches = masses.map((mass) => ((1 + slack) * mass) / Math.max(mass - weight, mass / 2));
    const request = { ...candidates, view: space.view, labels, centers, factors, reaches };
    await space.engine.run(candidateTask, request, this.run);
  }

  /**
   * Makes Hartigan's move for each row, to one of its candidates or else between clusters 2i and 2i + 1. Returns the
   * weighted squared distance that this saved, and what the rows that moved had cost.
   */
  async sweep(candidates?: Candidates): Promise<{ saved: number; moved: number }> {
    const width = candidates?.width ?? 1;
    const totals = this.state.subarray(-2).fill(0);
    await this.inOrder((kernel, on, address, totalsAt) =>
      kernel.sweepRows(...on, candidates ? address(candidates.slot, 4 * width) : 0, width, totalsAt),
    );
    return { saved: totals[0], moved: totals[1] };
  }

  private async inOrder(
    visit: (
      kernel: Kernel,
      on: RowsAndClusters,
      address: (slot: Slot, bytes: number) => number,
      totals: number,
    ) => void,
  ): Promise<void> {
    const { space, state, centers, masses } = this;
    const { dimensions, precision } = space.shape;
    const isFloat32 = precision === 'f32';
    const isCosine = space.distanceMeasure === 'cosine';
    const blockRows = Math.ceil(BLOCK_VALUES / dimensions);
    for (let next = 0; next < space.shape.rows; ) {
      await checkpoint(this.run.signal);
      // The table may have been disposed during the wait, so its shards are looked up afresh.
      const shards = [...space.engine.blocks()].filter(({ firstRow, rows }) => firstRow + rows > next);
      const { arena } = shards[0];
      const at = arena.allocate(state.byteLength);
      const massesAt = at + centers.byteLength;
      writeFloats(arena.buffer, at, state);
      do {
        const shard = shards[0];
        const offset = next - shard.firstRow;
        const count = Math.min(blockRows, shard.rows - offset);
        const address = (slot: Slot, rowBytes: number) =>
          shard.address(slot) && shard.address(slot) + offset * rowBytes;
        const rows = address(space.view.values, dimensions * (isFloat32 ? 4 : 8));
        const [weights, labels] = [address(WEIGHTS, 8), address(this.labels, 4)];
        visit(
          arena.kernel,
          [isFloat32, rows, weights, labels, count, dimensions, at, massesAt, isCosine],
          address,
          massesAt + masses.byteLength,
        );
        next += count;
        if (offset + count === shard.rows) shards.shift();
      } while (shards[0]?.arena === arena && !shouldYield());
      state.set(new Float64Array(arena.buffer, at, state.length));
      arena.free(at);
    }
  }
}
