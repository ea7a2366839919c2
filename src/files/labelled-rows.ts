import { matchName, quoted } from '../base/columns.js';
import type { Message } from '../base/message.js';
import { csvLine } from '../formats/csv.js';
import { LabelledCsv } from '../formats/labelled-csv.js';
import type { RowBatch, RowReader, RowRequest } from '../ingest/read-rows.js';

const PREDICTION = 'prediction';

/** The last column is always `prediction`, so one of the input's that has that name gives way. */
function headerOf(columns: string[], notices: Message[]): string[] {
  const header = [...columns, PREDICTION];
  const clash = matchName(columns, PREDICTION);
  if (clash < 0) return header;
  while (matchName(columns, header[clash]) >= 0) header[clash] = `previous_${header[clash]}`;
  notices.push(`The input's column ${quoted(columns[clash])} is written as ${quoted(header[clash])}.`);
  return header;
}

/** The reader's rows as CSV, each with the label that `labelsOf` gives it. Notices are added to `notices`. */
export async function* labelledChunks(
  reader: RowReader,
  request: RowRequest,
  labelsOf: (batch: RowBatch) => Int32Array | Promise<Int32Array>,
  notices: Message[],
): AsyncGenerator<string | Uint8Array> {
  // The header waits for the first rows, so that a run that fails at once prints nothing.
  let header = csvLine(headerOf(reader.columns, notices));
  const csv = new LabelledCsv();
  for await (const batch of reader.batches(request)) {
    const lines = csv.format(batch, await labelsOf(batch));
    if (header) yield header;
    header = '';
    yield lines;
  }
  if (header) yield header;
}
