import type { Job } from '../../engine/task.js';
import { type BatchResult, type CollectRequest, collect } from '../table/collect.js';
import type { Slice } from './slice.js';

/** Reads a slice of a binary file into a shard. The decoders are loaded only for one. */
export const collectSliceJob: Job<CollectRequest<Slice>, BatchResult> = {
  name: 'collectSlice',
  async run(request) {
    const { decodeSlice, threadScratch } = await import('./decode.js');
    return collect({ ...request, batch: decodeSlice(request.batch, threadScratch()) });
  },
};
