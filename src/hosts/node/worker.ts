import { parentPort } from 'node:worker_threads';
import { clusterTasks } from '../../cluster/tasks.js';
import { describeTasks } from '../../describe/passes.js';
import { engineTasks } from '../../engine/tasks.js';
import { createServer } from '../../engine/threads/serve.js';
import { extractJobs } from '../../extract/stackexchange/jobs.js';
import { profileTasks } from '../../features/profile-tasks.js';
import { featureTasks } from '../../features/tasks.js';
import { formatJobs } from '../../formats/jobs.js';
import { ingestJobs } from '../../ingest/table/jobs.js';
import { sparseTasks } from '../../sparse/tasks.js';

const answer = createServer(
  [...engineTasks, ...clusterTasks, ...featureTasks, ...profileTasks, ...describeTasks, ...sparseTasks],
  [...ingestJobs, ...extractJobs, ...formatJobs],
  (reply, transfer) => parentPort?.postMessage(reply, transfer),
);
parentPort?.on('message', answer);
