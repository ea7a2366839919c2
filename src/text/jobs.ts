// Counts texts that are already in memory, on the workers if there are enough of them.
import type { RunOptions } from '../base/types.js';
import { checkpoint } from '../engine/host.js';
import type { Job } from '../engine/task.js';
import { runJob, threadCount } from '../engine/threads/pool.js';
import { countTerms, type TermCounts } from './counter.js';

/** Sizes in characters, which change speed and never a result. Tests shrink them. */
export const textTuning = { batch: 2 ** 21, workers: 2 ** 23 };

export const countTermsJob: Job<string[][], TermCounts> = { name: 'countTerms', run: countTerms };

/** `columns` holds each column's texts. The batches come in order. */
export async function* countBatches(columns: string[][], run: RunOptions): AsyncGenerator<TermCounts> {
  const ends: number[] = [];
  let [size, total] = [0, 0];
  for (let row = 1; row <= columns[0].length; row++) {
    for (const texts of columns) size += texts[row - 1].length;
    if (size < textTuning.batch && row < columns[0].length) continue;
    ends.push(row);
    [size, total] = [0, total + size];
  }
  const threads = threadCount(run);
  const backlog = threads > 1 && total >= textTuning.workers ? 2 * threads : 0;
  const pending: Promise<TermCounts>[] = [];
  for (const [at, end] of ends.entries()) {
    await checkpoint(run.signal);
    const batch = columns.map((texts) => texts.slice(ends[at - 1] ?? 0, end));
    const counts = backlog > 0 ? runJob(countTermsJob, batch, run) : Promise.resolve(countTerms(batch));
    counts.catch(() => {});
    if (pending.push(counts) > backlog) yield await (pending.shift() as Promise<TermCounts>);
  }
  for (const counts of pending) yield await counts;
}
