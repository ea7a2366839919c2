import { WasmeansError } from '../base/error.js';
import { resolveOptions } from '../base/options.js';
import type { Precision, Preparation, RunOptions } from '../base/types.js';
import { type Contents, consume, contentsOf, Dataset } from '../dataset/dataset.js';
import { STORAGE_OPTIONS } from '../dataset/options.js';
import { textSupport } from '../dataset/text.js';
import type { TextOptions } from '../dataset/text-options.js';
import { rechoose } from './choice.js';
import { rawTable } from './encode.js';
import { checkPrepareOptions, choiceOf, type PrepareOptions, scaleOf, wantsPreparation } from './options.js';
import { planFeatures } from './plan.js';
import { applyToTable } from './rewrite.js';

type Options = PrepareOptions & RunOptions & { precision?: Precision };

/** The options behind each preparation, so that one set of options can be handed to every call of a pipeline. */
const recipes = new WeakMap<Preparation, string>();

function recipeOf(options: PrepareOptions): string {
  const { log, pruneCorrelated, preset, columnWeights } = checkPrepareOptions(options);
  return JSON.stringify([scaleOf(options), log, pruneCorrelated, preset, columnWeights]);
}

function needsChoosing({ choice }: Contents, { preset, categories }: PrepareOptions): boolean {
  const wanted = choiceOf({ preset, categories });
  // Categories that were given on reading need not be given again beside the preset.
  return wanted !== undefined && wanted !== choice && !(categories === undefined && choice?.startsWith('[true'));
}

/** False when the options ask for nothing, or for what has already been done. */
export function needsPreparing(contents: Contents, options: PrepareOptions & TextOptions): boolean {
  if (contents.text || options.text !== undefined) return textSupport().checkPrepared(contents, options);
  const { preparation, encoding, table } = contents;
  table.sparse?.refusePreparation(options);
  if (table.sparse) return false;
  if (!wantsPreparation(options) && !needsChoosing(contents, options)) return !!encoding && !preparation;
  // Rows whose categories have only been made indicators can still be prepared.
  if (!preparation || preparation === encoding) return true;
  if (recipes.get(preparation) === recipeOf(options)) return false;
  throw new WasmeansError(
    'INVALID_OPTION',
    'This Dataset has been prepared already, in another way; load the rows again and give all the steps at once.',
  );
}

/** The raw rows of the columns to prepare: `held` itself, or a copy if they have to be chosen or decoded first. */
async function rawContents(held: Contents, options: Options): Promise<Contents> {
  const { threads, signal, preset, categories } = options;
  const contents = { ...held, warnings: held.warnings.filter((warning) => warning !== held.scaleWarning) };
  if (needsChoosing(held, options)) return rechoose(contents, { threads, signal, preset, categories });
  const { preparation } = held;
  if (!preparation) return contents;
  const columns = preparation.inputColumns;
  return { ...contents, columns, table: await rawTable(held, columns, preparation, {}, options) };
}

/** Decides what to do, and returns the step that does it. Until that is called, the rows are untouched. */
async function planPreparation(held: Contents, options: Options): Promise<() => Promise<Contents>> {
  const started = performance.now();
  const { threads, signal, onProgress } = options;
  const run = { threads, signal };
  const precision = resolveOptions(STORAGE_OPTIONS, options).precision === 'f32' ? 'f32' : held.table.shape.precision;
  onProgress?.({ stage: 'prepare', done: 0, total: 2 });
  const contents = await rawContents(held, options);
  const { table, encoding, scaleWarning } = contents;
  const warnings = [...contents.warnings];
  let preparation = wantsPreparation(options) ? undefined : encoding;
  if (preparation && scaleWarning) warnings.push(scaleWarning);
  try {
    if (!preparation) {
      const plan = await planFeatures({ engine: table, precision, run }, contents, checkPrepareOptions(options));
      preparation = { inputColumns: contents.columns, features: plan.features };
      warnings.push(...plan.notices);
      recipes.set(preparation, recipeOf(options));
    }
  } catch (error) {
    if (table !== held.table) table.dispose();
    throw error;
  }
  onProgress?.({ stage: 'prepare', done: 1, total: 2 });
  const { features, inputColumns } = preparation;
  const used = new Set(
    features.flatMap(({ source, daysSince = source }) => [inputColumns[source], inputColumns[daysSince]]),
  );
  return async () => {
    if (table !== held.table) held.table.dispose();
    return {
      ...contents,
      table: await applyToTable(table, preparation, precision, run),
      columns: features.map(({ name }) => name),
      roles: contents.roles?.map((role) => ({ ...role, used: used.has(role.column) })),
      preparation,
      warnings,
      timings: { ...contents.timings, prepare: performance.now() - started },
    };
  };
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
