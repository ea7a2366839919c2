import type { RunOptions } from '../base/types.js';
import { threadCount, warmUp } from '../engine/threads/pool.js';
import { type Inputs, openInputs } from './bytes/inputs.js';
import { isGzipped } from './bytes/unpack.js';
import { ingestTuning } from './limits.js';
import type { FormatOptions } from './options.js';
import { closeSources, openSources } from './readers/open.js';
import type { Source } from './records/source.js';

export interface OpenedInput {
  sources: Source[];
  /** Whether it is large enough to be worth waking workers. */
  isLarge: boolean;
  close(): void;
}

/** `purpose` is `stream` to read the rows once, in order, and `load` to take them into memory, which may read twice. */
export type Opener = (
  inputs: Inputs,
  options: FormatOptions & RunOptions,
  purpose: 'stream' | 'load',
) => Promise<OpenedInput>;

/** Text typically packs to this share of its size. */
const GZIP_RATIO = 0.25;

export const openFiles: Opener = async (inputs, options, purpose) => {
  const threads = threadCount(options);
  const { files, close } = openInputs(inputs);
  try {
    let bytes = 0;
    for (const file of purpose === 'load' ? files : []) {
      await file.hold(options.signal);
      bytes += (file.size ?? 0) / ((await isGzipped(file)) ? GZIP_RATIO : 1);
    }
    const isLarge = bytes >= ingestTuning.workerBytes;
    if (isLarge && threads > 1) warmUp(threads);
    const sources = await openSources(files, options);
    return {
      sources,
      isLarge,
      close(): void {
        closeSources(sources);
        close();
      },
    };
  } catch (error) {
    close();
    throw error;
  }
};
