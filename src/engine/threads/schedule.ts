// Where a pass runs: on the calling thread, or on some of the workers.
import type { RunOptions } from '../../base/types.js';
import type { Arena } from '../../kernel/arena.js';
import { writeFloats } from '../../kernel/layout.js';
import type { Block, Shape, Slot, Task } from '../task.js';
import { tuning } from '../tuning.js';
import { dispatch, hasWorkers, readyWorkers, threadCount, warmUp } from './pool.js';
import { type Pass, type Region, type ShardPlace, STOP_FLAG } from './protocol.js';
import { blockOf } from './slices.js';

/** A table's rows, by the memory that they lie in. */
export interface Placement {
  shape: Shape;
  bytesPerRow: Map<Slot, number>;
  regions: { arena: Arena; shards: ShardPlace[] }[];
}

export interface Cut {
  blockRows: number;
  scratchBytes: number;
}

/** Work kept on the calling thread for want of workers. Once it has cost as much as starting them, they start. */
let nanosWithoutWorkers = 0;
const WORKER_START_NANOS = 60_000_000;

/** Starts the workers now if this many values are sure to need them, so that they boot while the rows are copied. */
export function expectWork(values: number, options: RunOptions): void {
  if (values >= 2 ** 22) warmUp(threadCount(options));
}

/** How many workers a pass of this length should use; 0 means the calling thread. */
export function workersFor(nanos: number, options: RunOptions): number {
  const threads = threadCount(options);
  if (nanos < tuning.inlineNanos || !hasWorkers()) return 0;
  // Each further thread adds a message and a merge, so it must have enough to do.
  const useful =
    tuning.inlineNanos === 0 ? threads : Math.min(threads, Math.max(2, Math.floor(nanos / tuning.inlineNanos)));
  if (nanos >= tuning.coldInlineNanos) return useful;
  if (threads === 1) return 0;
  if (readyWorkers() >= useful) return useful;
  nanosWithoutWorkers += nanos;
  if (nanosWithoutWorkers > WORKER_START_NANOS) {
    nanosWithoutWorkers = 0;
    warmUp(useful);
  }
  return 0;
}

export function runHere<Request, Result>(
  task: Task<Request, Result>,
  request: Request,
  { shape, bytesPerRow, regions }: Placement,
  { blockRows, scratchBytes }: Cut,
): Result {
  let merged: Result | undefined;
  for (const region of regions) {
    const { arena, shards } = region;
    const blocks: Block[] = [];
    for (const shard of shards) {
      for (let offset = 0; offset < shard.rows; offset += blockRows)
        blocks.push(blockOf(shard, offset, blockRows, bytesPerRow));
    }
    const scratch = arena.allocate(scratchBytes);
    try {
      const result = task.run({ shape, buffer: arena.buffer, kernel: arena.kernel, scratch, blocks }, request);
      merged = region === regions[0] ? result : task.merge(merged as Result, result, request);
    } finally {
      arena.free(scratch);
    }
  }
  return merged as Result;
}

/** After an abort or a failure it waits for every worker to stop, so that the memory can be reused. */
async function collect(pass: Pass, signal?: AbortSignal): Promise<unknown[]> {
  const stop = (): void => void Atomics.store(pass.control, STOP_FLAG, 1);
  const calls = dispatch(Array.from({ length: pass.threads }, (_, thread) => ({ kind: 'pass', pass, thread })));
  signal?.addEventListener('abort', stop);
  for (const call of calls) call.catch(stop);
  await Promise.allSettled(calls);
  signal?.removeEventListener('abort', stop);
  signal?.throwIfAborted();
  return Promise.all(calls);
}

const MIN_SHARED_VALUES = 2 ** 14;

/** A message copies an array twice for each worker, so a request's long ones go into shared memory, at `addresses`. */
function share(value: unknown, arena: Arena, addresses: number[], depth: number = 2): unknown {
  if (value instanceof Float64Array && value.length >= MIN_SHARED_VALUES) {
    const address = arena.allocate(value.byteLength);
    addresses.push(address);
    writeFloats(arena.buffer, address, value);
    return new Float64Array(arena.buffer, address, value.length);
  }
  if (depth === 0 || value?.constructor !== Object) return value;
  const fields = Object.entries(value as object).map(([key, field]) => [
    key,
    share(field, arena, addresses, depth - 1),
  ]);
  return Object.fromEntries(fields);
}

export async function runOnWorkers<Request, Result>(
  task: Task<Request, Result>,
  request: Request,
  placement: Placement,
  { blockRows, scratchBytes }: Cut,
  { threads, signal }: { threads: number; signal?: AbortSignal },
): Promise<Result> {
  const { shape, bytesPerRow } = placement;
  // A spare cache line keeps the threads from sharing one.
  const scratchStride = Math.ceil(scratchBytes / 64 + 1) * 64;
  const regions: Region[] = [];
  const { arena: first } = placement.regions[0];
  const lent: number[] = [];
  try {
    for (const { arena, shards } of placement.regions) {
      const scratch = arena.allocate(scratchStride * threads);
      regions.push({ arena: arena.id, memory: arena.memory, memoryBytes: arena.buffer.byteLength, scratch, shards });
    }
    const control = new Int32Array(new SharedArrayBuffer((1 + regions.length * threads) * 4));
    const pass = {
      task: task.name,
      request: share(request, first, lent),
      shape,
      regions,
      bytesPerRow,
      blockRows,
      scratchStride,
      threads,
      control,
    };
    return ((await collect(pass, signal)) as Result[]).reduce((left, right) => task.merge(left, right, request));
  } finally {
    for (const address of lent) first.free(address);
    for (const [index, { scratch }] of regions.entries()) placement.regions[index].arena.free(scratch);
  }
}
