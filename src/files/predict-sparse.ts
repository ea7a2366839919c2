// Labels the rows of an input that is read sparsely.
import { listSome, quoted } from '../base/columns.js';
import { invalidData, WasmeansError } from '../base/error.js';
import { range } from '../base/lists.js';
import { type Message, option, type Place, word } from '../base/message.js';
import { DEFAULT_SEED, randomKey, uniformAt } from '../base/random.js';
import { runOptionsOf, silently } from '../base/run-options.js';
import { plural } from '../base/text.js';
import type { RowBatch, RowReader } from '../ingest/read-rows.js';
import type { Collapsed } from '../ingest/sparse/collapse.js';
import { internalsOf, type KMeansModel } from '../model/model.js';
import type { ModelState } from '../model/state.js';
import { refusal } from '../sparse/table.js';
import type { Labeller } from './labelled-rows.js';
import type { PredictOptions } from './predict.js';
import type { RowResults } from './result-columns.js';

/** Even a few rows of more columns than this are slow to label densely. */
const WIDE = 100_000;

/** Whether to read sparsely, or undefined to let the input's size decide. */
export function readsSparsely({ preparation, columns }: ModelState, options: PredictOptions): boolean | undefined {
  if (preparation && options.sparse) throw refusal("The model's preparation");
  if (preparation || (!options.sparse && (options.columns ?? options.exclude) !== undefined)) return false;
  return options.sparse ?? (columns.length > WIDE || undefined);
}

/** The input's names for the model's columns. A LIBSVM file leaves out the last columns if they are all 0. */
function findNames(state: ModelState, reader: RowReader, matrix: Collapsed, notices: Message[]): readonly string[] {
  const [known, needed] = [new Set([...matrix.columns, ...reader.columns]), new Set(state.columns)];
  const absent = state.columns.filter((name) => !known.has(name));
  if (absent.length === 0 || (reader.format.startsWith('LIBSVM') && absent.every((name) => /^c\d+$/.test(name)))) {
    const unused = matrix.columns.filter((name) => !needed.has(name));
    if (unused.length > 0) notices.push(`The model takes no account of ${listSome(unused)}.`);
    return state.columns;
  }
  if (!(state.named && reader.named) && matrix.columns.length === state.columns.length) return matrix.columns;
  throw invalidData(
    `The model takes ${plural(state.columns.length, 'column')}, but the input has ${plural(matrix.columns.length, 'sparse column')} and lacks ${listSome(absent.slice(0, 3).map(quoted))}.`,
  );
}

export function sparseLabeller(
  model: KMeansModel,
  reader: RowReader,
  options: PredictOptions,
): Labeller & { result(): { rows: number; droppedRows: number; notices: Message[] } } {
  const { state } = internalsOf(model);
  const matrix = reader.collapsed as Collapsed;
  const { where, sample = 1, seed = DEFAULT_SEED, missing = state.imputation?.policy ?? 'drop' } = options;
  for (const name of ['columns', 'exclude'] as const) if (options[name] !== undefined) throw refusal(option(name));
  const counts = { rows: 0, droppedRows: 0 };
  const notices: Message[] = [];
  const names = findNames(state, reader, matrix, notices);
  const others = range(reader.columns.length).filter((column) => names.includes(reader.columns[column]));
  const places = others.map((column) => names.indexOf(reader.columns[column]));
  const [key, run] = [randomKey(seed, 'sample'), silently(runOptionsOf(options))];

  async function label(batch: RowBatch): Promise<RowResults> {
    const { rows, firstRow, matches, numbers } = batch;
    if (firstRow === 0) await matrix.read(names, run);
    const kept = range(rows).filter((row) => matches?.[row] !== 0 && uniformAt(key, firstRow + row) < sample);
    const chosen = matrix.select(
      kept.map((row) => firstRow + row),
      names.length,
      (builder, at) => {
        for (const [other, place] of places.entries()) builder.add(place, numbers[kept[at] * places.length + other]);
      },
    );
    const found = await model.nearest(chosen, { ...run, missing }).catch((error) => {
      if (!(error instanceof WasmeansError && error.code === 'INVALID_DATA')) throw error;
      // The model counts rows within the batch.
      const place = ({ row }: Place): string => (row === undefined ? 'a row' : batch.place(kept[row]));
      throw new WasmeansError(error.code, word(error.detail, { place }), { cause: error });
    });
    const [labels, distances] = [new Int32Array(rows).fill(-1), new Float64Array(rows)];
    for (const [at, row] of kept.entries()) [labels[row], distances[row]] = [found.labels[at], found.distances[at]];
    counts.rows += rows;
    counts.droppedRows += found.labels.filter((each) => each < 0).length;
    return { labels, distances };
  }

  return {
    request: { numbers: others, where },
    names: state.names,
    label,
    finish() {
      if (counts.droppedRows > 0)
        notices.push(`Left the prediction empty in ${plural(counts.droppedRows, 'row')} with missing values.`);
    },
    result: () => ({ ...counts, notices: [...reader.warnings, ...notices] }),
  };
}
