// All that a fit with size limits asks of the rows.
import { addInto } from '../../base/lists.js';
import type { RunOptions } from '../../base/types.js';
import { type AssignResult, assignTask } from '../../engine/passes/assign.js';
import { defineTask, mergeNothing, rowNanos } from '../../engine/passes/define.js';
import { countBelow } from '../../engine/passes/gather.js';
import type { Space } from '../../engine/space.js';
import { type Slot, type Task, WEIGHTS } from '../../engine/task.js';
import { ACCUMULATOR_BYTES, openAccumulators, totalOf } from '../../kernel/accumulators.js';
import { type FoldGrid, openSums, sumsBytes } from '../../kernel/folds.js';
import { writeFloats } from '../../kernel/layout.js';
import { FIRST_CANDIDATE } from '../../kernel/sizes.js';
import { addRecords } from '../assignment.js';
import type { AssignmentStep } from '../lloyd.js';

const BLOCK_ROWS = 1024;

/** What changed since the bounds were written, as assembly/sizes/candidates.ts takes it. With NaN, nothing is pruned. */
export type Drift = [shift: number, lowestFloor: number, floorChange: number];

interface PriceRequest {
  values: Slot;
  labels: Slot;
  bounds: Slot;
  centers: Float64Array;
  tiles: Float64Array;
  /** The prices, the floors and the ceilings, each padded to whole tiles. */
  prices: number[];
  drift: Drift;
  /** The most candidates to list for a row. */
  width: number;
  /** Varies the choice among a row's candidates. */
  round: number;
}

interface Priced {
  /** Each cluster's rows, and then a number that is positive if some row had more than `width` candidates. */
  sizes: Float64Array;
  /** Each block's list of candidates, in no order. */
  lists: Float64Array[];
}

/** Labels each row by its least priced cost, and lists those that a small change of prices could move. */
export const priceTask: Task<PriceRequest, Priced> = defineTask({
  name: 'price',
  plan: ({ centers }, shape) => ({ nanosPerRow: 20 + rowNanos(shape) + centers.length / 4, blockRows: BLOCK_ROWS }),
  scratch: ({ centers, tiles, prices, width }, { dimensions }) => ({
    tiles: tiles.byteLength,
    centers: centers.byteLength,
    prices: prices.length * 8,
    sizes: prices.length * 4,
    own: BLOCK_ROWS * 8,
    open: BLOCK_ROWS * 4,
    work: (dimensions + prices.length + 2 * width + 2) * 8,
    list: BLOCK_ROWS * (FIRST_CANDIDATE + 2 * width) * 8,
  }),
  run({ kernel, buffer, blocks, shape: { dimensions } }, request, at, isFloat32): Priced {
    const k = request.centers.length / dimensions;
    writeFloats(buffer, at.tiles, request.tiles);
    writeFloats(buffer, at.centers, request.centers);
    writeFloats(buffer, at.prices, request.prices);
    const sizes = new Int32Array(buffer, at.sizes, k + 1).fill(0);
    const lists: Float64Array[] = [];
    for (const { address, rows: count, firstRow } of blocks) {
      const [rows, weights, labels, bounds] = [request.values, WEIGHTS, request.labels, request.bounds].map(address);
      kernel.measure(isFloat32, rows, count, dimensions, at.centers, labels, at.own);
      const ceilings = at.prices + (request.prices.length / 3) * 16;
      const open = kernel.listOpenRows(
        count,
        weights,
        labels,
        at.own,
        ceilings,
        bounds,
        ...request.drift,
        at.sizes,
        at.open,
      );
      const length = kernel.priceRows(
        isFloat32,
        rows,
        weights,
        at.open,
        open,
        firstRow,
        dimensions,
        k,
        at.tiles,
        at.prices,
        request.width,
        request.round,
        labels,
        bounds,
        at.sizes,
        at.work,
        at.list,
      );
      if (length > 0) lists.push(new Float64Array(buffer, at.list, length).slice());
    }
    return { sizes: Float64Array.from(sizes), lists };
  },
  merge: (left, right) => ({ sizes: addInto(left.sizes, right.sizes), lists: left.lists.concat(right.lists) }),
});

/** Writes new labels for some rows, given in ascending order, after copying all the labels `from` a slot if one is named. */
export const relabelTask: Task<
  { labels: Slot; from?: Slot; rows: Float64Array; clusters: ArrayLike<number> },
  undefined
> = {
  name: 'relabel',
  plan: () => ({ nanosPerRow: 0, blockRows: Infinity }),
  run({ buffer, blocks }, { labels, from, rows, clusters }) {
    for (const { address, rows: count, firstRow } of blocks) {
      const out = new Int32Array(buffer, address(labels), count);
      if (from) out.set(new Int32Array(buffer, address(from), count));
      for (let index = countBelow(rows, firstRow); rows[index] < firstRow + count; index++) {
        out[rows[index] - firstRow] = clusters[index];
      }
    }
    return undefined;
  },
  merge: mergeNothing,
};

interface AdoptRequest {
  values: Slot;
  next: Slot;
  labels: Slot;
  centers: Float64Array;
  grid: FoldGrid;
}

/** Copies `next` over `labels`, and reports the change as a pass of an ordinary iteration does. */
export const adoptTask: Task<AdoptRequest, AssignResult> = defineTask({
  name: 'adopt',
  plan: (_, shape) => ({ nanosPerRow: 1 + rowNanos(shape) / 8, blockRows: BLOCK_ROWS }),
  scratch: ({ centers, grid }) => ({
    centers: centers.byteLength,
    sums: sumsBytes(grid, centers.length / grid.dimensions),
    gain: ACCUMULATOR_BYTES,
    moves: BLOCK_ROWS * 8,
  }),
  run({ kernel, buffer, blocks }, request, at, isFloat32): AssignResult {
    const { centers, grid } = request;
    writeFloats(buffer, at.centers, centers);
    const records = openSums(kernel, buffer, at.sums, grid, centers.length / grid.dimensions);
    const readGain = openAccumulators(kernel, buffer, at.gain, 1);
    let moved = 0;
    for (const { address, rows: count } of blocks) {
      const [rows, weights, next, labels] = [request.values, WEIGHTS, request.next, request.labels].map(address);
      moved += kernel.adoptLabels(
        isFloat32,
        at.sums,
        rows,
        weights,
        count,
        next,
        labels,
        at.centers,
        at.gain,
        at.moves,
      );
    }
    return { moved, gain: readGain(), records: records.slice() };
  },
  merge: (left, right) => assignTask.merge(left, right, undefined as never),
});

/** Copies `next` over `labels`, and brings a step's sums up to date. Returns what `follow` does. */
export async function adoptLabels(
  { engine, view, grid }: Space,
  step: AssignmentStep,
  request: Pick<AdoptRequest, 'next' | 'labels' | 'centers'>,
  run: RunOptions,
): Promise<{ moved: number; gain: number }> {
  const change = await engine.run(adoptTask, { ...request, values: view.values, grid }, run);
  addRecords(step, change.records as Float64Array, grid);
  return { moved: change.moved, gain: totalOf(change.gain) };
}
