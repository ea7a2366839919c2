// A page and its workers run the same passes, so the page downloads them once. The build puts this file and all that
// it imports into one function: the page calls it, and a worker is started from its text.
import { createServer } from '../../engine/threads/serve.js';
import { browserTasks } from './tasks.js';

declare function sharedCode(): unknown;

const WORKER_MARK = 'isWasmeansWorker';

export function workerSource(): string {
  return `'use strict';self.${WORKER_MARK}=true;(${sharedCode})()`;
}

if (WORKER_MARK in globalThis) {
  const answer = createServer(browserTasks, [], (reply, transfer) => postMessage(reply, { transfer }));
  addEventListener('message', (event) => answer(event.data));
}
