import { listSome } from '../base/columns.js';
import type { RunOptions } from '../base/types.js';
import { threadCount, warmUp } from '../engine/threads/pool.js';
import type { InputFile } from './bytes/input-file.js';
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

/** A typed value takes about as long to read as this much text, however well it was packed. */
const BYTES_PER_VALUE = 2;

/** Only the binary formats take columns from the names of their folders. */
function noticeUnreadPartitions(files: readonly InputFile[], source: Source): void {
  const names = new Set(files.flatMap(({ part }) => part?.values.map(([name]) => name) ?? []));
  const unread = [...names].filter((name) => !source.columns.includes(name));
  if (unread.length === 0 || source.values !== undefined) return;
  const notice = `The folders' ${listSome(unread)} did not become a column, as it would with Parquet or Arrow files.`;
  const own = Object.getOwnPropertyDescriptor(source, 'warnings') ?? {};
  Object.defineProperty(source, 'warnings', { get: () => [...(own.get?.call(source) ?? own.value ?? []), notice] });
}

export const openFiles: Opener = async (inputs, options, purpose) => {
  const threads = threadCount(options);
  const { files, close } = await openInputs(inputs, options.signal);
  try {
    let bytes = 0;
    for (const file of purpose === 'load' ? files : []) {
      await file.hold(options.signal);
      bytes += (file.size ?? 0) / ((await isGzipped(file)) ? GZIP_RATIO : 1);
    }
    if (bytes >= ingestTuning.workerBytes && threads > 1) warmUp(threads);
    const sources = await openSources(files, options);
    const values = sources.reduce((total, source) => total + (source.values ?? 0), 0);
    noticeUnreadPartitions(files, sources[0]);
    return {
      sources,
      isLarge: Math.max(bytes, BYTES_PER_VALUE * values) >= ingestTuning.workerBytes,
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
