// The answers of sparse rows to the tasks that the starts, the Lloyd loop and the scores ask of any rows.
import { plural } from '../base/text.js';
import type { RunOptions } from '../base/types.js';
import { oversampleTask } from '../cluster/mllib/oversample.js';
import { pilotTask } from '../cluster/refine/draw-passes.js';
import { extremesTask, type Ranked } from '../describe/passes.js';
import { totalsTask } from '../describe/totals-pass.js';
import { countTask, sumTask } from '../engine/passes/assign.js';
import { distinctRowsTask } from '../engine/passes/distinct-rows.js';
import { gatherTask } from '../engine/passes/gather.js';
import { costTask, secondNearestTask } from '../engine/passes/measure.js';
import { normalizeTask } from '../engine/passes/normalize.js';
import { approachTask, drawTask, trialTask } from '../engine/passes/seeding.js';
import { Shortlist } from '../engine/passes/shortlist.js';
import { exponentsTask, valueRangeTask } from '../engine/passes/value-range.js';
import { withSlots } from '../engine/slots.js';
import { type Slot, type Task, VALUES, WEIGHTS } from '../engine/task.js';
import { runHere } from '../engine/threads/schedule.js';
import { ACCUMULATOR_BYTES, type ExactSums, openAccumulators } from '../kernel/accumulators.js';
import { hashValues } from '../kernel/float-bits.js';
import { writeFloats } from '../kernel/layout.js';
import { withArrays } from './kernel.js';
import { ensureDenseRoom } from './room.js';
import { heldRuns, rowNumberOf } from './segments.js';
import { sumRows } from './sums.js';
import type { Answer, Behaviour, SparseTable } from './table.js';
import { type MeasureRequest, measureTask, otherTask, savingsTask } from './tasks.js';

type Against = { values: Slot; centers: Float64Array; labels?: Slot };

function answer<Request, Result>(
  task: Task<Request, Result>,
  reply: Answer<Request, NoInfer<Result>>,
): [string, Answer<never, unknown>] {
  return [task.name, reply];
}

/** Runs a dense task on the stored values, or the weights, as if they were one column. */
function onColumn<Request, Result>(
  { store }: SparseTable,
  slot: Slot,
  task: Task<Request, Result>,
  request: Request,
): Result {
  const { length: rows, byteOffset } = slot === WEIGHTS ? store.floats(WEIGHTS) : store.rows(slot).values;
  const shape = { rows, dimensions: 1, precision: 'f64', weighted: false } as const;
  const shards = [{ firstRow: 0, rows, addresses: new Map([[VALUES, byteOffset]]) }];
  const placement = { shape, bytesPerRow: new Map([[VALUES, 8]]), regions: [{ arena: store.arena, shards }] };
  const { scratchBytes = 0 } = task.plan(request, shape, store.arena.kernel);
  return runHere(task, request, placement, { blockRows: 2 ** 16, scratchBytes });
}

function measure(table: SparseTable, request: Against & MeasureRequest, run: RunOptions): Promise<undefined> {
  const { values, centers, labels, out, wins, trial } = request;
  return table.against(values, centers, false, (operands) =>
    table.runDirectly(measureTask, { ...operands, k: 1, labels, out, wins, trial }, run),
  );
}

/** Lends a slot with each row's squared distance to its centre. */
export function withDistances<Result>(
  table: SparseTable,
  { values, centers, labels }: Against,
  run: RunOptions,
  use: (distances: Slot) => Result | Promise<Result>,
): Promise<Result> {
  return withSlots(table, [8], async (out) => {
    await measure(table, { values, centers, labels, out }, run);
    return use(out);
  });
}

/** For each of k clusters, the exact sum of a slot over its rows. */
function sumByCluster(
  { store, shape }: SparseTable,
  k: number,
  slots: { terms: Slot; labels?: Slot; weights?: Slot },
): Promise<ExactSums> {
  const { arena } = store;
  return withArrays(arena, { sums: k * ACCUMULATOR_BYTES }, ({ sums }) => {
    const read = openAccumulators(arena.kernel, arena.buffer, sums, k);
    const [terms, weights, labels] = [slots.terms, slots.weights, slots.labels].map((slot) => store.address(slot));
    arena.kernel.accumulate(terms, weights, labels, shape.rows, sums);
    return read();
  });
}

const valueRange = answer(valueRangeTask, (table, { values }) => {
  const rangeOf = (slot: Slot) => onColumn(table, slot, valueRangeTask, { values: VALUES });
  const weights = table.store.weights();
  const ranges = rangeOf(values);
  if (!weights) return ranges;
  // The values were checked as they were stored.
  const row = weights.findIndex((weight) => !(weight >= 0 && weight < Infinity));
  const invalid = row < 0 ? undefined : { row, column: -1, value: weights[row] };
  return { values: ranges.values, weights: rangeOf(WEIGHTS).values, invalid };
});

