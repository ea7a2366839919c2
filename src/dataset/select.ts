import type { RunOptions } from '../base/types.js';
import { copyTable } from '../engine/storage/copy.js';
import type { Categories, Contents } from './dataset.js';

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
