import { availableParallelism, freemem } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Host, WorkerEvents, WorkerHandle } from '../../engine/host.js';
import { nodeWorkerSource } from '../../generated/node-worker.js';
import { storeRows } from '../../sparse/create.js';
import { cpuQuota, memoryHeadroom } from './cgroup.js';
import { detectWideVectors } from './wide-vectors.js';

detectWideVectors();

function spawn({ onMessage, onDeath }: WorkerEvents): WorkerHandle {
  // The parent's flags, such as a loader or --input-type, mean nothing to this script and can break it.
  const worker = new Worker(nodeWorkerSource, { eval: true, execArgv: [] });
  worker.on('message', onMessage);
  worker.on('error', onDeath);
  worker.on('exit', (status) => onDeath(`exit status ${status}`));
  return {
    post: (message, transfer) => worker.postMessage(message, transfer),
    setBusy: (busy) => (busy ? worker.ref() : worker.unref()),
    terminate: () => void worker.terminate(),
  };
}

/** On macOS the free count leaves out the cache that the system would give up, so it says nothing of what fits. */
function freeBytes(): number {
  const system = process.platform === 'darwin' ? Number.POSITIVE_INFINITY : freemem();
  return Math.min(system, memoryHeadroom());
}

let coreCount: number | undefined;

/** Node 20 counts the machine's cores, even in a container that may use only a few. */
function cores(): number {
  coreCount ??= Math.min(availableParallelism(), Math.ceil(cpuQuota()));
  return coreCount;
}

/** `set` writes to shared memory with atomic stores, where `fill` is a plain copy at several times the speed. */
function copy(target: ArrayBufferView, source: ArrayBufferView): void {
  const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer =>
    Buffer.from(buffer, byteOffset, byteLength);
  bytesOf(target).fill(bytesOf(source));
}

export const nodeHost: Host = {
  cores,
  spawn,
  freeBytes,
  copy,
  storeRows,
  yieldToEventLoop: () => new Promise((resolve) => setImmediate(resolve)),
  later: (callback, milliseconds) => void setTimeout(callback, milliseconds).unref(),
};
