// Reads the input again for the id and the text of the few rows that a description mentions.
import { statSync } from 'node:fs';
import { WasmeansError } from '../base/error.js';
import { silently } from '../base/run-options.js';
import type { RunOptions } from '../base/types.js';
import type { Contents, Provenance } from '../dataset/dataset.js';
import { areRecords } from '../dataset/records.js';
import type { TextSupport } from '../dataset/text.js';
import type { Description } from '../describe/types.js';
import type { Inputs } from '../ingest/bytes/inputs.js';
import { checkFormatOptions, type FormatOptions } from '../ingest/options.js';
import type { RowReader } from '../ingest/read-rows.js';
import {
  applyCaptions,
  type Caption,
  captionColumns,
  captionOf,
  captionRecords,
  needsQuotes,
  rowsToCaption,
  spareColumns,
} from '../text/captions.js';
import { withRows } from './open.js';

/** The most cells to read again: for a fit, and for `explore` or vectors, where rows say more than columns can. */
const [MAX_CELLS, MAX_CELLS_THOROUGH] = [3e6, 4e8];

function canRereadAll(inputs: Inputs): boolean {
  return [inputs].flat().every((input) => {
    if (typeof input !== 'string') return true;
    const stats = input === '-' ? undefined : statSync(input, { throwIfNoEntry: false });
    return stats?.isFile() || stats?.isDirectory();
  });
}

/** `rows` is ascending. */
async function readCaptions(reader: RowReader, contents: Contents, rows: Float64Array): Promise<Map<number, Caption>> {
  const columns = captionColumns(reader.columns, reader.sample, contents);
  const captions = new Map<number, Caption>();
  if (columns.every((column) => column < 0)) return captions;
  for await (const batch of reader.batches()) {
    while (rows[captions.size] < batch.firstRow + batch.rows) {
      const row = rows[captions.size];
      const cells = batch.record(row - batch.firstRow);
      captions.set(row, captionOf(cells, columns));
    }
    if (captions.size === rows.length) break;
  }
  return captions;
}

/**
 * Gives typical rows and outliers their `id` and `text`, and clusters of vectors their words, in place. It does nothing
 * if the input is a pipe, or so large that reading it again would be felt.
 */
export async function addCaptions(
  fits: Description[],
  inputs: Inputs,
  contents: Contents,
  options: FormatOptions & RunOptions & { isThorough?: boolean },
): Promise<void> {
  const { inputRows = 0, header = [] } = contents.provenance ?? {};
  const isThorough = options.isThorough || needsQuotes(fits, contents);
  if (inputRows * header.length > (isThorough ? MAX_CELLS_THOROUGH : MAX_CELLS)) return;
  if (spareColumns(header, contents).length === 0 || !canRereadAll(inputs)) return;
  const rows = rowsToCaption(fits);
  try {
    const captions = await withRows(inputs, options, (reader) => readCaptions(reader, contents, rows));
    for (const fit of fits) applyCaptions(fit, captions);
  } catch (error) {
    // The fit stands without captions, and its rows keep their numbers.
    if (!(error instanceof WasmeansError)) throw error;
  }
}

/** How each data set was read, and the state of its files then. */
const readings = new WeakMap<Provenance, { paths: string[]; options: FormatOptions; stamp: string }>();

function stampOf(paths: string[]): string {
  return String(paths.map((path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs));
}

export function rememberReading(
  { provenance }: Contents,
  input: string | readonly string[],
  options: FormatOptions,
): void {
  const paths = [input].flat();
  if (provenance) readings.set(provenance, { paths, options: checkFormatOptions(options), stamp: stampOf(paths) });
}

/** For the library's own calls, which go back to the records, or to files that have not changed since they were read. */
export const captionData: TextSupport['addCaptions'] = async (fits, data, contents, run) => {
  if (!needsQuotes(fits, contents)) return;
  if (areRecords(data)) return captionRecords(fits, data, contents);
  const reading = contents.provenance && readings.get(contents.provenance);
  if (reading && reading.stamp === stampOf(reading.paths))
    await addCaptions(fits, reading.paths, contents, { ...reading.options, ...silently(run) });
};
