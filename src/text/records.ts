// The text of a caller's records.
import { showValue } from '../base/checks.js';
import { matchName, quoted } from '../base/columns.js';
import { invalidData } from '../base/error.js';
import { msg, option, place } from '../base/message.js';
import { resolveOptions } from '../base/options.js';
import type { RunOptions } from '../base/types.js';
import { type Classes, toCategories } from '../dataset/annotations.js';
import { toWeights } from '../dataset/arrays.js';
import type { ColumnRole, Contents } from '../dataset/dataset.js';
import { type DatasetOptions, STORAGE_OPTIONS } from '../dataset/options.js';
import { areRecords, columnsOfRecords, isRecord } from '../dataset/records.js';
import { TEXT_OPTIONS, type TextOptions } from '../dataset/text-options.js';
import { fillTable } from '../engine/storage/copy.js';
import { chooseColumns } from '../features/choose.js';
import { tidyLevels } from '../features/levels.js';
import type { PrepareOptions } from '../features/options.js';
import { inspectRecords } from '../features/records.js';
import { contentsOfCorpus } from './contents.js';
import { countBatches } from './jobs.js';
import { checkTextAlone, textColumns } from './options.js';
import { rolesBeside, textInstead } from './roles.js';
import { Corpus } from './vocabulary.js';

type Options = DatasetOptions & PrepareOptions & TextOptions;

/** Each record's cells, as one text for each column. */
function textsIn(columns: unknown[][], rows: number): string[][] {
  return columns.map((cells) => Array.from({ length: rows }, (_, row) => String(cells[row] ?? '')));
}

/** Strings, or the model's columns of records. A field that only some records lack is an empty text. */
export function textsFor(columns: string[], data: unknown): string[][] {
  if (areRecords(data)) {
    const fields = columnsOfRecords(data);
    const names = [...fields.keys()];
    const cells = columns.map((column) => {
      const found = fields.get(names[matchName(names, column)]);
      if (found) return found;
      throw invalidData(`The model needs the field ${quoted(column)}, which no record has.`);
    });
    return textsIn(cells, data.length);
  }
  const row = Array.isArray(data) ? data.findIndex((text) => typeof (text ?? '') !== 'string') : 0;
  if (row < 0) return textsIn([data as unknown[]], (data as unknown[]).length);
  const found = Array.isArray(data) ? msg`, but ${place(row)} is ${showValue(data[row])}` : '';
  throw invalidData(msg`The model takes text, as strings or as records with ${quoted(columns[0])}${found}.`);
}

export function textOfPoint(columns: string[], point: unknown): string[][] {
  if (typeof point === 'string' || isRecord(point)) return textsFor(columns, [point]);
  throw invalidData('predict takes one text, as a string or a record; for many, use transform.');
}

/** Rows with weights and no values, for the texts to join. */
export async function blankContents(rows: number, options: RunOptions & Pick<Options, 'weights'>): Promise<Contents> {
  const weights = toWeights(options.weights, rows);
  const table = await fillTable(
    { dimensions: 0, precision: 'f64', weighted: !!weights },
    rows,
    (_, out, first, count) => weights && out?.set(weights.subarray(first, first + count)),
    options,
  );
  return { table, columns: [], named: true, droppedRows: 0, warnings: [], timings: {} };
}

/** The preset's view of the columns. Records with no long string among the first are spared the work. */
async function judge(records: readonly object[], options: Options): Promise<ColumnRole[]> {
  const first = [...columnsOfRecords(records.slice(0, 200)).values()].flat();
  if (options.preset !== 'auto' || !first.some((cell) => typeof cell === 'string' && cell.length > 12)) return [];
  const read = await inspectRecords(records, options);
  try {
    return chooseColumns(read, read.roles, options).roles;
  } finally {
    read.table.dispose();
  }
}

/** Undefined if it is not their text that is to be clustered. */
export async function contentsOfTexts(
  records: unknown,
  options: Options,
  withStopWords: (options: Options) => Promise<Options>,
): Promise<Contents | undefined> {
  const isAsked = options.text !== undefined;
  if (!isAsked && !(options.preset === 'auto' && areRecords(records))) return undefined;
  const { text } = resolveOptions(TEXT_OPTIONS, options);
  resolveOptions(STORAGE_OPTIONS, options);
  if (!areRecords(records))
    throw invalidData(
      msg`${option('text')} names a field, so the rows must be records, such as { body: 'Some words' }.`,
    );
  if (isAsked) checkTextAlone(options);
  const began = performance.now();
  const judged = await judge(records, options);
  if (!isAsked && textInstead(judged, options).length === 0) return undefined;
  const fields = columnsOfRecords(records);
  const header = [...fields.keys()];
  const columns = text === undefined ? textInstead(judged, options) : textColumns(header, text);
  const cellsOf = (name: string): unknown[] => fields.get(name) as unknown[];
  const corpus = new Corpus();
  for await (const batch of countBatches(textsIn(columns.map(cellsOf), records.length), options)) corpus.add(batch);
  const { roles, categories, notices } = rolesBeside(judged, columns, isAsked);
  const beside = await blankContents(records.length, options);
  try {
    const described = {
      ...beside,
      roles,
      categories: categories.map((name) => tidyLevels(toCategories(name, cellsOf(name) as Classes))),
      warnings: notices,
      timings: { count: performance.now() - began },
    };
    return await contentsOfCorpus(described, corpus, columns, await withStopWords(options));
  } finally {
    beside.table.dispose();
  }
}
