import type { Message } from '../base/message.js';
import { wordAll } from '../base/message.js';
import type { DistanceMeasure, Imputation, Precision, Preparation, Role } from '../base/types.js';
import { disposedError, type Table } from '../engine/storage/table.js';
import type { TextWeighting } from './text.js';

/** A text column, as one index into `values` for each row, or −1 where it is missing. */
export interface Categories {
  name: string;
  values: string[];
  codes: Int32Array;
  /** For each of `values`, its rows that were dropped for missing values. */
  dropped?: number[];
}

/** What one column of the input is, and what became of it. */
export interface ColumnRole {
  column: string;
  role: Role;
  /** Why it has that role, as a clause: `it counts the rows`. */
  reason: string;
  /** Whether it is clustered. */
  used: boolean;
  /** Set where it is so plainly an id or a code that it is left out unless it is named. */
  isPlain?: boolean;
  /** Set where the caller named it, which no automatic choice overrides. */
  isNamed?: boolean;
  /** Set where it is to be clustered as a category even if it holds numbers. */
  isCoded?: boolean;
}

/** Where the rows came from, and what became of the rest. */
export interface Provenance {
  inputs: string[];
  /** How they were read, such as `CSV, semicolon, windows-1250`. */
  format: string;
  /** Every column of the input, in its order. */
  header?: string[];
  /** Data rows in the input, before any were filtered, sampled or dropped. */
  inputRows: number;
  skippedColumns: { name: string; reason: string }[];
  /** For each column that cost rows, the number in which it was missing. */
  missingByColumn: { name: string; rows: number }[];
  /** The names of all the options that a pipeline from files takes, of which a fit lets the others' pass. */
  knownOptions?: string[];
}

/** Everything behind a `Dataset`. Arrays with one entry a row follow the table's rows. */
export interface Contents {
  table: Table;
  columns: string[];
  /** Whether the names came from the input or the caller, and are not just `c1`, `c2`… */
  named: boolean;
  /** Rows dropped for missing values. */
  droppedRows: number;
  /** One bit for each input row, lowest first, set where the table has it. Absent when it has them all. */
  keptRows?: Uint8Array;
  imputation?: Imputation;
  label?: Categories;
  group?: Categories;
  /** NaN where it is missing. */
  outcome?: { name: string; values: Float64Array };
  /** Each column that could have been clustered, in the input's order. Absent for arrays that are taken as they are. */
  roles?: ColumnRole[];
  /** The categories that were read, clustered or not, for describing the clusters. */
  categories?: Categories[];
  /** The columns of a raw row that still has those that were left out. Absent where none were. */
  rawColumns?: string[];
  /**
   * Set where categories or true/false columns are clustered: the preparation that does no more than turn them into 0
   * and 1. Until `preparation` is set, the table holds each category as the number of its indicator.
   */
  encoding?: Preparation;
  /** The options by which the columns were chosen, so that the same ones do not choose again. */
  choice?: string;
  /** What the preset chose, for a fit whose options do not say. */
  distanceMeasure?: DistanceMeasure;
  preparation?: Preparation;
  /** Set where the rows are the TF-IDF of texts. */
  text?: TextWeighting;
  provenance?: Provenance;
  warnings: Message[];
  /** That one column swamps the rest, which a fit passes on unless the columns were prepared. */
  scaleWarning?: Message;
  /** Milliseconds for each stage so far. */
  timings: Record<string, number>;
}

const contents = new WeakMap<Dataset, Contents>();

/** Rows resident in WebAssembly memory. It can be fitted many times with no copy; `dispose()` frees it. */
export class Dataset {
  readonly rows: number;
  readonly dimensions: number;
  readonly precision: Precision;
  readonly columns: readonly string[];
  /** Rows dropped for missing values. */
  readonly droppedRows: number;
  /** Notices from reading and preparing. */
  readonly warnings: readonly string[];

  /** @internal */
  constructor(held: Contents) {
    this.rows = held.table.shape.rows;
    this.dimensions = held.table.shape.dimensions;
    this.precision = held.table.shape.precision;
    this.columns = [...held.columns];
    this.droppedRows = held.droppedRows;
    this.warnings = wordAll(held.warnings);
    contents.set(this, held);
  }

  dispose(): void {
    contents.get(this)?.table.dispose();
    contents.delete(this);
  }
}

export function contentsOf(dataset: Dataset): Contents {
  const held = contents.get(dataset);
  if (held) return held;
  throw disposedError();
}

/** Takes the contents away from a data set, whose further use is then an error. */
export function consume(dataset: Dataset): Contents {
  const held = contentsOf(dataset);
  contents.delete(dataset);
  return held;
}
