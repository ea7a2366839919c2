import { messageOf, WasmeansError } from '../../base/error.js';
import { checkOption } from '../../base/options.js';
import { RUN_OPTIONS } from '../../base/run-options.js';
import type { RunOptions } from '../../base/types.js';
import { canShareMemory, kernelModule } from '../../kernel/module.js';
import { vectors } from '../../kernel/vectors.js';
import { host, type WorkerHandle } from '../host.js';
import type { AnyTask, Job } from '../task.js';
import type { Order, Reply } from './protocol.js';

/** More threads than this only cost memory. */
const MAX_THREADS = 64;

interface Waiter {
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

class PoolWorker {
  ready = false;
  readonly waiting = new Map<number, Waiter>();
  private calls = 0;
  private readonly handle: WorkerHandle;

  constructor() {
    try {
      this.handle = host().spawn?.({
        onMessage: (reply) => this.receive(reply as Reply),
        onDeath: (cause) => this.fail(cause),
      }) as WorkerHandle;
    } catch (cause) {
      throw new WasmeansError('WORKER_FAILED', `A worker thread could not start (${messageOf(cause)}).`, { cause });
    }
    this.handle.post({ id: this.calls++, order: { kind: 'start', module: kernelModule(), wide: vectors.wide } });
    this.handle.setBusy(false);
  }

  call(order: Order, transfer?: ArrayBuffer[]): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const id = this.calls++;
      this.handle.post({ id, order }, transfer);
      this.waiting.set(id, { resolve, reject });
      this.handle.setBusy(true);
    });
  }

  stop(): void {
    this.handle.terminate();
  }

  private receive({ id, result, error }: Reply): void {
    this.ready = true;
    const waiter = this.waiting.get(id);
    this.waiting.delete(id);
    if (this.waiting.size === 0) this.handle.setBusy(false);
    if (error) waiter?.reject(new WasmeansError(error.code, error.message));
    else waiter?.resolve(result);
  }

  private fail(cause: unknown): void {
    workers = workers.filter((worker) => worker !== this);
    const message = `A worker thread died (${messageOf(cause)}); run again, with fewer threads if memory is short.`;
    for (const waiter of this.waiting.values()) waiter.reject(new WasmeansError('WORKER_FAILED', message, { cause }));
    this.waiting.clear();
  }
}

let workers: PoolWorker[] = [];

export function hasWorkers(): boolean {
  return canShareMemory && host().spawn !== undefined;
}

let workerTasks: readonly AnyTask[] | undefined;

/** For a host whose workers carry only some of the tasks. The rest then run on the calling thread. */
export function limitWorkersTo(tasks: readonly AnyTask[]): void {
  workerTasks = tasks;
}

export function workersKnow(task: AnyTask): boolean {
  return workerTasks?.includes(task) ?? true;
}

export function threadCount({ threads }: RunOptions = {}): number {
  if (threads !== undefined) checkOption('threads', RUN_OPTIONS.threads.kind, threads);
  return Math.min(threads ?? host().cores(), MAX_THREADS);
}

/** Starts workers without waiting for them, so that they boot while the input is being opened. */
export function warmUp(threads: number): void {
  while (hasWorkers() && workers.length < threads) workers.push(new PoolWorker());
}

export function readyWorkers(): number {
  return workers.filter((worker) => worker.ready).length;
}

/** Sends one order to each of the least busy workers. */
export function dispatch(orders: Order[]): Promise<unknown>[] {
  warmUp(orders.length);
  const byLoad = workers.toSorted((left, right) => left.waiting.size - right.waiting.size);
  return orders.map((order, index) => byLoad[index].call(order));
}

/** Runs a job on the least busy of `threads` workers. Buffers in `transfer` move there instead of being copied. */
export async function runJob<Request, Result>(
  job: Job<Request, Result>,
  request: Request,
  options: RunOptions & { transfer?: ArrayBuffer[] } = {},
): Promise<Result> {
  options.signal?.throwIfAborted();
  if (!hasWorkers()) return job.run(request);
  const threads = threadCount(options);
  warmUp(threads);
  const worker = workers
    .slice(0, threads)
    .reduce((best, next) => (next.waiting.size < best.waiting.size ? next : best));
  return (await worker.call({ kind: 'job', job: job.name, request }, options.transfer)) as Result;
}

/** Ends the workers that have nothing to do, and with them their hold on memories. */
export function stopIdleWorkers(): void {
  for (const worker of workers) if (worker.waiting.size === 0) worker.stop();
  workers = workers.filter((worker) => worker.waiting.size > 0);
}
