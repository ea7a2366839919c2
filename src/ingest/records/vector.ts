import type { Cell } from './cells.js';
import type { VectorCell } from './source.js';

/** What NumPy and PyTorch print in place of the middle of a long vector. */
export const ELLIPSIS = '...';

/** `[…]`, bare or as `array([…], dtype=float32)` or `tensor([…])`; `[[…]]` for a batch of one; PostgreSQL's `{…}`. */
const BRACKETS = /^(?:(?:array|tensor)\()?\[(?:([^[\]]*)|\[([^[\]]*)\])\](?:(?:,[^[\]]*)?\))?$|^\{([^{}]*)\}$/;
const OPENING = /^\s*(?:[[{]|array\(|tensor\()/;
/** NumPy 2 prints a list of its scalars as `[np.float32(0.1), …]`. */
const WRAPPED = /^np\.\w+\((.*)\)$|^'(.*)'$|^"(.*)"$/;
const NUMERAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const STAND_IN = /^(?:-?nan|none|null|na|-?inf(?:inity)?|\.\.\.)$/i;

function itemOf(written: string): string | number {
  const text = written.trim();
  if (NUMERAL.test(text)) return Number(text);
  const inner = text.replace(WRAPPED, '$1$2$3');
  return NUMERAL.test(inner) ? Number(inner) : inner;
}

/** The elements of a cell that is written as a list, with commas or with spaces. Its decimal mark is always a dot. */
export function vectorItems(cell: Cell | undefined): (string | number)[] | undefined {
  const match = typeof cell === 'string' && OPENING.test(cell) && BRACKETS.exec(cell.trim());
  if (!match) return undefined;
  const inside = (match[1] ?? match[2] ?? match[3]).trim();
  const items = inside.split(inside.includes(',') ? ',' : /\s+/);
  if (items.at(-1) === '') items.pop();
  return items.map(itemOf);
}

/** Whether a cell is a list of numbers. One alone, as in `[3]`, is more often the mark of a footnote. */
export function isVector(cell: Cell | undefined): boolean {
  const items = vectorItems(cell) ?? [];
  const isNumber = (item: string | number): boolean => typeof item === 'number';
  return items.length > 1 && items.some(isNumber) && items.every((item) => isNumber(item) || STAND_IN.test(`${item}`));
}

/** A record with a cell for each element of its vectors. A cell that is no list stands for its first element. */
export function spreadRecord(
  cells: ArrayLike<Cell>,
  vectors: readonly VectorCell[],
  check?: (vector: VectorCell, items: Cell[]) => void,
): Cell[] {
  const record: Cell[] = [];
  let next = 0;
  for (const vector of vectors) {
    for (; next < vector.cell; next++) record.push(cells[next] ?? null);
    const cell = cells[next++] ?? null;
    const items = vectorItems(cell) ?? [cell];
    check?.(vector, items);
    for (let index = 0; index < vector.length; index++) record.push(items[index] ?? null);
  }
  for (; next < cells.length; next++) record.push(cells[next]);
  return record;
}

/** For each column, the cell of the input's record that it comes from. */
export function cellsOfColumns(width: number, vectors: readonly VectorCell[]): number[] {
  const lengths = new Map(vectors.map(({ cell, length }) => [cell, length]));
  return Array.from({ length: width }, (_, cell) => new Array<number>(lengths.get(cell) ?? 1).fill(cell)).flat();
}
