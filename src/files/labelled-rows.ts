import { matchName, quoted } from '../base/columns.js';
import type { RunOptions } from '../base/types.js';
import { DUMP_FORMAT, isDump } from '../extract/stackexchange/dump-names.js';
import { USER_DATES } from '../features/preset.js';
import { csvLine } from '../formats/csv.js';
import { LabelledCsv } from '../formats/labelled-csv.js';
import type { Inputs } from '../ingest/bytes/inputs.js';
import type { FormatOptions } from '../ingest/options.js';
import { openRows, type RowBatch, type RowReader, type RowRequest, rowsOfSources } from '../ingest/read-rows.js';
import { withDump } from './read-dataset.js';

const PREDICTION = 'prediction';

/** Lends the rows of files, or the users of a dump. */
export async function withRows<Result>(
  inputs: Inputs,
  options: FormatOptions & RunOptions,
  use: (reader: RowReader) => Promise<Result>,
): Promise<Result> {
  if (isDump(inputs)) return withDump(inputs, options, (sources) => use(rowsOfSources(sources, options, () => {})));
  const reader = await openRows(inputs, options);
  try {
    return await use(reader);
  } finally {
    reader.close();
  }
}

/** The last column is always `prediction`, so one of the input's that has that name gives way. */
function headerOf(columns: string[], notices: string[]): string[] {
  const header = [...columns, PREDICTION];
  const clash = matchName(columns, PREDICTION);
  if (clash < 0) return header;
  while (matchName(columns, header[clash]) >= 0) header[clash] = `previous_${header[clash]}`;
  notices.push(`The input's column ${quoted(columns[clash])} is written as ${quoted(header[clash])}.`);
  return header;
}

/** A dump's dates are read as epoch milliseconds, and are written as the dump has them. */
function withWrittenDates(batch: RowBatch, columns: string[]): RowBatch {
  const dates = USER_DATES.map((name) => columns.indexOf(name));
  const cells = (row: number): string[] => {
    const texts = batch.cells(row);
    for (const column of dates) texts[column] &&= new Date(Number(texts[column])).toISOString().slice(0, -1);
    return texts;
  };
  return { ...batch, cells };
}

/** The reader's rows as CSV, each with the label that `labelsOf` gives it. Notices are added to `notices`. */
export async function* labelledChunks(
  reader: RowReader,
  request: RowRequest,
  labelsOf: (batch: RowBatch) => Int32Array | Promise<Int32Array>,
  notices: string[],
): AsyncGenerator<string | Uint8Array> {
  // The header waits for the first rows, so that a run that fails at once prints nothing.
  let header = csvLine(headerOf(reader.columns, notices));
  const csv = new LabelledCsv();
  for await (const batch of reader.batches(request)) {
    const lines = csv.format(
      reader.format === DUMP_FORMAT ? withWrittenDates(batch, reader.columns) : batch,
      await labelsOf(batch),
    );
    if (header) yield header;
    header = '';
    yield lines;
  }
  if (header) yield header;
}
