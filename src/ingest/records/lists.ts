import type { VectorCell } from './source.js';

/** The columns `name[0]` to `name[length − 1]`, from `start` on. */
export interface ListColumn {
  name: string;
  start: number;
  length: number;
  /** Whether the input has it as the text of one cell. */
  inCell: boolean;
}

export function listsOf(columns: readonly string[], vectors: readonly VectorCell[] = []): ListColumn[] {
  const lists: ListColumn[] = [];
  for (const [start, column] of columns.entries()) {
    if (!column.endsWith('[0]')) continue;
    const name = column.slice(0, -'[0]'.length);
    let length = 1;
    while (columns[start + length] === `${name}[${length}]`) length++;
    lists.push({ name, start, length, inCell: vectors.some((vector) => vector.start === start) });
  }
  return lists;
}

/** The columns, with each list that came from a cell as one. */
export function unspread(columns: readonly string[], lists: readonly ListColumn[]): string[] {
  const names = [...columns];
  for (const { name, start, length, inCell } of lists.toReversed()) if (inCell) names.splice(start, length, name);
  return names;
}
