import { invalidOption, oneOf, wholeNumber } from '../base/checks.js';
import type { ColumnList } from '../base/columns.js';
import type { Seed } from '../base/random.js';
import type { MissingPolicy, Precision, RunOptions } from '../base/types.js';

const FORMATS = ['csv', 'tsv', 'libsvm', 'json', 'jsonl', 'xml', 'parquet', 'npy', 'xlsx'] as const;
export type Format = (typeof FORMATS)[number];

/** How the input is spelled. Whatever is left out is detected. */
export interface FormatOptions {
  /** `csv` is any delimited text. */
  format?: Format;
  /** Any text, or `comma`, `semicolon`, `tab`, `pipe` or `space` (runs of spaces and tabs). */
  delimiter?: string;
  /** The decimal mark. The other one then separates thousands. */
  decimal?: '.' | ',';
  /** What encloses a cell that holds a delimiter. Default `"`. */
  quote?: '"' | "'" | 'none';
  /** Such as `utf-8`, `windows-1250` or `shift_jis`. A byte-order mark overrides it. */
  encoding?: string;
  /** Whether the first row names the columns. */
  header?: boolean;
  /** Lines to pass over before the header or, without one, before the data. */
  skipRows?: number;
  /** Further spellings of a missing value, such as `-999`. */
  naValues?: string | readonly (string | number)[];
  /** The sheet of a workbook, by name or 1-based number. Default: the first that holds numbers. */
  sheet?: string | number;
}

export interface ReadOptions extends FormatOptions, RunOptions {
  /** The columns to cluster. Default: every numeric column with no other role. */
  columns?: ColumnList;
  exclude?: ColumnList;
  /** A column of known classes, to score the clusters against. */
  label?: string | number;
  weight?: string | number;
  /** A numeric column to average over each cluster. */
  outcome?: string | number;
  groupBy?: string | number;
  /** Conditions that a row must all meet: `colour=red,blue`, `age>=18`; also `!=`, `<`, `<=` and `>`. */
  where?: string | readonly string[];
  /** Default `drop`. */
  missing?: MissingPolicy;
  /** Keeps each row with this probability, above 0 and at most 1. */
  sample?: number;
  /** Decides the sample. */
  seed?: Seed;
  /** Default `f64`. */
  precision?: Precision;
  /** @internal Columns of ISO dates, read as epoch milliseconds. */
  dateColumns?: readonly string[];
  /** @internal Choices of rows and columns that depend on the header. They override the others. */
  forHeader?: (header: readonly string[]) => ReadOptions;
}

const NAMED_DELIMITERS = new Map([
  ['comma', ','],
  ['semicolon', ';'],
  ['tab', '\t'],
  ['\\t', '\t'],
  ['pipe', '|'],
  ['space', ' '],
  ['whitespace', ' '],
]);

export function delimiterName(delimiter: string): string {
  return [...NAMED_DELIMITERS].find(([, text]) => text === delimiter)?.[0] ?? JSON.stringify(delimiter);
}

/** The options with the delimiter spelled out, or an error for the first that makes no sense. */
export function checkOptions(options: ReadOptions): ReadOptions {
  const { format, delimiter, decimal, quote, header, skipRows, missing, sample, precision } = options;
  if (format !== undefined) oneOf('format', format, FORMATS);
  if (decimal !== undefined && decimal !== '.' && decimal !== ',')
    throw invalidOption('decimal', decimal, '"." or ","');
  if (quote !== undefined) oneOf('quote', quote, ['"', "'", 'none']);
  if (header !== undefined && typeof header !== 'boolean') throw invalidOption('header', header, 'true or false');
  if (skipRows !== undefined) wholeNumber('skipRows', skipRows, 0);
  if (missing !== undefined) oneOf('missing', missing, ['drop', 'error', 'zero', 'mean']);
  if (precision !== undefined) oneOf('precision', precision, ['f64', 'f32']);
  if (sample !== undefined && !(typeof sample === 'number' && sample > 0 && sample <= 1)) {
    throw invalidOption('sample', sample, 'a fraction above 0 and at most 1');
  }
  if (delimiter === undefined) return format === 'tsv' ? { ...options, delimiter: '\t' } : options;
  if (typeof delimiter !== 'string' || !/^[^\r\n"\d]+$/.test(delimiter)) {
    throw invalidOption('delimiter', delimiter, 'text with no digit, quote or line break, such as ";" or tab');
  }
  return { ...options, delimiter: NAMED_DELIMITERS.get(delimiter.toLowerCase()) ?? delimiter };
}
