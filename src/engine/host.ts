import { WasmeansError } from '../base/error.js';
import { msg, option, remedy } from '../base/message.js';
import { formatBytes } from '../base/text.js';

export interface WorkerHandle {
  post(message: unknown, transfer?: ArrayBuffer[]): void;
  /** Whether the worker keeps the process alive. */
  setBusy(busy: boolean): void;
  terminate(): void;
}

export interface WorkerEvents {
  onMessage(message: unknown): void;
  onDeath(cause: unknown): void;
}

/** What differs between Node and a browser. */
export interface Host {
  cores(): number;
  /** Absent where there are no workers that share memory. */
  spawn?(events: WorkerEvents): WorkerHandle;
  freeBytes(): number;
  /** A faster way than `set` to copy into shared memory, between arrays of one type and length. */
  copy?(target: ArrayBufferView, source: ArrayBufferView): void;
  /** Resolves after timers and input have had their turn. */
  yieldToEventLoop(): Promise<void>;
  /** Calls back after a delay without keeping the process alive. */
  later(callback: () => void, milliseconds: number): void;
}

let current: Host = {
  cores: () => 1,
  freeBytes: () => Number.POSITIVE_INFINITY,
  yieldToEventLoop: () => new Promise((resolve) => setTimeout(resolve)),
  later: () => {},
};

export function useHost(replacement: Host): void {
  current = replacement;
}

export function host(): Host {
  return current;
}

const LONGEST_STRETCH_MS = 15;
let lastYield = 0;

export function shouldYield(): boolean {
  return performance.now() - lastYield > LONGEST_STRETCH_MS;
}

/** Callers of `checkpoint` go on one at a time, or many concurrent fits would each take a whole stretch. */
let queue: Promise<void> = Promise.resolve();

/** Lets the event loop run if the calling thread has been busy for a while, then heeds an abort. */
export function checkpoint(signal?: AbortSignal): Promise<void> {
  const turn = queue.then(async () => {
    if (shouldYield()) {
      await current.yieldToEventLoop();
      lastYield = performance.now();
    }
    signal?.throwIfAborted();
  });
  queue = turn.catch(() => {});
  return turn;
}

/** Less than this is not worth asking the system about. */
export const NEGLIGIBLE_BYTES: number = 2 ** 24;

const USE_LESS_MEMORY = remedy(
  msg`use ${option('precision', 'f32')}, ${option('sample')} or fewer ${option('columns')}`,
);

/** Refuses now what the system would later kill the process for. */
export function ensureFreeMemory(bytes: number, purpose: string): void {
  if (bytes < NEGLIGIBLE_BYTES) return;
  const free = current.freeBytes();
  if (bytes <= free) return;
  throw new WasmeansError(
    'LIMIT_EXCEEDED',
    msg`${purpose} needs ${formatBytes(bytes)} of memory but ${formatBytes(free)} is free; ${USE_LESS_MEMORY}.`,
  );
}
