import { resolveOptions } from '../base/options.js';
import { type ClusterOptions, resolveSettings, type Settings } from '../cluster/options.js';
import type { Rows } from '../dataset/arrays.js';
import { naturalPrecision, toWeights } from '../dataset/arrays.js';
import type { Data } from '../dataset/create.js';
import { checked } from '../dataset/create.js';
import type { Contents } from '../dataset/dataset.js';
import { contentsOf, Dataset } from '../dataset/dataset.js';
import { STORAGE_OPTIONS } from '../dataset/options.js';
import { copyTable } from '../engine/storage/copy.js';
import { contentsOfData } from '../features/create.js';
import { inputPrecision, wantsPreparation } from '../features/options.js';
import { needsPreparing, prepareContents } from '../features/prepare.js';
import type { KMeansOptions } from './options.js';

/** A copy of `contents` with the options' weights, precision and preparation, or `contents` if they change nothing. */
async function changedCopy(contents: Contents, options: KMeansOptions): Promise<Contents> {
  const { shape } = contents.table;
  const { precision = shape.precision } = resolveOptions(STORAGE_OPTIONS, options);
  const weights = toWeights(options.weights, shape.rows);
  const prepares = needsPreparing(contents, options);
  if (!prepares && !weights && precision === shape.precision) return contents;
  const copy = { weights, precision: (prepares && inputPrecision({ ...options, precision })) || precision };
  return prepareContents(
    { ...contents, table: await copyTable(contents.table, copy, options) },
    { ...options, precision },
  );
}

async function contentsOfArrays(rows: Rows | readonly object[], options: KMeansOptions): Promise<Contents> {
  const { precision = naturalPrecision(rows as Rows) } = resolveOptions(STORAGE_OPTIONS, options);
  const contents = await contentsOfData(rows, { ...options, precision: inputPrecision({ ...options, precision }) });
  const prepares = wantsPreparation(options) || contents.encoding;
  return prepares ? prepareContents(await checked(contents, options), { ...options, precision }) : contents;
}

async function lend<Result>(contents: Contents, isCopy: boolean, use: Borrower<Result>): Promise<Result> {
  try {
    return await use(contents, isCopy);
  } finally {
    if (isCopy) contents.table.dispose();
  }
}

/** A copy is freed when this returns, and may be overwritten until then. */
type Borrower<Result> = (contents: Contents, isCopy: boolean) => Promise<Result>;

/** Lends rows that are already in memory as the options would have them clustered. */
export async function withChanges<Result>(
  held: Contents,
  options: KMeansOptions,
  use: Borrower<Result>,
): Promise<Result> {
  const contents = await changedCopy(held, options);
  return lend(contents, contents !== held, use);
}

/** Lends the data as the options would have it clustered, so that several fits can share one copy. */
export async function withContents<Result>(data: Data, options: KMeansOptions, use: Borrower<Result>): Promise<Result> {
  if (data instanceof Dataset) return withChanges(contentsOf(data), options, use);
  return lend(await contentsOfArrays(data, options), true, use);
}

/** Lends the data with its columns chosen and not yet prepared, for fits that each prepare some of the rows. */
export async function withChosen<Result>(data: Data, options: KMeansOptions, use: Borrower<Result>): Promise<Result> {
  if (data instanceof Dataset) {
    const held = contentsOf(data);
    const weights = toWeights(options.weights, held.table.shape.rows);
    const table = weights ? await copyTable(held.table, { weights }, options) : held.table;
    const warnings = held.warnings.filter((warning) => warning !== held.scaleWarning);
    return lend({ ...held, table, warnings }, table !== held.table, use);
  }
  const contents = await contentsOfData(data, { ...options, precision: inputPrecision(options) });
  return lend(await checked(contents, options), true, use);
}

/** The settings of a fit to these rows. The preset may have chosen their distance measure, but the options win. */
export function settingsFor(options: ClusterOptions, { distanceMeasure }: Contents): Settings {
  return resolveSettings({ ...options, distanceMeasure: options.distanceMeasure ?? distanceMeasure });
}
