import type { AnyTask } from '../../engine/task.js';
import { binTask, distinctTask } from '../one-dimension/passes.js';
import { importanceTask, pilotTask } from './draw-passes.js';
import { candidateTask } from './row-passes.js';

export const refineTasks: AnyTask[] = [pilotTask, importanceTask, candidateTask, distinctTask, binTask];
