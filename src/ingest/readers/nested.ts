import type { Message } from '../../base/message.js';
import type { TextInput } from '../bytes/decode.js';
import type { Cell } from '../records/cells.js';
import { columnNames, type Records, type Source } from '../records/source.js';
import { batchRows, RecordShape } from './flatten.js';

/** One record, and the line on which it starts. */
export interface Entry {
  value: unknown;
  line: number;
}

const SAMPLE_ENTRIES = 200;

/**
 * A table of records that each name their own fields. Any record may bring a new column, so `entries` is run through
 * once here, and again for the rows.
 */
export async function openNested(
  input: TextInput,
  entries: () => AsyncIterable<Entry[]>,
  about: { format: string; warnings?: Message[]; names?: string[] },
): Promise<Source> {
  const { file } = input;
  const shape = new RecordShape();
  const first: Entry[] = [];
  let line = 0;
  const place = (): string => `${file.name}, line ${line}`;
  for await (const some of entries()) {
    for (const entry of some) {
      line = entry.line;
      shape.add(entry.value, place);
      if (first.length < SAMPLE_ENTRIES) first.push(entry);
    }
  }
  const paths = shape.listColumns([], '');
  const columns = columnNames(paths.map((path, column) => about.names?.[column] ?? path));
  const toRow = ({ value }: Entry): Cell[] => {
    const row = new Array<Cell>(columns.length).fill(null);
    shape.spread(value, row);
    return row;
  };
  const rows = batchRows(columns.length);
  return {
    name: file.name,
    format: input.describe(about.format),
    warnings: [...input.warnings, ...(about.warnings ?? [])],
    columns,
    named: shape.isNamed || about.names !== undefined,
    unit: 'line',
    sparse: shape.isNamed,
    sample: first.slice(0, rows).map(toRow),
    progress: () => ({ done: file.position, size: file.size }),
    async *batches(): AsyncGenerator<Records> {
      for await (const some of entries()) {
        for (let start = 0; start < some.length; start += rows) {
          const batch = some.slice(start, start + rows);
          yield { records: batch.map(toRow), lines: batch.map((entry) => entry.line) };
        }
      }
    },
  };
}
