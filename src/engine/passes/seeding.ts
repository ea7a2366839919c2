// Passes over `closest`, a float64 slot with each row's squared distance to the nearest centre chosen so far.
import { highKeyAt, type RandomKey, uniformAt } from '../../base/random.js';
import { ACCUMULATOR_BYTES, type ExactSums, mergeSums, openAccumulators } from '../../kernel/accumulators.js';
import { writeFloats } from '../../kernel/layout.js';
import { blockRowsFor, openSearch, searchBytes, ungrouped } from '../../kernel/search.js';
import { type Block, type Slice, type Slot, type Task, WEIGHTS } from '../task.js';
import { defineTask, filterNanos, mergeNothing, rowNanos, type View } from './define.js';
import { lowestRanked, type Ranked, Shortlist } from './shortlist.js';

const BLOCK_ROWS = 4096;
/** Keeping the shortlist sorted is most of the work when thousands of rows are drawn. */
const NANOS_PER_DRAWN_ROW = 1500;

interface ApproachRequest {
  values: Slot;
  centers: Float64Array;
  /** Each row's nearest of `centers`. Without them, there is one centre. */
  labels?: Slot;
  closest: Slot;
  /** Whether `closest` holds nothing yet. */
  first: boolean;
}

/** Lowers `closest` for newly chosen centres. */
export const approachTask: Task<ApproachRequest, undefined> = defineTask({
  name: 'approach',
  plan: (_, shape) => ({ nanosPerRow: rowNanos(shape), blockRows: BLOCK_ROWS }),
  scratch: ({ centers }) => ({ centers: centers.byteLength, distances: BLOCK_ROWS * 8 }),
  run({ kernel, buffer, blocks, shape }, { values, centers, labels, closest, first }, at, isFloat32): undefined {
    writeFloats(buffer, at.centers, centers);
    for (const { address, rows } of blocks) {
      const out = first ? address(closest) : at.distances;
      kernel.measure(
        isFloat32,
        address(values),
        rows,
        shape.dimensions,
        at.centers,
        labels === undefined ? 0 : address(labels),
        out,
      );
      if (!first) kernel.keepLesser(address(closest), out, rows);
    }
  },
  merge: mergeNothing,
});

/** For each of at most 32 trial centres, the cost that it would save. Notes in `wins` the rows that each may take. */
export const trialTask: Task<{ view: View; centers: Float64Array; closest: Slot; wins: Slot }, ExactSums> = defineTask({
  name: 'trial',
  plan: ({ centers }, shape) => ({
    nanosPerRow: filterNanos(shape, centers.length / shape.dimensions),
    blockRows: blockRowsFor(shape.dimensions),
  }),
  scratch: ({ view, centers }, _, kernel) => ({
    search: searchBytes(kernel, ungrouped(view.frame, centers)),
    gains: 32 * ACCUMULATOR_BYTES,
  }),
  run({ kernel, buffer, blocks, shape }, { view, centers, closest, wins }, at, isFloat32): ExactSums {
    const trials = centers.length / shape.dimensions;
    openSearch(kernel, buffer, at.search, ungrouped(view.frame, centers));
    const readSums = openAccumulators(kernel, buffer, at.gains, trials);
    for (const { address, rows: count } of blocks) {
      const [rows, quantized] = [address(view.values), address(view.quantized)];
      kernel.trials(
        isFloat32,
        at.search,
        rows,
        quantized,
        address(WEIGHTS),
        count,
        address(closest),
        address(wins),
        at.gains,
      );
    }
    return readSums();
  },
  merge: mergeSums,
});

export interface DrawRequest {
  count: number;
  /** Rows of positive weight take part; with `closest`, only those for which it is above `noise`. */
  closest?: Slot;
  noise: number;
  /** A draw at random, in proportion to the weight or to weight × `closest`; or simply the farthest rows. */
  rule: { by: 'weight' | 'cost'; key: RandomKey } | { by: 'distance' };
  /** The best of the last trials, for which `closest` is lowered first. */
  accept?: { values: Slot; center: Float64Array; trial: number; wins: Slot };
}

/** Taking the row with the least exponential variate ÷ mass is a draw in proportion to mass, in any order of rows. */
function offerBlock(
  { buffer, kernel }: Slice,
  block: Block,
  { closest, noise, rule }: DrawRequest,
  shortlist: Shortlist,
  list: number,
): void {
  const { address, rows, firstRow } = block;
  const distances = closest === undefined ? undefined : new Float64Array(buffer, address(closest), rows);
  const weights = address(WEIGHTS) ? new Float64Array(buffer, address(WEIGHTS), rows) : undefined;
  const key = rule.by === 'distance' ? undefined : rule.key;
  const byCost = rule.by === 'cost';
  // The kernel's list holds for one stream of draws, so with no stream, or across two, every row is listed.
  const highKey = key && highKeyAt(key, firstRow);
  const limit = key && highKey === highKeyAt(key, firstRow + rows) ? shortlist.limit : Infinity;
  const costs = byCost && closest !== undefined ? address(closest) : 0;
  const listed = kernel.listCandidates(
    costs,
    address(WEIGHTS),
    rows,
    firstRow,
    key?.[0] ?? 0,
    highKey ?? 0,
    limit,
    list,
  );
  for (const row of new Int32Array(buffer, list, listed)) {
    const weight = weights === undefined ? 1 : weights[row];
    const distance = distances === undefined ? 1 : distances[row];
    if (weight === 0 || distance <= noise) continue;
    if (key === undefined) {
      if (-distance <= shortlist.limit) shortlist.offer(-distance, firstRow + row);
      continue;
    }
    const mass = byCost ? weight * distance : weight;
    const uniform = uniformAt(key, firstRow + row);
    // −ln(1 − u) > u, so most rows are out before any logarithm.
    if (!(uniform > shortlist.limit * mass)) shortlist.offer(-Math.log1p(-uniform) / mass, firstRow + row);
  }
}

/** Up to `count` rows, without replacement. */
export const drawTask: Task<DrawRequest, Ranked[]> = defineTask({
  name: 'draw',
  plan: ({ accept, count }, { rows }) => ({
    nanosPerRow: (accept ? 4 : 2) + (count * NANOS_PER_DRAWN_ROW) / rows,
    blockRows: BLOCK_ROWS,
  }),
  scratch: (_, { dimensions }) => ({ center: dimensions * 8, list: (BLOCK_ROWS + 4) * 4 }),
  run(slice, request, at, isFloat32): Ranked[] {
    const { kernel, buffer, blocks, shape } = slice;
    const { accept, closest } = request;
    const shortlist = new Shortlist(request.count);
    if (accept) writeFloats(buffer, at.center, accept.center);
    for (const block of blocks) {
      const { address, rows } = block;
      if (accept && closest !== undefined) {
        const { values, trial, wins } = accept;
        kernel.accept(
          isFloat32,
          address(values),
          rows,
          shape.dimensions,
          at.center,
          trial,
          address(wins),
          address(closest),
          at.list,
        );
      }
      offerBlock(slice, block, request, shortlist, at.list);
    }
    return shortlist.finish();
  },
  merge: (left, right, { count }) => lowestRanked(left.concat(right), count),
});
