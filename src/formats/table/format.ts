import { WasmeansError } from '../../base/error.js';

export type TableFormat = 'csv' | 'tsv' | 'parquet' | 'jsonl' | 'json' | 'xlsx';

const FORMATS = new Map<string, TableFormat>([
  ['tsv', 'tsv'],
  ['tab', 'tsv'],
  ['parquet', 'parquet'],
  ['pq', 'parquet'],
  ['jsonl', 'jsonl'],
  ['ndjson', 'jsonl'],
  ['json', 'json'],
  ['xlsx', 'xlsx'],
]);

/** Endings that promise a format which is not written. Any other name gets CSV. */
const NOT_WRITTEN =
  /^(xls[bm]?|ods|numbers|arrow|feather|ipc|orc|avro|np[yz]|mat|mtx|arff|libsvm|svm|fvecs|h5|hdf5?|nc|pkl|pickle|rds|rdata|sav|dta|sas7bdat|db|sqlite3?|duckdb|xml|html?|pdf|docx?|geojson|ya?ml|zip|7z|tar|tgz|zst|bz2|xz|lz4)$/;

/** The format that an output's name asks for. */
export function tableFormatOf(path = '-'): TableFormat {
  const ending = /\.(\w+)$/.exec(path.toLowerCase().replace(/\.gz$/, ''))?.[1] ?? '';
  if (!NOT_WRITTEN.test(ending)) return FORMATS.get(ending) ?? 'csv';
  throw new WasmeansError(
    'INVALID_OPTION',
    `Cannot write ${path}: wasmeans does not write .${ending} files; end the name in .csv, .tsv, .parquet, .jsonl, .json or .xlsx.`,
  );
}
