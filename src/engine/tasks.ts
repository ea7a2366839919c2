import { assignTask, countTask, sumTask } from './passes/assign.js';
import { distinctRowsTask } from './passes/distinct-rows.js';
import { gatherTask } from './passes/gather.js';
import { costTask, secondNearestTask } from './passes/measure.js';
import { normalizeTask } from './passes/normalize.js';
import { approachTask, drawTask, trialTask } from './passes/seeding.js';
import { exponentsTask, valueRangeTask } from './passes/value-range.js';
import type { AnyTask } from './task.js';

export const engineTasks: AnyTask[] = [
  valueRangeTask,
  exponentsTask,
  distinctRowsTask,
  normalizeTask,
  gatherTask,
  assignTask,
  countTask,
  sumTask,
  costTask,
  secondNearestTask,
  approachTask,
  trialTask,
  drawTask,
];
