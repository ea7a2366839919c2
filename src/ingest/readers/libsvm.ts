import { quoted } from '../../base/columns.js';
import { msg, option } from '../../base/message.js';
import type { TextInput } from '../bytes/decode.js';
import { checkWidth, limits } from '../limits.js';
import type { Cell } from '../records/cells.js';
import { RecordError, type Records, type Source } from '../records/source.js';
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

async function* sparseRows(input: TextInput): AsyncGenerator<SparseRow[]> {
  for await (const { lines, first } of textLines(input)) {
    yield lines.flatMap((whole, index) => {
      const text = whole.replace(/#.*/s, '').trim();
      return text === '' ? [] : [parseLine(text, first + index)];
    });
  }
}

/** Index i is the column `ci`, and the label comes last. The width is known only once every line has been seen. */
export async function openLibsvm(input: TextInput): Promise<Source> {
  const { file } = input;
  let [lowest, highest] = [1, 0];
  let first: SparseRow[] = [];
  for await (const rows of sparseRows(input)) {
    if (first.length === 0) first = rows;
    for (const { indices, line } of rows) {
      for (const index of indices) [lowest, highest] = [Math.min(lowest, index), Math.max(highest, index)];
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
  return {
    name: file.name,
    format: input.describe('LIBSVM'),
    warnings: input.warnings,
    columns: [...Array.from({ length: width }, (_, column) => `c${column + lowest}`), 'label'],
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
