import type { Message } from '../base/message.js';
import { type Contents, Dataset } from '../dataset/dataset.js';
import { spansOf } from '../dataset/spans.js';
import type { Table } from '../engine/storage/table.js';

/** A column that names each row, and is not clustered. */
export interface KeyColumn {
  name: string;
  values: ArrayLike<number | string>;
}

/** A `Dataset` that can also be read back, with the key of each row. */
export class ExtractedTable extends Dataset {
  /** The key's name, where there is one, and then `columns`. */
  readonly header: readonly string[];
  /** @internal */
  readonly key: KeyColumn | undefined;

  /** @internal */
  constructor(contents: Contents, key?: KeyColumn) {
    super(contents);
    this.header = key ? [key.name, ...contents.columns] : this.columns;
    this.key = key;
  }

  /** Each row as a new array, in the order of `header`. Dates are epoch milliseconds. */
  *records(): Generator<(number | string)[]> {
    const { key } = this;
    for (const { firstRow, values } of spansOf(this, 1)) yield key ? [key.values[firstRow], ...values] : [...values];
  }
}

interface Origin {
  inputs: string[];
  format: string;
  warnings: Message[];
  /** By `performance.now()`. */
  started: number;
}

export function extractedTable(
  table: Table,
  names: readonly string[],
  origin: Origin,
  key?: KeyColumn,
): ExtractedTable {
  const { inputs, format, warnings, started } = origin;
  const columns = [...names];
  const header = key ? [key.name, ...columns] : columns;
  const provenance = { inputs, format, header, inputRows: table.shape.rows, skippedColumns: [], missingByColumn: [] };
  const timings = { read: performance.now() - started };
  return new ExtractedTable({ table, columns, named: true, droppedRows: 0, provenance, warnings, timings }, key);
}
