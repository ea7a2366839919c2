import type { AnyJob } from '../../engine/task.js';
import { countTermsJob } from '../../text/jobs.js';
import { collectSliceJob } from '../columnar/job.js';
import { collectJob } from './collect.js';

export const ingestJobs: AnyJob[] = [collectJob, collectSliceJob, countTermsJob];
