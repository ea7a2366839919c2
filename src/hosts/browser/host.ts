import type { Host, WorkerEvents, WorkerHandle } from '../../engine/host.js';
import type { Call } from '../../engine/threads/protocol.js';
import { createServer } from '../../engine/threads/serve.js';
import { browserTasks } from './tasks.js';
import { workerSource } from './worker.js';

let workerUrl: string | undefined;

/**
 * A Content Security Policy may refuse the worker, and may say so only after it has been sent work. That work is
 * then done on the calling thread, and no worker is tried again.
 */
function spawn({ onMessage, onDeath }: WorkerEvents): WorkerHandle {
  let worker: Worker | undefined;
  let answerHere: ((call: Call) => Promise<void>) | undefined;
  /** What was sent before the worker's first sign of life. */
  let unanswered: Call[] | undefined = [];

  function takeOver(): void {
    browserHost.spawn = undefined;
    answerHere = createServer(browserTasks, [], onMessage);
    unanswered?.splice(0).forEach(answerHere);
  }

  function fail(cause: string): void {
    worker?.terminate();
    if (unanswered) takeOver();
    else onDeath(cause);
  }

  try {
    workerUrl ??= URL.createObjectURL(new Blob([workerSource()], { type: 'text/javascript' }));
    worker = new Worker(workerUrl, { name: 'wasmeans' });
    worker.onmessage = ({ data }) => {
      unanswered = undefined;
      onMessage(data);
    };
    worker.onerror = (event) => {
      event.preventDefault();
      fail(event.message);
    };
    worker.onmessageerror = () => fail('its reply could not be read');
  } catch {
    takeOver();
  }

  return {
    // Nothing is transferred, so that a call can be repeated here. Rows are in shared memory, and calls are small.
    post(call) {
      if (answerHere) return void answerHere(call as Call);
      unanswered?.push(call as Call);
      worker?.postMessage(call);
    },
    setBusy: () => {},
    terminate: () => worker?.terminate(),
  };
}

/** A timer would do, but it waits at least 4 ms, and a whole second in a tab that is hidden. */
function yieldToEventLoop(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(undefined);
  });
}

export const browserHost: Host = {
  cores: () => globalThis.navigator?.hardwareConcurrency || 1,
  spawn: typeof Worker === 'function' ? spawn : undefined,
  freeBytes: () => Number.POSITIVE_INFINITY,
  yieldToEventLoop,
  later: (callback, milliseconds) => void setTimeout(callback, milliseconds),
};
