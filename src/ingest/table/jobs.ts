import type { AnyJob } from '../../engine/task.js';
import { collectJob } from './collect.js';

export const ingestJobs: AnyJob[] = [collectJob];