const gather = answer(gatherTask, ({ store, segments }, { rows: numbers, values: slot, labels }) => {
  const { values, indices, offsets, dimensions } = store.rows(slot);
  ensureDenseRoom(numbers.length * dimensions, 32, `Making ${plural(numbers.length, 'sparse row')} dense`, dimensions);
  const weights = store.weights();
  const owners = labels === undefined ? undefined : store.integers(labels);
  return heldRuns(segments, numbers).map(({ start, rows }) => {
    const dense = new Float64Array(rows.length * dimensions);
    rows.forEach((row, index) => {
      for (let at = offsets[row]; at < offsets[row + 1]; at++) dense[index * dimensions + indices[at]] = values[at];
    });
    return {
      start,
      values: dense,
      weights: rows.map((row) => weights?.[row] ?? 1),
      labels: Int32Array.from(rows, (row) => owners?.[row] ?? 0),
    };
  });
});

const distinctRows = answer(distinctRowsTask, ({ store, shape }, { values: slot, limit }) => {
  const { values, indices, offsets } = store.rows(slot);
  const weights = store.weights();
  const hashes = new Set<number>();
  for (let row = 0; row < shape.rows && hashes.size < limit; row++) {
    const parts = [values, indices].map((part) => hashValues(part, offsets[row], offsets[row + 1] - offsets[row], 0));
    if (weights?.[row] !== 0) hashes.add(hashValues(parts, 0, 2, 0));
  }
  return [...hashes];
});

const secondNearest = answer(secondNearestTask, (table, { view, centers, labels, silhouette }, run) => {
  const { store, shape } = table;
  const { arena } = store;
  return withSlots(table, [8, 8], (own, other) =>
    table.against(view.values, centers, true, (operands) =>
      withArrays(arena, { spreads: 8 * operands.k, weights: 8 * operands.k }, async ({ spreads, weights }) => {
        const { k } = operands;
        writeFloats(arena.buffer, spreads, silhouette?.spreads ?? new Float64Array(k));
        writeFloats(arena.buffer, weights, silhouette?.weights ?? []);
        await table.runDirectly(measureTask, { ...operands, k: 1, labels, out: own }, run);
        await table.runDirectly(otherTask, { ...operands, labels, spreads, out: other }, run);
        const [ownAt, otherAt, labelsAt, weightsAt] = [own, other, labels, WEIGHTS].map((slot) => store.address(slot));
        if (silhouette) arena.kernel.silhouetteTerms(ownAt, otherAt, labelsAt, weightsAt, shape.rows, spreads, weights);
        else arena.kernel.subtract(otherAt, ownAt, shape.rows);
        const sumOf = (terms: Slot): Promise<ExactSums> => sumByCluster(table, k, { terms, labels, weights: WEIGHTS });
        return [...(await sumOf(own)), ...(await sumOf(other))];
      }),
    ),
  );
});

const extremes = answer(extremesTask, (table, request, run) =>
  withDistances(table, request, run, (distances) => {
    const k = request.centers.length / table.shape.dimensions;
    const lists = Array.from({ length: k + 1 }, () => new Shortlist(request.count));
    const labels = table.store.integers(request.labels);
    table.store.floats(distances).forEach((square, row) => {
      if (square < lists[labels[row]].limit) lists[labels[row]].offer(square, row);
      if (-square < lists[k].limit) lists[k].offer(-square, row);
    });
    return lists.map((list) => list.finish().map(({ key, row }): Ranked => [key, row]));
  }),
);

export const answers: Behaviour['answers'] = new Map([
  valueRange,
  gather,
  distinctRows,
  secondNearest,
  extremes,
  answer(exponentsTask, (table, { slot }) => onColumn(table, slot, exponentsTask, { slot: VALUES })),
  answer(normalizeTask, ({ store, shape, segments }, { into }) => {
    const empty = store.normalize(into, shape.precision === 'f32');
    return empty < 0 ? Infinity : rowNumberOf(segments, empty);
  }),
  answer(sumTask, (table, request, run) => sumRows(table, 1, request, run)),
  // Sparse rows are never prepared, so there is no logarithm to undo.
  answer(totalsTask, async (table, { labels, k, grid }, run) => ({
    records: await sumRows(table, k, { values: VALUES, grid, labels }, run),
    largest: 0,
  })),
  answer(costTask, (table, request, run) => {
    const k = request.centers.length / table.shape.dimensions;
    const weights = request.ignoreWeights ? undefined : WEIGHTS;
    return withDistances(table, request, run, (terms) =>
      sumByCluster(table, k, { terms, labels: request.labels, weights }),
    );
  }),
  answer(approachTask, (table, request, run) => {
    const { store, shape } = table;
    if (request.first) return measure(table, { ...request, out: request.closest }, run);
    return withDistances(table, request, run, (distances): undefined => {
      store.arena.kernel.keepLesser(store.address(request.closest), store.address(distances), shape.rows);
    });
  }),
  answer(trialTask, (table, { view, centers, closest, wins }, run) =>
    table.against(view.values, centers, true, (operands) =>
      table.runDirectly(savingsTask, { ...operands, closest, wins }, run),
    ),
  ),
  answer(drawTask, async (table, { accept, ...request }, run) => {
    if (accept && request.closest !== undefined)
      await measure(table, { ...accept, centers: accept.center, out: request.closest }, run);
    return table.runByRowNumber(drawTask, request, run);
  }),
  answer(pilotTask, (table, request, run) => table.runByRowNumber(pilotTask, request, run)),
  answer(countTask, (table, request, run) => table.runDirectly(countTask, request, run)),
  answer(oversampleTask, (table, request, run) => table.runDirectly(oversampleTask, request, run)),
]);
