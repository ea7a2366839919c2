import { claimName } from '../base/text.js';
import type { RunOptions } from '../base/types.js';
import { type Categories, contentsOf, type Dataset } from '../dataset/dataset.js';
import { type Span, spansOf } from '../dataset/spans.js';
import { runJob, threadCount } from '../engine/threads/pool.js';
import { ExtractedTable } from '../extract/extracted-table.js';
import { userDatesIn } from '../features/preset.js';
import { csvField, csvLine } from './csv.js';
import { formatLines, formatLinesJob, type LinesRequest } from './numeric-csv.js';
import type { TableFormat } from './table/format.js';
import type { TypedValue } from './table/typed.js';
import { tableChunks } from './table/typed.js';

/** A column that goes with the rows and is not clustered. */
interface SideColumn {
  name: string;
  type: 'number' | 'text';
  cell(span: Span, row: number): number | string | null;
}

const SPAN_VALUES = 2 ** 18;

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
  const isSmall = dataset.rows * dataset.dimensions <= SPAN_VALUES;
  const queue: Promise<Uint8Array>[] = [];
  yield csvLine([...before.map(({ name }) => name), ...contents.columns, ...after.map(({ name }) => name)]);
  for (const span of spansOf(dataset, SPAN_VALUES)) {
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

/** A data set in any format. Dates are written as their numbers. */
export function datasetAs(
  format: TableFormat,
  dataset: Dataset,
  options: RunOptions,
): AsyncIterable<string | Uint8Array> {
  if (format === 'csv') return datasetAsCsv(dataset, options);
  const { before, after } = sideColumns(dataset);
  const { columns, dimensions } = dataset;
  function* batches(): Generator<TypedValue[][]> {
    for (const span of spansOf(dataset, SPAN_VALUES)) {
      options.onProgress?.({ stage: 'write', done: span.firstRow, total: dataset.rows });
      yield Array.from({ length: span.rows }, (_, row) => {
        const [first, last] = [before, after].map((side) => side.map(({ cell }) => cell(span, row)));
        const values = [...first, ...span.values.subarray(row * dimensions, (row + 1) * dimensions), ...last];
        return values.map((value) => (Number.isNaN(value) ? null : value));
      });
    }
  }
  return tableChunks(
    format,
    [...before, ...columns.map((name) => ({ name, type: 'number' as const })), ...after],
    batches(),
  );
}
