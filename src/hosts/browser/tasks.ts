import { clusterTasks } from '../../cluster/tasks.js';
import { totalsTask } from '../../describe/totals-pass.js';
import type { AnyTask } from '../../engine/task.js';
import { engineTasks } from '../../engine/tasks.js';
import { featureTasks } from '../../features/tasks.js';

/** The passes that a fit can ask for. Those of profiles and descriptions run on the page's thread, so that they can be left out. */
export const browserTasks: AnyTask[] = [...engineTasks, ...clusterTasks, ...featureTasks, totalsTask];
