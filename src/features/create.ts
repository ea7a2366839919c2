import { resolveOptions } from '../base/options.js';
import type { Rows } from '../dataset/arrays.js';
import { checked, contentsOfRows } from '../dataset/create.js';
import { type Contents, Dataset } from '../dataset/dataset.js';
import { type DatasetOptions, STORAGE_OPTIONS } from '../dataset/options.js';
import { areRecords } from '../dataset/records.js';
import { supplied, textSupport } from '../dataset/text.js';
import type { TextOptions } from '../dataset/text-options.js';
import { contentsOfRecords, rechoose } from './choice.js';
import { choiceOf, type PrepareOptions } from './options.js';
import { prepareContents } from './prepare.js';

type Options = DatasetOptions & PrepareOptions & TextOptions;

/** Copies arrays or records into shards, and leaves them unprepared. */
export async function contentsOfData(rows: Rows | readonly object[], options: Options): Promise<Contents> {
  const text = await (options.text === undefined ? supplied.text : textSupport())?.contentsOf(rows, options);
  if (text) return text;
  if (areRecords(rows)) return contentsOfRecords(rows, options);
  if (!choiceOf(options)) return contentsOfRows(rows as Rows, options);
  // Rows are dropped or filled only once it is known which columns matter.
  const { missing = options.preset === 'auto' ? 'fill' : 'error' } = resolveOptions(STORAGE_OPTIONS, options);
  const read = await contentsOfRows(rows as Rows, { ...options, missing: 'error' });
  if (read.table.sparse) return read;
  let chosen: Contents | undefined;
  try {
    chosen = await rechoose(read, options, missing);
    return chosen;
  } finally {
    if (chosen?.table !== read.table) read.table.dispose();
  }
}

/** Copies rows or records into WebAssembly memory once, to be fitted many times. */
export async function createDataset(
  rows: Rows | readonly object[],
  options: DatasetOptions & Pick<PrepareOptions, 'categories'> & TextOptions = {},
): Promise<Dataset> {
  const { threads, signal, categories } = options;
  const contents = await checked(
    await contentsOfData(rows, { ...options, preset: undefined, scale: undefined }),
    options,
  );
  return new Dataset(await prepareContents(contents, { threads, signal, categories }));
}
