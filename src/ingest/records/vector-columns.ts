import { Scanner } from '../csv/scanner.js';
import { checkWidth } from '../limits.js';
import { type Cell, cellText, missingSpellings } from './cells.js';
import { RecordCursor } from './cursor.js';
import { columnNames, type RecordLayout, type Source, type VectorCell } from './source.js';
import { isVector, vectorItems } from './vector.js';

/** Vectors are long, so few rows are looked at. A longer one further down costs a second reading. */
const ROWS_TRIED = 50;

/**
 * The longest of a column's vectors, or 0 if it does not hold vectors. Lists of all lengths, such as the ids of each
 * row's tags, are not vectors.
 */
function vectorLength(cells: Cell[]): number {
  const counts = new Map<number, number>();
  for (const cell of cells) {
    const length = isVector(cell) ? vectorItems(cell)?.length : undefined;
    if (length) counts.set(length, (counts.get(length) ?? 0) + 1);
  }
  return 2 * Math.max(0, ...counts.values()) >= cells.length ? Math.max(0, ...counts.keys()) : 0;
}

/** The longest list in each cell of all the records, where that is more than `lengths` says. */
async function longestLists(source: Source, layout: RecordLayout, lengths: number[]): Promise<number[]> {
  const longest = [...lengths];
  const reading = { modes: new Uint8Array(lengths.length), marks: lengths.map(() => undefined), naValues: [] };
  for await (const batch of source.batches({ spare: [] })) {
    if (!('bytes' in batch || 'records' in batch)) break;
    const cursor = 'bytes' in batch ? new Scanner(batch, layout, reading) : new RecordCursor(batch, layout, reading);
    while (cursor.next()) {
      for (const [cell, text] of cursor.cells().entries()) {
        if (lengths[cell] > 0) longest[cell] = Math.max(longest[cell], vectorItems(text)?.length ?? 0);
      }
    }
  }
  return longest;
}

/** Gives a hand-made table a column for each element of a vector in a cell, named as for a list in JSON. */
export function spreadVectors(source: Source): Source {
  const { columns, layout, sample } = source;
  if (!layout?.byHand) return source;
  const missing = missingSpellings(['[]']);
  const lengths = columns.map((_, cell) => {
    const cells: Cell[] = [];
    for (let row = 0; row < sample.length && cells.length < ROWS_TRIED; row++) {
      if (!missing.has(cellText(sample[row][cell]).trim())) cells.push(sample[row][cell]);
    }
    return vectorLength(cells);
  });
  if (!lengths.some(Boolean)) return source;

  const spread = (counts: number[]): void => {
    const total = counts.reduce((sum, count) => sum + Math.max(count, 1), 0);
    checkWidth(total, source.name);
    const names: string[] = [];
    const vectors: VectorCell[] = [];
    for (const [cell, name] of columns.entries()) {
      if (counts[cell] === 0) names.push(name);
      else vectors.push({ name, cell, start: names.length, length: counts[cell] });
      for (let index = 0; index < counts[cell]; index++) names.push(`${name}[${index}]`);
    }
    source.columns = columnNames(names);
    source.layout = { ...layout, vectors };
  };
  spread(lengths);
  source.widen = async (): Promise<boolean> => {
    const width = source.columns.length;
    spread(await longestLists(source, layout, lengths));
    return source.columns.length > width;
  };
  return source;
}
