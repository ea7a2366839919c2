import type { FloatArray, RunOptions } from '../base/types.js';
import { copyTable } from '../engine/storage/copy.js';
import type { Table } from '../engine/storage/table.js';
import type { Categories, Contents } from './dataset.js';
import { isKept } from './missing.js';
import { valuesOf } from './shards.js';

/** A copy of some of the rows, given in ascending order, with all that is known of them. */
export async function selectRows(contents: Contents, rows: Int32Array, run: RunOptions): Promise<Contents> {
  const { table, label, group, outcome, categories } = contents;
  const select = (column: Categories): Categories => ({ ...column, codes: rows.map((row) => column.codes[row]) });
  return {
    ...contents,
    table: await copyTable(table, { rows }, run),
    keptRows: undefined,
    label: label && select(label),
    group: group && select(group),
    outcome: outcome && { ...outcome, values: Float64Array.from(rows, (row) => outcome.values[row]) },
    categories: categories?.map(select),
  };
}

/** The same, but the other rows count as dropped for missing values. */
export async function keepRows(contents: Contents, rows: Int32Array, run: RunOptions): Promise<Contents> {
  const { table, keptRows: before, group } = contents;
  const keptRows = new Uint8Array(before?.length ?? Math.ceil(table.shape.rows / 8));
  const dropped = group?.values.map((_, code) => group.dropped?.[code] ?? 0) ?? [];
  for (let row = 0, inputRow = 0, next = 0; row < table.shape.rows; row++, inputRow++) {
    while (before && !isKept(before, inputRow)) inputRow++;
    if (rows[next] === row) {
      keptRows[Math.floor(inputRow / 8)] |= 1 << (inputRow % 8);
      next++;
    } else if (group && group.codes[row] >= 0) dropped[group.codes[row]]++;
  }
  const kept = await selectRows(contents, rows, run);
  const droppedRows = contents.droppedRows + table.shape.rows - rows.length;
  return { ...kept, keptRows, droppedRows, group: kept.group && { ...kept.group, dropped } };
}

function pack(values: FloatArray, width: number, columns: Int32Array): void {
  for (let at = 0, out = 0; at < values.length; at += width) {
    for (let index = 0; index < columns.length; index++) values[out++] = values[at + columns[index]];
  }
}

/** Narrows a table in place to these columns, given in ascending order. It consumes `table`. */
export function keepColumns(table: Table, columns: number[]): Table {
  const { arrays, width } = valuesOf(table);
  for (const values of arrays) pack(values, width, Int32Array.from(columns));
  return table.rewritten(columns.length);
}
