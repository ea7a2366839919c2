import { WasmeansError } from '../../base/error.js';
import { clusterTasks } from '../../cluster/tasks.js';
import type { Table } from '../../engine/storage/table.js';
import type { Task } from '../../engine/task.js';
import { engineTasks } from '../../engine/tasks.js';
import { warmUp } from '../../engine/threads/pool.js';
import { named } from '../../engine/threads/serve.js';
import type { SparseTable } from '../../sparse/table.js';
import { type Address, dial, encode, receive } from './link.js';
import type { Loaded, Storage } from './load.js';
import { failureOf, type Greeting, type Order } from './messages.js';
import { denseTable, oneSparseTable } from './resident.js';
import { SparsePart } from './sparse-part.js';

export interface ExecutorTask extends Greeting, Storage {
  driver: Address;
  threads: number;
}

const tasks = [...engineTasks, ...clusterTasks];

/** Keeps one Spark task's rows resident and answers the driver, until it is told to finish. */
export async function serveDriver(assignment: ExecutorTask, load: () => Loaded[]): Promise<void> {
  const { driver, index, attempt, threads } = assignment;
  let loaded: Loaded[] = [];
  let tables: Table[] = [];
  let sparsePart: SparsePart | undefined;

  // A fresh table numbers its slots from the start, as those of a task that has only now joined do.
  async function beginDensely(firstRows: number[]): Promise<void> {
    for (const [place, segment] of loaded.entries()) {
      const table = tables[place] ?? (await denseTable(segment, assignment));
      tables[place] = table.rewritten(table.shape.dimensions);
      tables[place].firstRow = firstRows[place];
    }
  }

  async function beginSparsely(firstRows: number[]): Promise<void> {
    const earlier = sparsePart;
    const table = (await (earlier?.table.sparse.copy({}, {}) ?? oneSparseTable(loaded, assignment))) as SparseTable;
    earlier?.dispose();
    let end = 0;
    table.segments = loaded.map(({ segment: { rows } }, place) => {
      end += rows;
      return { start: end - rows, firstRow: firstRows[place], rows };
    });
    [sparsePart, tables] = [new SparsePart(table), [table]];
  }

  async function run(task: Task<unknown, unknown>, request: unknown): Promise<unknown> {
    let result = await tables[0].run(task, request, { threads });
    for (const table of tables.slice(1))
      result = task.merge(result, await table.run(task, request, { threads }), request);
    return result;
  }

  async function carryOut(order: Exclude<Order, { kind: 'finish' }>): Promise<unknown> {
    switch (order.kind) {
      case 'load':
        loaded = load();
        return loaded.map(({ segment }) => segment);
      case 'begin':
        return order.sparse ? beginSparsely(order.firstRows) : beginDensely(order.firstRows);
      case 'sparse':
        return sparsePart?.take(order.request, { threads });
      case 'run':
        return run(named(tasks, order.task) as Task<unknown, unknown>, order.request);
      case 'allocate':
        return (await Promise.all(tables.map((table) => table.allocate(order.bytesPerRow))))[0];
      case 'release':
        for (const table of tables) table.release(order.slot);
        return undefined;
    }
  }

  const socket = await dial(driver);
  warmUp(threads);
  socket.write(encode({ index, attempt } satisfies Greeting));
  for await (const order of receive<Order>(socket)) {
    if (order.kind === 'finish') return;
    try {
      socket.write(encode({ result: await carryOut(order) }));
    } catch (error) {
      socket.write(encode({ error: failureOf(error) }));
    }
  }
  throw new WasmeansError('WORKER_FAILED', 'The driver closed its connection to this task before the fit ended.');
}
