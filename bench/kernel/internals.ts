// What the microbenchmarks need from below the public API. It is bundled when they start.
export { Assignment, labelRows } from '../../src/cluster/assignment.js';
export { partitionRows } from '../../src/cluster/lloyd.js';
export { scorePartition } from '../../src/cluster/scores/internal.js';
export { contentsOf } from '../../src/dataset/dataset.js';
export { sumTask } from '../../src/engine/passes/assign.js';
export { costTask, secondNearestTask } from '../../src/engine/passes/measure.js';
export { normalizeTask } from '../../src/engine/passes/normalize.js';
export { approachTask, trialTask } from '../../src/engine/passes/seeding.js';
export { valueRangeTask } from '../../src/engine/passes/value-range.js';
export { openSpace } from '../../src/engine/space.js';
export { claimArena } from '../../src/engine/storage/arenas.js';
export { tuning } from '../../src/engine/tuning.js';
export { createDataset } from '../../src/index.js';
export { boundsBytes } from '../../src/kernel/search.js';
