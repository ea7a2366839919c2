import { assignTask, sumTask } from './passes/assign.js';
import { gatherTask } from './passes/gather.js';
import { costTask, rivalTask } from './passes/measure.js';
import { normalizeTask } from './passes/normalize.js';
import { approachTask, drawTask, trialTask } from './passes/seeding.js';
import { surveyTask } from './passes/value-range.js';
import type { AnyTask } from './task.js';

export const engineTasks: AnyTask[] = [
  surveyTask,
  normalizeTask,
  gatherTask,
  assignTask,
  sumTask,
  costTask,
  rivalTask,
  approachTask,
  trialTask,
  drawTask,
];
