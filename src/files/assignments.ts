import { WasmeansError } from '../base/error.js';
import type { Message } from '../base/message.js';
import { wordAll } from '../base/message.js';
import { formatCount, plural } from '../base/text.js';
import type { RunOptions } from '../base/types.js';
import { contentsOf, type Dataset } from '../dataset/dataset.js';
import { isKept } from '../dataset/missing.js';
import { writeOutput } from '../formats/output.js';
import type { Inputs } from '../ingest/bytes/inputs.js';
import type { FormatOptions } from '../ingest/options.js';
import type { RowBatch } from '../ingest/read-rows.js';
import { labelledChunks } from './labelled-rows.js';
import { withRows } from './open.js';

export interface AssignmentsOptions extends FormatOptions, RunOptions {
  /** The file to write. Default: standard output. */
  output?: string;
}

/** @internal `writeAssignments`, from inputs that may be held open. */
export async function writeAssignmentsFrom(
  inputs: Inputs,
  data: Dataset,
  labels: Int32Array,
  options: AssignmentsOptions,
): Promise<Message[]> {
  const { keptRows, provenance } = contentsOf(data);
  if (!provenance || labels.length !== data.rows) {
    throw new WasmeansError('INVALID_DATA', 'Assignments need a Dataset from readDataset, and a label for each row.');
  }
  let [seen, next] = [0, 0];
  const labelsOf = ({ rows }: RowBatch): Int32Array => {
    const batch = new Int32Array(rows);
    for (let row = 0; row < rows; row++, seen++) batch[row] = !keptRows || isKept(keptRows, seen) ? labels[next++] : -1;
    return batch;
  };
  const notices: Message[] = [];
  await withRows(inputs, options, (reader) => {
    async function* checked(inputRows: number): AsyncGenerator<string | Uint8Array> {
      yield* labelledChunks(reader, {}, labelsOf, notices);
      if (seen === inputRows) return;
      throw new WasmeansError(
        'INVALID_DATA',
        `The input had ${plural(inputRows, 'row')} when it was fitted and has ${formatCount(seen)} now; run again once it has stopped changing.`,
      );
    }
    return writeOutput(options.output, checked(provenance.inputRows), { ...options, inputs: provenance.inputs });
  });
  return notices;
}

/**
 * Reads again the files that `data` came from, with the same options, and writes every row as CSV with a last column
 * `prediction`. That is the row's entry in `labels`, or empty if it was dropped, filtered out or not sampled.
 */
export async function writeAssignments(
  { labels }: { labels: Int32Array },
  data: Dataset,
  input: string | readonly string[],
  options: AssignmentsOptions = {},
): Promise<{ warnings: string[] }> {
  return { warnings: wordAll(await writeAssignmentsFrom(input, data, labels, options)) };
}
