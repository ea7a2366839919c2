import { findColumns } from '../base/columns.js';
import type { Contents } from '../dataset/dataset.js';
import { Dataset } from '../dataset/dataset.js';
import type { TextOptions } from '../dataset/text-options.js';
import { checkPrepareOptions, inputPrecision, type PrepareOptions } from '../features/options.js';
import { prepareContents } from '../features/prepare.js';
import { checkPresetHeader, PRESET_INPUTS } from '../features/preset.js';
import type { Inputs } from '../ingest/bytes/inputs.js';
import { readTable } from '../ingest/read-table.js';
import type { ReadOptions } from '../ingest/table/options.js';
import { rememberReading } from './captions.js';
import { openInput } from './open.js';
import { ALL_OPTIONS } from './options.js';
import { withStopWords } from './text.js';

export interface ReadDatasetOptions extends ReadOptions, PrepareOptions, TextOptions {}

/** The preset takes its own columns, less any that are excluded. */
function presetChoices(header: readonly string[], { exclude = [] }: ReadOptions): ReadOptions {
  checkPresetHeader(header);
  const excluded = findColumns(header, exclude, 'exclude');
  return { exclude: header.filter((name, column) => excluded.includes(column) || !PRESET_INPUTS.includes(name)) };
}

/** @internal Reads the columns that the preparation will need, as it needs them, and leaves them raw. */
export async function readUnprepared(inputs: Inputs, options: ReadDatasetOptions): Promise<Contents> {
  const { preset } = checkPrepareOptions(options);
  const forHeader =
    preset === 'stackexchange' ? (header: readonly string[]) => presetChoices(header, options) : undefined;
  const reading = { ...(await withStopWords(options)), precision: inputPrecision(options), forHeader };
  const contents = await readTable(inputs, reading, openInput);
  if (contents.provenance) contents.provenance.knownOptions = Object.keys(ALL_OPTIONS);
  return contents;
}

/** @internal What is behind `readDataset`, for inputs that may have been opened already. */
export async function readPrepared(inputs: Inputs, options: ReadDatasetOptions): Promise<Contents> {
  return prepareContents(await readUnprepared(inputs, options), options);
}

/**
 * Reads files, a folder of part files, standard input (`-`) or the users of a Stack Exchange dump into a `Dataset`,
 * and prepares it if the options say how.
 */
export async function readDataset(
  input: string | readonly string[],
  options: ReadDatasetOptions = {},
): Promise<Dataset> {
  const contents = await readPrepared(input, options);
  rememberReading(contents, input, options);
  return new Dataset(contents);
}
