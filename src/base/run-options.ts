import { libraryOnly, type OptionTable, wholeNumber } from './options.js';
import type { Progress, RunOptions } from './types.js';

export const RUN_OPTIONS = {
  threads: {
    kind: wholeNumber(1),
    group: 'fitting',
    valueName: 'count',
    help: 'the most threads; never changes a result (default: all cores)',
  },
  signal: { kind: libraryOnly<AbortSignal>(), help: "an abort rejects the call with the signal's reason" },
  onProgress: { kind: libraryOnly<(progress: Progress) => void>(), help: 'called as the work goes on' },
} satisfies OptionTable;

export function runOptionsOf({ threads, signal, onProgress }: RunOptions): RunOptions {
  return { threads, signal, onProgress };
}

/** For the inner steps of work whose progress is counted outside them. */
export function silently({ threads, signal }: RunOptions): RunOptions {
  return { threads, signal };
}
