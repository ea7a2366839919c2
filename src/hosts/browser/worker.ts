import { createServer } from '../../engine/threads/serve.js';
import { browserTasks } from './tasks.js';

const answer = createServer(browserTasks, [], (reply, transfer) => postMessage(reply, { transfer }));
addEventListener('message', (event) => answer(event.data));
