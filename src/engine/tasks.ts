import { assignTask, sumTask } from './passes/assign.js';
import { gatherTask } from './passes/gather.js';
import { costTask, secondNearestTask } from './passes/measure.js';
import { normalizeTask } from './passes/normalize.js';
import { approachTask, drawTask, trialTask } from './passes/seeding.js';
import { valueRangeTask } from './passes/value-range.js';
import type { AnyTask } from './task.js';

export const engineTasks: AnyTask[] = [
  valueRangeTask,
  normalizeTask,
  gatherTask,
  assignTask,
  sumTask,
  costTask,
  secondNearestTask,
  approachTask,
  trialTask,
  drawTask,
];
