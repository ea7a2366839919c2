import type { AnyJob } from '../../engine/task.js';
import { scanRowsJob } from './scanner.js';

export const extractJobs: AnyJob[] = [scanRowsJob];
