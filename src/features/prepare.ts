import { WasmeansError } from '../base/error.js';
import { resolveOptions } from '../base/options.js';
import type { Precision, Preparation, RunOptions } from '../base/types.js';
import { type Contents, consume, contentsOf, Dataset } from '../dataset/dataset.js';
import { STORAGE_OPTIONS } from '../dataset/options.js';
import { checkPrepareOptions, type PrepareOptions, wantsPreparation } from './options.js';
import { planFeatures } from './plan.js';
import { applyToTable } from './rewrite.js';

type Options = PrepareOptions & RunOptions & { precision?: Precision };

/** The options behind each preparation, so that one set of options can be handed to every call of a pipeline. */
const recipes = new WeakMap<Preparation, string>();

function recipeOf(options: PrepareOptions): string {
  return JSON.stringify(checkPrepareOptions(options));
}

/** False when the options ask for nothing, or for what has already been done. */
export function needsPreparing({ preparation }: Contents, options: PrepareOptions): boolean {
  if (!wantsPreparation(options)) return false;
  if (!preparation) return true;
  if (recipes.get(preparation) === recipeOf(options)) return false;
  throw new WasmeansError(
    'INVALID_OPTION',
    'This Dataset has been prepared already, in another way; load the rows again and give all the steps at once.',
  );
}

/** Decides what to do, and returns the step that does it. Until that is called, the rows are untouched. */
async function planPreparation(contents: Contents, options: Options): Promise<() => Promise<Contents>> {
  const started = performance.now();
  const { table } = contents;
  const { threads, signal, onProgress } = options;
  const run = { threads, signal };
  const precision = resolveOptions(STORAGE_OPTIONS, options).precision === 'f32' ? 'f32' : table.shape.precision;
  onProgress?.({ stage: 'prepare', done: 0, total: 2 });
  const { features, notices } = await planFeatures(
    { engine: table, precision, run },
    contents,
    checkPrepareOptions(options),
  );
  onProgress?.({ stage: 'prepare', done: 1, total: 2 });
  const preparation = { inputColumns: contents.columns, features };
  recipes.set(preparation, recipeOf(options));
  return async () => ({
    ...contents,
    table: await applyToTable(table, preparation, precision, run),
    columns: features.map(({ name }) => name),
    preparation,
    warnings: [...contents.warnings, ...notices],
    timings: { ...contents.timings, prepare: performance.now() - started },
  });
}

/** Prepares rows that nobody else holds, in place. After a failure they have been disposed. */
export async function prepareContents(contents: Contents, options: Options): Promise<Contents> {
  try {
    return needsPreparing(contents, options) ? await (await planPreparation(contents, options))() : contents;
  } catch (error) {
    contents.table.dispose();
    throw error;
  }
}

/**
 * Scales, logs and prunes the columns in place. It consumes `dataset`, unless it refuses the options or the data. A
 * model fitted to the result keeps the preparation, and so predicts from raw rows.
 */
export async function prepare(dataset: Dataset, options: Options = {}): Promise<Dataset> {
  if (!(dataset instanceof Dataset)) {
    throw new WasmeansError('INVALID_DATA', 'prepare takes a Dataset; make one with createDataset or readDataset.');
  }
  const contents = contentsOf(dataset);
  const carryOut = needsPreparing(contents, options) ? await planPreparation(contents, options) : undefined;
  consume(dataset);
  return new Dataset((await carryOut?.()) ?? contents);
}
