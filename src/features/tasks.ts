import type { AnyTask } from '../engine/task.js';
import { productsTask } from './correlations.js';
import { widenTask } from './indicators.js';
import { powersTask } from './moments.js';
import { rangesTask } from './ranges.js';
import { rewriteTask } from './rewrite.js';

export const featureTasks: AnyTask[] = [rangesTask, powersTask, productsTask, rewriteTask, widenTask];
