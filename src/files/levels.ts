import { listSome, quoted } from '../base/columns.js';
import { invalidData } from '../base/error.js';
import { formatCount } from '../base/text.js';
import { levelOf, UNSEEN } from '../features/levels.js';
import type { RowBatch } from '../ingest/read-rows.js';
import { cellText } from '../ingest/records/cells.js';
import type { Inputs } from '../model/inputs.js';

const EXAMPLES = 3;
/** Texts whose codes are remembered, for each column. */
const MAX_REMEMBERED = 10_000;

/** Adds the codes of a model's categories and flags to the numbers of streamed rows, and counts the unseen levels. */
export class LevelReader {
  /** The input's columns to read as numbers. */
  readonly numbers: number[];
  /** Those whose text is needed. */
  readonly texts: number[];
  private readonly inputs: Inputs;
  private readonly indices: number[];
  private readonly names: string[];
  private readonly known: Map<string, number>[];
  private readonly unseen: { rows: number; levels: Set<string> }[];

  /** `indices` and `names` say where the input has each of the model's columns. */
  constructor(inputs: Inputs, indices: number[], names: string[]) {
    this.inputs = inputs;
    this.indices = indices;
    this.names = names;
    this.numbers = indices.filter((_, column) => !inputs.coders[column]);
    this.texts = indices.filter((index, column) => index >= 0 && inputs.coders[column]);
    this.known = inputs.coders.map(() => new Map());
    this.unseen = inputs.coders.map(() => ({ rows: 0, levels: new Set() }));
  }

  /** The batch with a number for every column of the model. */
  complete(batch: RowBatch): RowBatch {
    const { indices, inputs } = this;
    if (this.numbers.length === indices.length) return batch;
    const numbers = new Float64Array(batch.rows * indices.length);
    for (let row = 0; row < batch.rows; row++) {
      if (batch.matches?.[row] === 0) continue;
      const cells = batch.record(row);
      for (let column = 0, from = row * this.numbers.length; column < indices.length; column++) {
        numbers[row * indices.length + column] = inputs.coders[column]
          ? this.code(batch, row, column, indices[column] < 0 ? '0' : cellText(cells[indices[column]]))
          : batch.numbers[from++];
      }
    }
    return { ...batch, numbers };
  }

  notices(): string[] {
    return this.unseen.flatMap(({ rows, levels }, column) => {
      if (rows === 0) return [];
      const examples = listSome([...levels].map((level) => (level === '' ? 'a missing value' : quoted(level))));
      return `The column ${quoted(this.names[column])} has a level that the model has not seen in ${formatCount(rows)} of the rows, such as ${examples}; there all its indicators are 0.`;
    });
  }

  private code(batch: RowBatch, row: number, column: number, text: string): number {
    const known = this.known[column];
    let code = known.get(text);
    if (code === undefined) {
      const coder = this.inputs.coders[column];
      code = coder?.(levelOf(text));
      if ((code ?? UNSEEN) === UNSEEN && batch.isMissing(text)) code = coder?.('');
      if (code === undefined) {
        throw invalidData(
          `${batch.place(row)}: the column ${quoted(this.names[column])} holds ${quoted(text)}, where true or false is needed.`,
        );
      }
      if (known.size < MAX_REMEMBERED) known.set(text, code);
    }
    if (code === UNSEEN) {
      const unseen = this.unseen[column];
      unseen.rows++;
      if (unseen.levels.size < EXAMPLES) unseen.levels.add(levelOf(text));
    }
    return code;
  }
}
