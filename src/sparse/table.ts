import { WasmeansError } from '../base/error.js';
import { type Message, msg, option } from '../base/message.js';
import type { Precision, RunOptions } from '../base/types.js';
import type { Space } from '../engine/space.js';
import { disposedError, Table } from '../engine/storage/table.js';
import type { Slot, SparseMethods, Task } from '../engine/task.js';
import { withCenters } from './kernel.js';
import type { RowRun } from './segments.js';
import { renumbered } from './segments.js';
import type { Store } from './store.js';
import type { Operands } from './tasks.js';

/** How sparse rows answer a task that was written for dense ones. */
export type Answer<Request, Result> = (
  table: SparseTable,
  request: Request,
  run: RunOptions,
) => Result | Promise<Result>;

/** What the rest of this folder adds to a table. */
export interface Behaviour {
  /** By the name of the task. */
  answers: Map<string, Answer<never, unknown>>;
  methods(table: SparseTable): SparseMethods;
}

export function refusal(what: Message, reason: Message = 'works only on dense rows'): WasmeansError {
  return new WasmeansError(
    'INVALID_OPTION',
    msg`${what} ${reason}, and these rows are stored sparsely; leave it out, or give ${option('sparse', false)} if they fit in memory.`,
  );
}

/** A table of sparse rows. Its slots and workers are those of any table; whatever would read dense rows is refused. */
export class SparseTable extends Table {
  declare readonly sparse: SparseMethods;
  readonly store: Store;
  /** Which rows of the whole data set it holds. By default it is the whole. */
  segments: RowRun[];
  private readonly answers: Behaviour['answers'];
  private holders = 0;
  private isEnded = false;

  constructor(store: Store, precision: Precision, behaviour: Behaviour) {
    super({ dimensions: store.rows().dimensions, precision, weighted: !!store.weights() }, [store.shard]);
    this.store = store;
    this.segments = [{ start: 0, firstRow: 0, rows: this.shape.rows }];
    this.answers = behaviour.answers;
    this.sparse = behaviour.methods(this);
  }

  override async run<Request, Result>(
    task: Task<Request, Result>,
    request: Request,
    options: RunOptions = {},
  ): Promise<Result> {
    const answer = this.answers.get(task.name) as Answer<Request, Result> | undefined;
    if (!answer) throw refusal(`This step (${task.name})`);
    options.signal?.throwIfAborted();
    return this.hold(() => answer(this, request, options));
  }

  /** Runs a task as it is: one of sparse/tasks.ts, or one that reads only slots. */
  runDirectly<Request, Result>(task: Task<Request, Result>, request: Request, run: RunOptions): Promise<Result> {
    return super.run(task, request, run);
  }

  /** The same for a task that draws by row number, and reads only slots of float64. It runs on this thread. */
  runByRowNumber<Request, Result>(task: Task<Request, Result>, request: Request, run: RunOptions): Promise<Result> {
    const numbered: Task<Request, Result> = {
      ...task,
      plan: (...args) => ({ ...task.plan(...args), nanosPerRow: 0 }),
      run: (slice) => task.run({ ...slice, blocks: renumbered(this.segments, slice.blocks) }, request),
    };
    return super.run(numbered, request, run);
  }

  /** Keeps the rows in memory while `work` runs, even if the table is disposed meanwhile. */
  async hold<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    this.assertUsable();
    this.holders++;
    try {
      return await work();
    } finally {
      if (--this.holders === 0 && this.isEnded) super.dispose();
    }
  }

  /** Lends what a task of sparse/tasks.ts needs to compare the rows in a slot with these centres. */
  against<Result>(
    values: Slot,
    centers: Float64Array,
    tiles: boolean,
    use: (operands: Operands) => Result | Promise<Result>,
  ): Promise<Result> {
    const { store, shape } = this;
    const { arena } = store;
    const rows = { memory: arena.memory, rows: store.headerOf(values), valuesPerRow: store.count / shape.rows };
    return this.hold(() =>
      withCenters(arena, centers, { dimensions: shape.dimensions, tiles }, (address, k) =>
        use({ ...rows, centers: address, k }),
      ),
    );
  }

  override blocks(): never {
    throw refusal('This step');
  }

  override readIntegers(slot: Slot): Int32Array {
    this.assertUsable();
    return this.store.integers(slot).slice();
  }

  override dispose(): void {
    this.isEnded = true;
    if (this.holders === 0) super.dispose();
  }

  assertUsable(): void {
    if (this.isEnded) throw disposedError();
  }
}

export function tableOf({ engine }: Pick<Space, 'engine'>): SparseTable {
  return engine as SparseTable;
}
