import { listSome, quoted } from '../base/columns.js';
import { WasmeansError } from '../base/error.js';
import type { Message } from '../base/message.js';
import { msg, option, word, wordAll } from '../base/message.js';
import { DEFAULT_SEED, randomKey, uniformAt } from '../base/random.js';
import { formatCount, plural } from '../base/text.js';
import type { MissingPolicy } from '../base/types.js';
import { limitOption } from '../cluster/sizes/limits.js';
import { impute } from '../dataset/impute.js';
import { checkOutputs } from '../formats/output-path.js';
import type { RowBatch } from '../ingest/read-rows.js';
import type { ReadOptions } from '../ingest/table/options.js';
import { checkReadOptions } from '../ingest/table/options.js';
import { CodedRows } from '../model/apply.js';
import { type Inputs, inputsOf } from '../model/inputs.js';
import { internalsOf, type KMeansModel, labelCoded } from '../model/model.js';
import { type LabellingOptions, writeLabelledRows } from './labelled-rows.js';
import { LevelReader } from './levels.js';
import { ABSENT, type ColumnChoice, findModelColumns } from './model-columns.js';
import { readsSparsely, sparseLabeller } from './predict-sparse.js';
import { TextLabeller } from './predict-text.js';
import type { RowResults } from './result-columns.js';

export interface PredictOptions
  extends LabellingOptions,
    ColumnChoice,
    Pick<ReadOptions, 'where' | 'sample' | 'seed' | 'sparse'> {
  /** Default: fill as in training if the model did, and otherwise `drop`, which leaves the prediction empty. */
  missing?: MissingPolicy;
}

export interface Predictions {
  /** Rows written. */
  rows: number;
  /** Those of them with no prediction for a missing value. */
  droppedRows: number;
  warnings: string[];
}

function checkHasMeans({ imputation }: Inputs, missing: MissingPolicy | undefined): void {
  if (missing !== 'mean' || imputation?.policy === 'mean') return;
  throw new WasmeansError(
    'INVALID_OPTION',
    msg`${option('missing')} can be mean only for a model that was fitted with it, and so holds the means; use drop or zero.`,
  );
}

/** What stands in for a missing value in each input column, if anything does. */
function fillsFor(inputs: Inputs, missing: MissingPolicy | undefined): number[] | undefined {
  checkHasMeans(inputs, missing);
  const { columns, imputation } = inputs;
  if (missing === undefined || missing === imputation?.policy) return imputation?.values;
  return missing === 'zero' ? columns.map(() => 0) : undefined;
}

function dateInputs({ preparation }: Inputs): number[] {
  return (
    preparation?.features.flatMap(({ source, daysSince }) => (daysSince === undefined ? [] : [source, daysSince])) ?? []
  );
}

function zeroAbsent(batch: RowBatch, indices: number[]): RowBatch {
  indices.forEach((index, column) => {
    if (index !== ABSENT) return;
    for (let row = 0; row < batch.rows; row++) batch.numbers[row * indices.length + column] = 0;
  });
  return batch;
}

/** The test of whether a row meets `where` and is in the sample. */
function chooserFor({ sample, seed = DEFAULT_SEED }: PredictOptions): (batch: RowBatch, row: number) => boolean {
  const key = randomKey(seed, 'sample');
  return ({ matches, firstRow }, row) =>
    matches?.[row] !== 0 && (sample === undefined || uniformAt(key, firstRow + row) < sample);
}

/** Labels batches of rows, and keeps count of what was missing. */
class Labeller {
  rows = 0;
  droppedRows = 0;
  private readonly model: KMeansModel;
  private readonly names: string[];
  private readonly options: PredictOptions;
  private readonly fills: number[] | undefined;
  private readonly missingCounts: number[];
  private readonly isChosen: ReturnType<typeof chooserFor>;

  constructor(model: KMeansModel, names: string[], options: PredictOptions) {
    this.model = model;
    this.names = names;
    this.options = options;
    this.fills = fillsFor(internalsOf(model).inputs, options.missing);
    this.missingCounts = names.map(() => 0);
    this.isChosen = chooserFor(options);
  }

  async label(batch: RowBatch): Promise<RowResults> {
    const kept = this.packUsableRows(batch);
    const labels = new Int32Array(batch.rows).fill(-1);
    this.rows += batch.rows;
    if (kept.length === 0) return { labels };
    const dimensions = this.names.length;
    const values = batch.numbers.subarray(0, kept.length * dimensions);
    if (this.fills) impute(values, this.fills);
    const { threads, signal, withDistance } = this.options;
    const rows = new CodedRows(values, dimensions);
    try {
      const found: RowResults = withDistance
        ? await this.model.nearest(rows, { threads, signal })
        : { labels: await this.model.transform(rows, { threads, signal }) };
      const distances = found.distances && new Float64Array(batch.rows);
      for (let index = 0; index < kept.length; index++) {
        labels[kept[index]] = found.labels[index];
        if (distances) distances[kept[index]] = found.distances?.[index] ?? 0;
      }
      return { labels, distances };
    } catch (error) {
      throw this.placed(error, batch, kept);
    }
  }

