// Cuts shards into blocks, for the calling thread and for workers.
import type { Kernel } from '../../kernel/exports.js';
import { currentBuffer } from '../../kernel/instantiate.js';
import type { Block, Slot, Task } from '../task.js';
import { type Pass, type Region, type ShardPlace, STOP_FLAG } from './protocol.js';

/** At most `blockRows` rows of a shard, from `offset`. */
export function blockOf(shard: ShardPlace, offset: number, blockRows: number, bytesPerRow: Map<Slot, number>): Block {
  return {
    firstRow: shard.firstRow + offset,
    rows: Math.min(blockRows, shard.rows - offset),
    address(slot) {
      const start = shard.addresses.get(slot);
      return start === undefined ? 0 : start + offset * (bytesPerRow.get(slot) as number);
    },
  };
}

/**
 * Each thread owns an equal run of a region's blocks. Pruning makes their cost uneven, so a thread that has finished
 * its own run takes what is left of the others'.
 */
function* claimBlocks(pass: Pass, regionIndex: number, thread: number): Generator<Block> {
  const { threads, control, blockRows, bytesPerRow } = pass;
  const { shards } = pass.regions[regionIndex];
  let total = 0;
  const ends = shards.map((shard) => (total += Math.ceil(shard.rows / blockRows)));
  for (let turn = 0; turn < threads; turn++) {
    const owner = (thread + turn) % threads;
    const start = Math.floor((total * owner) / threads);
    const end = Math.floor((total * (owner + 1)) / threads);
    let shardIndex = 0;
    while (Atomics.load(control, STOP_FLAG) === 0) {
      const index = start + Atomics.add(control, 1 + regionIndex * threads + owner, 1);
      if (index >= end) break;
      while (index >= ends[shardIndex]) shardIndex++;
      yield blockOf(shards[shardIndex], (index - (ends[shardIndex - 1] ?? 0)) * blockRows, blockRows, bytesPerRow);
    }
  }
}

/** One worker's part of a pass, merged over the memories. */
export function runSlices<Request, Result>(
  task: Task<Request, Result>,
  pass: Pass,
  thread: number,
  kernelOf: (region: Region) => Kernel,
): Result {
  const request = pass.request as Request;
  const results = pass.regions.map((region, index) => {
    const slice = {
      shape: pass.shape,
      buffer: currentBuffer(region.memory, region.memoryBytes),
      kernel: kernelOf(region),
      scratch: region.scratch + thread * pass.scratchStride,
      blocks: claimBlocks(pass, index, thread),
    };
    return task.run(slice, request);
  });
  return results.reduce((left, right) => task.merge(left, right, request));
}
