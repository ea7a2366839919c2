// Writes an input's rows back out, each with its cluster: for predict, and for a fit's assignments.

import { findColumns } from '../base/columns.js';
import type { Message } from '../base/message.js';
import { type OptionsOf, resolveOptions } from '../base/options.js';
import type { RunOptions } from '../base/types.js';
import { csvLine } from '../formats/csv.js';
import { LabelledCsv } from '../formats/labelled-csv.js';
import { writeOutput } from '../formats/output.js';
import { tableFormatOf } from '../formats/table/format.js';
import { type TypedValue, tableChunks } from '../formats/table/typed.js';
import type { Inputs } from '../ingest/bytes/inputs.js';
import type { FormatOptions } from '../ingest/options.js';
import type { RowBatch, RowReader, RowRequest } from '../ingest/read-rows.js';
import { type InputColumn, keptColumns, typeColumns, valueReader } from './input-columns.js';
import { withRereadable, withRows } from './open.js';
import { LABELLING_OPTIONS } from './options.js';
import { freeNames, type ResultColumn, type RowResults, resultColumns } from './result-columns.js';

export interface LabellingOptions extends OptionsOf<typeof LABELLING_OPTIONS>, FormatOptions, RunOptions {
  /** The file to write, in the format that its name ends in. Default: CSV on standard output. */
  output?: string;
}

export interface Labeller {
  /** What `label` needs of each row. */
  request?: RowRequest;
  /** The clusters' names. */
  names?: readonly string[];
  label(batch: RowBatch): RowResults | Promise<RowResults>;
  /** Called after the last row, unless the reader of a pipe has left early. An error here keeps the old file. */
  finish?(): void;
}

type Labelled = AsyncIterable<[RowBatch, RowResults]>;

async function* labelled(reader: RowReader, labeller: Labeller, columns: InputColumn[]): Labelled {
  const cells = [...columns.flatMap(({ sources }) => sources), ...(labeller.request?.cells ?? [])];
  for await (const batch of reader.batches({ ...labeller.request, cells })) yield [batch, await labeller.label(batch)];
  labeller.finish?.();
}

/** The cells go out as the input spells them. With no `kept` columns it is all of them, and plain lines are copied. */
async function* csvChunks(
  names: string[],
  batches: Labelled,
  results: ResultColumn[],
  kept?: number[],
): AsyncGenerator<string | Uint8Array> {
  // The header waits for the first rows, so that a run that fails at once prints nothing.
  let header = csvLine(names);
  const csv = new LabelledCsv(kept);
  const extras = results.slice(0, -1);
  for await (const [batch, found] of batches) {
    const extra = extras.length > 0 ? (row: number) => extras.map(({ valueAt }) => valueAt(found, row)) : undefined;
    const lines = csv.format(batch, found.labels, extra);
    if (header) yield header;
    header = '';
    yield lines;
  }
  if (header) yield header;
}

async function* typedRows(
  batches: Labelled,
  columns: InputColumn[],
  results: ResultColumn[],
): AsyncGenerator<TypedValue[][]> {
  const valuesOf = valueReader(columns);
  for await (const [batch, found] of batches) {
    yield Array.from({ length: batch.rows }, (_, row) => [
      ...valuesOf(batch, row),
      ...results.map(({ valueAt }) => valueAt(found, row)),
    ]);
  }
}

/**
 * Streams the rows, in order, with a last column `prediction`, and returns the notices of writing them. A format that
 * has types takes one more reading of the input, to find them. `paths` are the files that the output may not replace.
 */
export async function writeLabelledRows(
  { inputs, paths }: { inputs: Inputs; paths: readonly string[] },
  options: LabellingOptions,
  labellerFor: (reader: RowReader) => Labeller,
): Promise<Message[]> {
  const { keep, withDistance = false } = resolveOptions(LABELLING_OPTIONS, options);
  const { output, signal } = options;
  const format = tableFormatOf(output);
  const notices: Message[] = [];
  const write = (held: Inputs): Promise<void> =>
    withRows(held, options, async (reader) => {
      const labeller = labellerFor(reader);
      const results = resultColumns(labeller.names, withDistance);
      let columns = keptColumns(reader, keep);
      const batches = labelled(reader, labeller, columns);
      if (format === 'csv') {
        const { originalColumns } = reader;
        const kept = keep === undefined ? undefined : findColumns(originalColumns, keep, 'keep');
        const names = freeNames(kept?.map((column) => originalColumns[column]) ?? originalColumns, results, notices);
        return writeOutput(output, csvChunks(names, batches, results, kept), { inputs: paths, signal });
      }
      if (format !== 'tsv') columns = await withRows(held, options, (first) => typeColumns(first, columns));
      const names = freeNames(
        columns.map(({ name }) => name),
        results,
        notices,
      );
      const typed = [...columns, ...results].map(({ type }, index) => ({ name: names[index], type }));
      return writeOutput(output, tableChunks(format, typed, typedRows(batches, columns, results)), {
        inputs: paths,
        signal,
      });
    });
  await (format === 'csv' || format === 'tsv' ? write(inputs) : withRereadable(inputs, write));
  return notices;
}
