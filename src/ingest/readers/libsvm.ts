import { quoted } from '../../base/columns.js';
import { msg, option } from '../../base/message.js';
import type { TextInput } from '../bytes/decode.js';
import { checkWidth, limits, tooLong } from '../limits.js';
import type { Cell } from '../records/cells.js';
import { RecordError, type Records, type Source } from '../records/source.js';
import { batchRows } from './flatten.js';

interface SparseRow {
  line: number;
  label: string;
  indices: number[];
  values: Cell[];
}

function parseLine(text: string, line: number): SparseRow {
  const [label, ...pairs] = text.split(/\s+/);
  const row: SparseRow = { line, label, indices: [], values: [] };
  if (label.includes(':'))
    throw new RecordError(line, `${quoted(label)} stands where the label belongs; start each line with one`);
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
  let carried = '';
  let line = 1;
  const parseAll = (lines: string[]): SparseRow[] =>
    lines.flatMap((whole) => {
      const text = whole.replace(/#.*/s, '').trim();
      line++;
      return text === '' ? [] : [parseLine(text, line - 1)];
    });
  for await (const text of input.strings()) {
    // A return at the very end may be half of a line break.
    const lines = (carried + text).split(/\r?\n|\r(?!$)/);
    carried = lines.pop() as string;
    yield parseAll(lines);
    if (carried.length > limits.recordBytes)
      throw tooLong(`${input.file.name}, line ${line}`, msg`check ${option('format')}`);
  }
  yield parseAll([carried]);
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
