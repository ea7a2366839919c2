import { claimName } from '../base/text.js';
import type { RunOptions } from '../base/types.js';
import { type Categories, contentsOf, type Dataset } from '../dataset/dataset.js';
import { type Span, spansOf } from '../dataset/spans.js';
import { runJob, threadCount } from '../engine/threads/pool.js';
import { ExtractedTable } from '../extract/extracted-table.js';
import { userDatesIn } from '../features/preset.js';
import { csvField, csvLine } from './csv.js';
import { formatLines, formatLinesJob, type LinesRequest } from './numeric-csv.js';
import type { ParquetBatch } from './parquet.js';

/** A column that goes with the rows and is not clustered. */
interface SideColumn {
  name: string;
  type: 'number' | 'text';
  cell(span: Span, row: number): number | string | null;
}

const CSV_SPAN_VALUES = 2 ** 18;
const PARQUET_SPAN_VALUES = 2 ** 21;

function textColumn({ name, values, codes }: Categories): SideColumn {
  return { name, type: 'text', cell: ({ firstRow }, row) => values[codes[firstRow + row]] ?? null };
}

/** The key goes before the clustered columns, and the columns with a role after them. None repeats a name. */
function sideColumns(dataset: Dataset): { before: SideColumn[]; after: SideColumn[] } {
  const { label, group, outcome, table } = contentsOf(dataset);
  const key = dataset instanceof ExtractedTable ? dataset.key : undefined;
  const before: SideColumn[] = [];
  const after = [label, group].flatMap((categories) => (categories ? textColumn(categories) : []));
  if (key) {
    const type = typeof key.values[0] === 'string' ? 'text' : 'number';
    before.push({ name: key.name, type, cell: ({ firstRow }, row) => key.values[firstRow + row] });
  }
  if (outcome)
    after.push({ name: outcome.name, type: 'number', cell: ({ firstRow }, row) => outcome.values[firstRow + row] });
  if (table.shape.weighted)
    after.push({ name: 'weight', type: 'number', cell: ({ weights }, row) => weights?.[row] ?? null });
  const taken = new Set(dataset.columns);
  for (const column of [...before, ...after]) column.name = claimName(column.name, taken);
  return { before, after };
}

function cellsOf(column: SideColumn, span: Span): (number | string | null)[] {
  return Array.from({ length: span.rows }, (_, row) => column.cell(span, row));
}

function fragments(columns: SideColumn[], span: Span, join: (field: string) => string): string[] | undefined {
  if (columns.length === 0) return undefined;
  return Array.from({ length: span.rows }, (_, row) =>
    columns.map(({ cell }) => join(csvField(cell(span, row)))).join(''),
  );
}

/** A data set as CSV, in pieces. Workers format a few pieces ahead, straight from the shards. */
export async function* datasetAsCsv(dataset: Dataset, options: RunOptions): AsyncGenerator<string | Uint8Array> {
  const { threads, signal, onProgress } = options;
  const contents = contentsOf(dataset);
  const { before, after } = sideColumns(dataset);
  const dates = contents.preparation ? [] : userDatesIn(contents.provenance?.header ?? []);
  const isDate = contents.columns.map((name) => dates.includes(name));
  const isSmall = dataset.rows * dataset.dimensions <= CSV_SPAN_VALUES;
  const queue: Promise<Uint8Array>[] = [];
  yield csvLine([...before.map(({ name }) => name), ...contents.columns, ...after.map(({ name }) => name)]);
  for (const span of spansOf(dataset, CSV_SPAN_VALUES)) {
    const request: LinesRequest = {
      values: span.values,
      isDate,
      before: fragments(before, span, (field) => `${field},`),
      after: fragments(after, span, (field) => `,${field}`),
    };
    const lines = isSmall
      ? Promise.resolve(formatLines(request))
      : runJob(formatLinesJob, request, { threads, signal });
    // A failure is reported when its turn comes.
    lines.catch(() => {});
    if (queue.push(lines) > 2 * threadCount(options)) yield* queue.splice(0, 1);
    onProgress?.({ stage: 'write', done: span.firstRow, total: dataset.rows });
  }
  yield* queue;
}

export async function* datasetAsParquet(dataset: Dataset, { onProgress }: RunOptions): AsyncGenerator<Uint8Array> {
  const { parquetChunks } = await import('./parquet.js');
  const { before, after } = sideColumns(dataset);
  const { columns, dimensions } = dataset;
  function* batches(): Generator<ParquetBatch> {
    for (const span of spansOf(dataset, PARQUET_SPAN_VALUES)) {
      onProgress?.({ stage: 'write', done: span.firstRow, total: dataset.rows });
      const numbers = columns.map((_, column) =>
        new Float64Array(span.rows).map((_, row) => span.values[row * dimensions + column]),
      );
      const [first, last] = [before, after].map((side) => side.map((column) => cellsOf(column, span)));
      yield [...first, ...numbers, ...last] as ParquetBatch;
    }
  }
  yield* parquetChunks([...before, ...columns.map((name) => ({ name, type: 'number' as const })), ...after], batches());
}
