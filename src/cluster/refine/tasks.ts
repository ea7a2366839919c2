import type { AnyTask } from '../../engine/task.js';
import { binTask, distinctTask } from '../one-dimension/passes.js';
import { importanceTask, pilotTask, strayTask } from './draw-passes.js';

export const refineTasks: AnyTask[] = [pilotTask, importanceTask, strayTask, distinctTask, binTask];
