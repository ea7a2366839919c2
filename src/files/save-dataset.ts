import { checkOption, oneOf } from '../base/options.js';
import type { RunOptions } from '../base/types.js';
import { contentsOf, type Dataset } from '../dataset/dataset.js';
import { datasetAs } from '../formats/dataset-file.js';
import { writeOutput } from '../formats/output.js';
import { type TableFormat, tableFormatOf } from '../formats/table/format.js';

export interface SaveDatasetOptions extends RunOptions {
  /** Default: what the name ends in, and otherwise `csv`. */
  format?: TableFormat;
}

/** @internal */
export const DATASET_FORMAT = oneOf<TableFormat>('csv', 'tsv', 'parquet', 'jsonl', 'json', 'xlsx');

/**
 * Writes the rows as they would be clustered, followed by any label, group, outcome and weight. The file appears whole
 * or not at all. A name that ends in `.gz` is gzipped, and `-` is standard output.
 */
export async function saveDataset(dataset: Dataset, path: string, options: SaveDatasetOptions = {}): Promise<void> {
  const format = checkOption('format', DATASET_FORMAT, options.format ?? tableFormatOf(path));
  const inputs = contentsOf(dataset).provenance?.inputs;
  await writeOutput(path, datasetAs(format, dataset, options), { inputs, signal: options.signal });
}
