// The passes that workers run over sparse rows. All else is done on the calling thread, from the slots that these write.
import { defineTask, mergeNothing } from '../engine/passes/define.js';
import { type AnyTask, type Block, type Plan, type Slot, type Task, WEIGHTS } from '../engine/task.js';
import { ACCUMULATOR_BYTES, type ExactSums, mergeSums, openAccumulators } from '../kernel/accumulators.js';
import { laneBytes, type Range, type SparseKernel, sparseKernel } from './kernel.js';

/** The kernel's `Rows` and `Centers`, and the memory that they lie in. */
export interface Operands {
  memory: WebAssembly.Memory;
  rows: number;
  centers: number;
  k: number;
  valuesPerRow: number;
}

/** The longer a block, the more rows use a tile of centres while it is in cache. One tile stays there in any case. */
function blockRowsOf({ k }: Operands): number {
  return k <= 32 ? 2048 : Math.max(16, Math.min(2 ** 13, Math.floor(2 ** 22 / k)));
}

function searchPlan(request: Operands): Plan {
  const { k, valuesPerRow } = request;
  return { nanosPerRow: 10 + k + valuesPerRow * (1 + k / 12), blockRows: blockRowsOf(request) };
}

function searchScratch(request: Operands): Record<'list' | 'dots', number> {
  return { list: 4 * blockRowsOf(request), dots: laneBytes(request.k) * blockRowsOf(request) };
}

function rangeOf({ rows, centers }: Operands, block: Block): Range {
  return [rows, block.firstRow, block.rows, centers];
}

/** A task that only writes slots. `address` gives 0 for a slot that is not named. */
function slotTask<Request>(
  name: string,
  visit: (
    kernel: SparseKernel,
    range: Range,
    request: Request,
    address: (slot?: Slot) => number,
    at: Record<'list' | 'dots', number>,
  ) => void,
): Task<Request & Operands, undefined> {
  return defineTask<Request & Operands, undefined, 'list' | 'dots'>({
    name,
    plan: searchPlan,
    scratch: searchScratch,
    run({ kernel, blocks }, request, at): undefined {
      const sparse = sparseKernel({ kernel, memory: request.memory });
      for (const block of blocks)
        visit(sparse, rangeOf(request, block), request, (slot) => (slot === undefined ? 0 : block.address(slot)), at);
    },
    merge: mergeNothing,
  });
}

export interface MeasureRequest {
  labels?: Slot;
  out: Slot;
  /** With them, only the rows that this trial won are measured. */
  wins?: Slot;
  trial?: number;
}

export const measureTask: Task<MeasureRequest & Operands, undefined> = slotTask<MeasureRequest>(
  'sparseMeasure',
  (kernel, range, request, address) =>
    kernel.measure(...range, address(request.labels), address(request.out), address(request.wins), request.trial ?? 0),
);

export interface LabelRequest {
  labels: Slot;
  gaps?: Slot;
  /** The address of a float64 for each cluster. */
  shrinks?: number;
  saved?: Slot;
}

export const labelTask: Task<LabelRequest & Operands, undefined> = slotTask<LabelRequest>(
  'sparseLabel',
  (kernel, range, { labels, gaps, shrinks = 0, saved }, address, at) =>
    kernel.assign(...range, address(labels), address(gaps), shrinks, address(saved), at.list, at.dots),
);

interface OtherRequest {
  labels: Slot;
  /** The address of a float64 for each cluster. */
  spreads: number;
  out: Slot;
}

export const otherTask: Task<OtherRequest & Operands, undefined> = slotTask<OtherRequest>(
  'sparseSecondNearest',
  (kernel, range, { labels, spreads, out }, address, at) =>
    kernel.secondNearest(...range, address(labels), spreads, address(out), at.list, at.dots),
);

type TrialsRequest = Operands & { closest: Slot; wins: Slot };

export const savingsTask: Task<TrialsRequest, ExactSums> = defineTask({
  name: 'sparseTrials',
  plan: (request: TrialsRequest) => searchPlan(request),
  scratch: (request) => ({
    ...searchScratch(request),
    saved: 8 * request.k * blockRowsOf(request),
    gains: request.k * ACCUMULATOR_BYTES,
  }),
  run({ kernel, buffer, blocks }, request, at): ExactSums {
    const { k, memory, closest, wins } = request;
    const sparse = sparseKernel({ kernel, memory });
    const readSums = openAccumulators(kernel, buffer, at.gains, k);
    for (const block of blocks) {
      const { address, rows } = block;
      sparse.trials(...rangeOf(request, block), address(closest), address(wins), at.saved, at.list, at.dots);
      for (let trial = 0; trial < k; trial++)
        kernel.accumulate(at.saved + 8 * trial * rows, address(WEIGHTS), 0, rows, at.gains + trial * ACCUMULATOR_BYTES);
    }
    return readSums();
  },
  merge: mergeSums,
});

/** Each share of the clusters reads all the labels. */
const MAX_SHARES = 64;

/** Threads divide the clusters, and not the rows, so they need no copy of the sums. A block stands for its share of them. */
export const moveTask: Task<Omit<Operands, 'centers'> & { sums: number }, undefined> = {
  name: 'sparseMove',
  plan: ({ k, valuesPerRow }, { rows }) => ({
    nanosPerRow: Math.min(k, MAX_SHARES) + 4 * valuesPerRow,
    blockRows: Math.ceil(rows / Math.min(k, MAX_SHARES)),
  }),
  run({ kernel, blocks, shape }, { memory, rows, sums, k }): undefined {
    const clusterAt = (row: number): number => Math.floor((row * k) / shape.rows);
    for (const block of blocks) {
      const [first, end] = [clusterAt(block.firstRow), clusterAt(block.firstRow + block.rows)];
      sparseKernel({ kernel, memory }).moveRows(rows, shape.rows, sums, first, end);
    }
  },
  merge: mergeNothing,
};

export const sparseTasks: AnyTask[] = [moveTask, measureTask, labelTask, otherTask, savingsTask];
