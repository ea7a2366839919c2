// The one place that tells a Stack Exchange dump from other inputs.
import type { RunOptions } from '../base/types.js';
import { isDump } from '../extract/stackexchange/dump-names.js';
import { userDatesIn } from '../features/preset.js';
import { type Inputs, withInputs } from '../ingest/bytes/inputs.js';
import { type Opener, openFiles } from '../ingest/open-files.js';
import type { FormatOptions } from '../ingest/options.js';
import { openRows, type RowReader } from '../ingest/read-rows.js';

/** Opens files, or the users of a dump. The code that scans dumps is loaded only for one. */
export const openInput: Opener = async (inputs, options, purpose) => {
  if (isDump(inputs)) {
    const source = await (await import('../extract/stackexchange/dump-source.js')).openDump(inputs, options);
    return { sources: [source], isLarge: false, close: () => source.close?.() };
  }
  const opened = await openFiles(inputs, options, purpose);
  // A table that `extract users` wrote is read as its dump would be.
  const [first] = opened.sources;
  first.dates ??= { columns: userDatesIn(first.columns), areNumbers: false };
  return opened;
};

/** Lends the inputs in a form that can be opened more than once, even if one of them is a pipe. */
export function withRereadable<Result>(paths: Inputs, use: (inputs: Inputs) => Promise<Result>): Promise<Result> {
  return isDump(paths) ? use(paths) : withInputs(paths, use);
}

/** Lends the rows of the inputs, to be streamed. */
export async function withRows<Result>(
  inputs: Inputs,
  options: FormatOptions & RunOptions,
  use: (reader: RowReader) => Promise<Result>,
): Promise<Result> {
  const reader = await openRows(inputs, options, openInput);
  try {
    return await use(reader);
  } finally {
    reader.close();
  }
}
