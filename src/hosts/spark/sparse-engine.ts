// The driver's side of the passes that only sparse rows need. sparse-part.ts is a task's.
import { addInto } from '../../base/lists.js';
import { addRecords } from '../../cluster/assignment.js';
import type { AssignmentStep } from '../../cluster/lloyd.js';
import type { Space } from '../../engine/space.js';
import type { Engine, Slot, SparseMethods } from '../../engine/task.js';
import { emptyMoments, recordLength } from '../../kernel/folds.js';
import { ensureRoomForCenters } from '../../sparse/assignment.js';
import { joinRows } from '../../sparse/copy.js';
import { sparseTable } from '../../sparse/methods.js';
import { sparseStart } from '../../sparse/start.js';
import type { CopiedRuns, SparseStep, SumsChange } from './sparse-part.js';

/** Sends a step to every task, and calls back with each answer as it comes. */
type Ask = <Answer>(step: SparseStep, use?: (answer: Answer) => void) => Promise<unknown>;

function remoteAssignment(ask: Ask, space: Space, labels: Slot, start: Float64Array, pruned: boolean): AssignmentStep {
  const { shape, grid, view } = space;
  const k = start.length / shape.dimensions;
  ensureRoomForCenters(space, start);
  const sums = { moments: emptyMoments(k, shape.dimensions), records: new Float64Array(k * recordLength(grid)) };
  async function pass(step: SparseStep): Promise<SumsChange> {
    const total: SumsChange = { moved: 0, gain: 0 };
    await ask(step, ({ moved, gain, records }: SumsChange) => {
      total.moved += moved;
      // Its last bits depend on the order of the answers, but on Spark nothing is decided or reported by it.
      total.gain += gain;
      if (records) total.records = total.records ? addInto(total.records, records) : records;
    });
    if (total.records) addRecords(sums, total.records, grid);
    return total;
  }
  return {
    ...sums,
    begin: async () => void (await pass({ step: 'begin', centers: start, values: view.values, grid, labels, pruned })),
    follow: (centers, shifts) => pass({ step: 'follow', labels, centers, shifts }),
    // A part that is lost now fails the next pass, if there is one.
    close: () => void ask({ step: 'close', labels }).catch(() => {}),
  };
}

/** What a fit asks of sparse rows. Describing them and applying a model are never done on a cluster. */
export function remoteSparseMethods(engine: Engine, ask: Ask): SparseMethods {
  const methods: Pick<SparseMethods, 'fit' | 'start' | 'assignment' | 'labelRows' | 'copy'> = {
    fit: (settings, run, fitRows) => fitRows(engine, settings, run),
    start: sparseStart,
    assignment: (...args) => remoteAssignment(ask, ...args),
    labelRows: async (values, centers, labels) => void (await ask({ step: 'label', values, centers, labels })),
    async copy({ rows = [] }, run) {
      const runs: CopiedRuns = [];
      await ask({ step: 'copy', rows: Float64Array.from(rows) }, (answer: CopiedRuns) => runs.push(...answer));
      const joined = joinRows(runs.sort((left, right) => left.start - right.start));
      return (await sparseTable(joined, { precision: engine.shape.precision, weights: joined.weights }, run)).table;
    },
  };
  return methods as SparseMethods;
}