  notices(): Message[] {
    const counts = this.missingCounts.flatMap((count, column) =>
      count > 0 ? `${formatCount(count)} in ${this.names[column]}` : [],
    );
    if (counts.length === 0) return [];
    const action = this.fills ? 'Filled in' : `Left the prediction empty in ${plural(this.droppedRows, 'row')} with`;
    return [`${action} missing values: ${listSome(counts)}.`];
  }

  /** Moves the rows that get a label to the front of `numbers`, and returns their places in the batch. */
  private packUsableRows(batch: RowBatch): number[] {
    const { rows, numbers } = batch;
    const width = this.names.length;
    const kept: number[] = [];
    for (let row = 0; row < rows; row++) {
      if (!this.isChosen(batch, row)) continue;
      const target = kept.length * width;
      let isWhole = true;
      for (let column = 0; column < width; column++) {
        const value = numbers[row * width + column];
        if (Number.isNaN(value)) {
          this.countMissing(batch, row, column);
          isWhole = this.fills !== undefined;
        }
        numbers[target + column] = value;
      }
      if (isWhole) kept.push(row);
      else this.droppedRows++;
    }
    return kept;
  }

  private countMissing(batch: RowBatch, row: number, column: number): void {
    this.missingCounts[column]++;
    if (this.options.missing !== 'error') return;
    throw new WasmeansError(
      'INVALID_DATA',
      msg`${batch.place(row)}: the column ${quoted(this.names[column])} has no value; fill it in, or set ${option('missing')} to drop or zero.`,
    );
  }

  /** `transform` can count rows only within the batch, so the one at fault is sought again to name its line. */
  private placed(error: unknown, batch: RowBatch, kept: number[]): unknown {
    if (!(error instanceof WasmeansError && error.code === 'INVALID_DATA')) return error;
    const width = this.names.length;
    for (const [index, row] of kept.entries()) {
      try {
        labelCoded(internalsOf(this.model), batch.numbers.subarray(index * width, (index + 1) * width));
      } catch (cause) {
        if (!(cause instanceof WasmeansError)) throw cause;
        const fault = word(cause.detail, { place: () => 'the row' });
        return new WasmeansError('INVALID_DATA', `${batch.place(row)}: ${fault}`, { cause });
      }
    }
    return error;
  }
}

/**
 * Streams every row of the input, in order and with all its columns or those to `keep`, and a last column `prediction`. That is
 * empty for a row that has a missing value, fails `where` or is not in the sample.
 */
export async function writePredictions(
  model: KMeansModel,
  input: string | readonly string[],
  options: PredictOptions = {},
): Promise<Predictions> {
  const { state } = internalsOf(model);
  const { output, where } = options;
  const paths = [input].flat();
  checkReadOptions(options);
  checkOutputs([output], paths);
  const inputs = inputsOf(state);
  let result = (): Omit<Predictions, 'warnings'> & { notices: Message[] } => ({ rows: 0, droppedRows: 0, notices: [] });
  const reading = { ...options, sparse: !state.text && readsSparsely(state, options) };
  const written = await writeLabelledRows({ inputs: input, paths }, reading, (reader) => {
    if (reader.collapsed) {
      checkHasMeans(inputs, options.missing);
      const sparse = sparseLabeller(model, reader, options);
      result = sparse.result;
      return sparse;
    }
    const { indices, notices } = findModelColumns(state, reader, options);
    if (limitOption(state.settings)) {
      notices.push(
        'The model was fitted with size limits, which predict does not keep: each row gets its nearest centre.',
      );
    }
    const names = indices.map((column) => reader.columns[column]);
    const labeller = state.text
      ? new TextLabeller(model, indices, options, chooserFor(options))
      : new Labeller(model, names, options);
    const levels = new LevelReader(inputs, indices, names);
    const numbers = levels.numbers.map((column) => Math.max(column, 0));
    const dates = dateInputs(inputs).map((column) => indices[column]);
    result = () => ({
      rows: labeller.rows,
      droppedRows: labeller.droppedRows,
      notices: [...reader.warnings, ...notices],
    });
    return {
      request: state.text ? { where, cells: indices } : { numbers, dates, where, cells: levels.texts },
      names: state.names,
      label: (batch) => labeller.label(state.text ? batch : levels.complete(zeroAbsent(batch, levels.numbers))),
      // If the reader of a pipe leaves early, counts of the rows so far would only mislead.
      finish: () => void notices.push(...labeller.notices(), ...levels.notices()),
    };
  });
  const { notices, ...counts } = result();
  return { ...counts, warnings: wordAll([...notices, ...written]) };
}
