import { checkOption, oneOf } from '../base/options.js';
import type { RunOptions } from '../base/types.js';
import { contentsOf, type Dataset } from '../dataset/dataset.js';
import { datasetAsCsv, datasetAsParquet } from '../formats/dataset-file.js';
import { writeOutput } from '../formats/output.js';

export interface SaveDatasetOptions extends RunOptions {
  /** Default: `parquet` for a name that ends in `.parquet`, and otherwise `csv`. */
  format?: 'csv' | 'parquet';
}

/** @internal */
export const DATASET_FORMAT = oneOf('csv', 'parquet');

/** @internal */
export function isParquetName(path: string): boolean {
  return /\.(parquet|pq)$/i.test(path);
}

/**
 * Writes the rows as they would be clustered, followed by any label, group, outcome and weight. The file appears whole
 * or not at all. A name that ends in `.gz` is gzipped, and `-` is standard output.
 */
export async function saveDataset(dataset: Dataset, path: string, options: SaveDatasetOptions = {}): Promise<void> {
  const format = checkOption('format', DATASET_FORMAT, options.format ?? (isParquetName(path) ? 'parquet' : 'csv'));
  const inputs = contentsOf(dataset).provenance?.inputs;
  const content = format === 'csv' ? datasetAsCsv(dataset, options) : datasetAsParquet(dataset, options);
  await writeOutput(path, content, { inputs, signal: options.signal });
}
