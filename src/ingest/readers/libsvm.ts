import { quoted } from '../../base/columns.js';
import { invalidData } from '../../base/error.js';
import { msg, option } from '../../base/message.js';
import { checkpoint } from '../../engine/host.js';
import { isMissingText } from '../../features/levels.js';
import type { TextInput } from '../bytes/decode.js';
import { checkWidth, limits } from '../limits.js';
import type { Cell } from '../records/cells.js';
import { RecordError, type Records, type Source } from '../records/source.js';
import { RowsBuilder, type SparseBlock } from '../sparse/block.js';
import { batchRows } from './flatten.js';
import { textLines } from './lines.js';

interface SparseRow {
  line: number;
  label: string;
  indices: number[];
  values: Cell[];
}

function parseLine(text: string, line: number): SparseRow {
  const pairs = text.split(/\s+/);
  // Where rows may have several labels, they may also have none.
  const label = pairs[0].includes(':') ? '' : (pairs.shift() as string);
  const row: SparseRow = { line, label, indices: [], values: [] };
  for (const pair of pairs) {
    if (pair.startsWith('qid:')) continue;
    const [, index, value] = /^(\d+):(.+)$/.exec(pair) ?? [];
    if (index === undefined)
      throw new RecordError(line, msg`${quoted(pair)} is not index:value; mend it, or check ${option('format')}`);
    row.indices.push(Number(index));
    row.values.push(/^[-+.\deE]+$/.test(value) && Number.isFinite(Number(value)) ? Number(value) : value);
  }
  if (row.indices.some((index, at) => index <= row.indices[at - 1]) && new Set(row.indices).size < row.indices.length) {
    throw new RecordError(line, 'an index comes twice; give each at most one value');
  }
  return row;
}

async function* sparseRows(input: TextInput, withValues = true): AsyncGenerator<SparseRow[]> {
  for await (const { lines, first } of textLines(input)) {
    yield lines.flatMap((whole, index) => {
      const text = whole.replace(/#.*/s, '').trim();
      return text === '' ? [] : [parseLine(withValues ? text : text.split(/\s/, 1)[0], first + index)];
    });
  }
}

function numberOf(cell: Cell, place: string): number {
  if (typeof cell === 'number') return cell;
  if (isMissingText(String(cell))) return Number.NaN;
  throw invalidData(`${place}: ${quoted(String(cell))} is not a finite number; mend it.`);
}

/** `first` are the first rows, and `lowest` is the index of the first column. */
function blockOf(
  input: TextInput,
  known: { columns: string[]; lowest: number; first: SparseRow[]; rows: number; values: number },
): SparseBlock {
  const { columns, lowest, first, rows, values } = known;
  return {
    columns,
    rows,
    density: () => values / rows / columns.length,
    async read({ signal }) {
      const builder = new RowsBuilder();
      for await (const batch of sparseRows(input)) {
        await checkpoint(signal);
        for (const { indices, values: cells, line } of batch) {
          const place = `${input.file.name}, line ${line}`;
          for (let at = 0; at < indices.length; at++) builder.add(indices[at] - lowest, numberOf(cells[at], place));
          builder.endRow();
        }
      }
      return builder.finish(columns.length);
    },
    rest: ({ name, valueAt }) => ({
      columns: [name, 'label'],
      layout: undefined,
      sample: first.slice(0, 200).map(({ label }, row) => [valueAt(row), label]),
      async *batches(): AsyncGenerator<Records> {
        let row = 0;
        for await (const batch of sparseRows(input, false))
          yield { records: batch.map(({ label }) => [valueAt(row++), label]), lines: batch.map(({ line }) => line) };
      },
    }),
  };
}

/** Index i is the column `ci`, and the label comes last. The width is known only once every line has been seen. */
export async function openLibsvm(input: TextInput): Promise<Source> {
  const { file } = input;
  let [lowest, highest] = [1, 0];
  let first: SparseRow[] = [];
  const counts = { rows: 0, values: 0 };
  for await (const rows of sparseRows(input)) {
    if (first.length === 0) first = rows;
    counts.rows += rows.length;
    for (const { indices, line } of rows) {
      counts.values += indices.length;
      for (const index of indices) {
        lowest = Math.min(lowest, index);
        highest = Math.max(highest, index);
      }
      if (highest > limits.columns) checkWidth(highest, `${file.name}, line ${line},`);
    }
  }
  const width = highest - lowest + 1;
  const toRow = ({ label, indices, values }: SparseRow): Cell[] => {
    const row = new Array<Cell>(width + 1).fill(0);
    for (let at = 0; at < indices.length; at++) row[indices[at] - lowest] = values[at];
    row[width] = label;
    return row;
  };
  const size = batchRows(width);
  const columns = Array.from({ length: width }, (_, column) => `c${column + lowest}`);
  return {
    name: file.name,
    format: input.describe('LIBSVM'),
    warnings: input.warnings,
    columns: [...columns, 'label'],
    block: blockOf(input, { columns, lowest, first, ...counts }),
    named: false,
    unit: 'line',
    sparse: true,
    label: 'label',
    layout: { width: width + 1, byHand: false, absent: 0 },
    sample: first.slice(0, Math.min(size, 200)).map(toRow),
    progress: () => ({ done: file.position, size: file.size }),
    async *batches(): AsyncGenerator<Records> {
      for await (const rows of sparseRows(input)) {
        for (let start = 0; start < rows.length; start += size) {
          const batch = rows.slice(start, start + size);
          yield { records: batch.map(toRow), lines: batch.map(({ line }) => line) };
        }
      }
    },
  };
}
