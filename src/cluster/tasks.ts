import type { AnyTask } from '../engine/task.js';
import { oversampleTask } from './mllib/oversample.js';
import { refineTasks } from './refine/tasks.js';
import { adoptTask, priceTask, relabelTask } from './sizes/passes.js';

export const clusterTasks: AnyTask[] = [oversampleTask, ...refineTasks, priceTask, relabelTask, adoptTask];
