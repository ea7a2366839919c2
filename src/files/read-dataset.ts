import { findColumns } from '../base/columns.js';
import { consume, Dataset } from '../dataset/dataset.js';
import { isDump } from '../extract/stackexchange/dump-names.js';
import { checkPrepareOptions, inputPrecision, type PrepareOptions } from '../features/options.js';
import { prepareContents } from '../features/prepare.js';
import { checkPresetHeader, PRESET_INPUTS, USER_DATES, userDatesIn } from '../features/preset.js';
import type { Inputs } from '../ingest/bytes/inputs.js';
import { checkOptions, type ReadOptions } from '../ingest/options.js';
import { readSources, readTable } from '../ingest/read-table.js';
import type { Source } from '../ingest/records/source.js';

export interface ReadDatasetOptions extends ReadOptions, PrepareOptions {}

/** @internal Lends a dump's users as a source. The code that scans dumps is loaded only for one. */
export async function withDump<Result>(
  input: string | readonly string[],
  options: ReadOptions,
  use: (sources: Source[]) => Promise<Result>,
): Promise<Result> {
  checkOptions(options);
  const source = await (await import('../extract/stackexchange/dump-source.js')).openDump(input, options);
  try {
    return await use([source]);
  } finally {
    source.close?.();
  }
}

/** @internal Reads the columns that the preparation will need, as it needs them, and leaves them raw. */
export async function readUnprepared(inputs: Inputs, options: ReadDatasetOptions): Promise<Dataset> {
  const started = performance.now();
  const { preset } = checkPrepareOptions(options);
  const reading: ReadOptions = {
    ...options,
    precision: inputPrecision(options),
    forHeader(header) {
      if (!preset) return { dateColumns: userDatesIn(header) };
      checkPresetHeader(header);
      const excluded = findColumns(header, options.exclude ?? [], '--exclude');
      const exclude = header.filter((name, column) => excluded.includes(column) || !PRESET_INPUTS.includes(name));
      return { dateColumns: USER_DATES, exclude };
    },
  };
  const raw = consume(
    await (isDump(inputs)
      ? withDump(inputs, options, (sources) => readSources(sources, reading))
      : readTable(inputs, reading)),
  );
  raw.timings.read = performance.now() - started;
  return new Dataset(raw);
}

/** @internal `readDataset`, for inputs that may have been opened already. */
export async function readInputs(inputs: Inputs, options: ReadDatasetOptions): Promise<Dataset> {
  return new Dataset(await prepareContents(consume(await readUnprepared(inputs, options)), options));
}

/**
 * Reads files, a folder of part files, standard input (`-`) or the users of a Stack Exchange dump into a `Dataset`,
 * and prepares it if the options say how.
 */
export function readDataset(input: string | readonly string[], options: ReadDatasetOptions = {}): Promise<Dataset> {
  return readInputs(input, options);
}
