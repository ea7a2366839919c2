import { clusterTasks } from '../../cluster/tasks.js';
import { describeTasks } from '../../describe/passes.js';
import type { AnyTask } from '../../engine/task.js';
import { engineTasks } from '../../engine/tasks.js';
import { profileTasks } from '../../features/profile-tasks.js';
import { featureTasks } from '../../features/tasks.js';

/** The passes that the browser's exports can ask for. */
export const browserTasks: AnyTask[] = [
  ...engineTasks,
  ...clusterTasks,
  ...featureTasks,
  ...profileTasks,
  ...describeTasks,
];
