import type { Job } from '../../engine/task.js';
import type { BatchResult, CollectRequest } from '../table/collect.js';
import type { Slice } from './slice.js';

/** Reads a slice of a binary file into a shard. The decoders are loaded only for one. */
export const collectSliceJob: Job<CollectRequest<Slice>, BatchResult> = {
  name: 'collectSlice',
  run: async (request) => (await import('./store.js')).storeSlice(request),
};
