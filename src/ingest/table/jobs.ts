import type { AnyJob } from '../../engine/task.js';
import { collectSliceJob } from '../columnar/job.js';
import { collectJob } from './collect.js';

export const ingestJobs: AnyJob[] = [collectJob, collectSliceJob];
