// From a field's vector to the columns that it fills.
import type { Cell } from '../records/cells.js';
import { ensure, type Scratch } from './scratch.js';
import type { Field } from './slice.js';
import {
  type Lists,
  type Numbers,
  type SparseVectors,
  type Structs,
  type Texts,
  type Vector,
  valueAt,
} from './vector.js';

export interface CellRows {
  kind: 'cells';
  row(index: number): Cell[];
}

/** `width` columns of the source, from `column` on. Numbers are row-major. */
export interface Block {
  column: number;
  width: number;
  content: Numbers | Texts | SparseVectors | CellRows;
}

function lengthAt({ offsets, valid }: Lists, row: number): number {
  return valid?.[row] === 0 ? 0 : offsets[row + 1] - offsets[row];
}

/** Lists of one length are a matrix as they are. Shorter ones are filled up with missing values. */
function toMatrix(lists: Lists, rows: number, width: number, scratch: Scratch): Numbers {
  const { offsets } = lists;
  const items = lists.items as Numbers;
  let row = 0;
  while (row < rows && lengthAt(lists, row) === width) row++;
  if (row === rows) return items;
  const values = scratch.takeFloats(rows * width).fill(Number.NaN);
  for (row = 0; row < rows; row++) {
    const length = lengthAt(lists, row);
    ensure(length <= width, 'a list is longer than its column');
    values.set(items.values.subarray(offsets[row], offsets[row] + length), row * width);
  }
  const { digits } = items;
  return {
    kind: 'numbers',
    values,
    digits: digits && ((at) => digits(offsets[Math.floor(at / width)] + (at % width))),
  };
}

const [SPARSE_TYPE, DENSE_TYPE] = [0, 1];

/** Spark's vectors as a matrix if all are dense, and otherwise as CSR rows. */
function fromSparkVectors(vectors: Structs, rows: number, width: number, scratch: Scratch): Numbers | SparseVectors {
  const [types, sizes] = ['type', 'size'].map((name) => (vectors.fields.get(name) as Numbers).values);
  const [indexLists, valueLists] = ['indices', 'values'].map((name) => vectors.fields.get(name) as Lists);
  if (!vectors.valid && types.every((type) => type === DENSE_TYPE)) return toMatrix(valueLists, rows, width, scratch);
  const [given, { values: stored }] = [(indexLists.items as Numbers).values, valueLists.items as Numbers];
  const [values, indices] = [scratch.takeFloats(stored.length), scratch.takeInts(stored.length)];
  const [offsets, lengths] = [scratch.takeInts(rows + 1).fill(0), scratch.takeInts(rows)];
  for (let row = 0; row < rows; row++) {
    const isNull = vectors.valid?.[row] === 0;
    const isSparse = !isNull && types[row] === SPARSE_TYPE;
    const count = isNull ? 0 : lengthAt(valueLists, row);
    const length = isSparse ? sizes[row] : count;
    ensure(isNull || isSparse || types[row] === DENSE_TYPE, 'a vector is neither sparse nor dense');
    ensure(length <= width && (!isSparse || count === lengthAt(indexLists, row)), 'a sparse vector is broken');
    for (let at = 0; at < count; at++) {
      const index = isSparse ? given[indexLists.offsets[row] + at] : at;
      ensure(index >= 0 && index < length, 'a sparse vector has an index beyond its size');
      indices[offsets[row] + at] = index;
      values[offsets[row] + at] = stored[valueLists.offsets[row] + at];
    }
    offsets[row + 1] = offsets[row] + count;
    lengths[row] = length;
  }
  return { kind: 'sparse', values, indices, offsets, lengths, dimensions: width };
}

/** A list of words is joined by commas, and anything else is JSON. */
function asText(vector: Vector): Texts {
  const text = (row: number): string | null => {
    const value = valueAt(vector, row);
    if (value === null) return null;
    const isFlat = Array.isArray(value) && value.every((item) => typeof item !== 'object' || item === null);
    return isFlat ? value.join() : JSON.stringify(value);
  };
  const isWords = (row: number): boolean => {
    if (vector.kind !== 'list' || lengthAt(vector, row) === 0) return false;
    return vector.items.kind === 'texts' ? vector.items.isWords(vector.offsets[row]) : true;
  };
  return { kind: 'texts', text, isWords };
}

function contentOf(vector: Vector, { spread, width }: Field, rows: number, scratch: Scratch): Block['content'] {
  if (spread === 'text') return asText(vector);
  if (spread === 'vector') return fromSparkVectors(vector as Structs, rows, width, scratch);
  if (spread === 'plain') {
    return vector.kind === 'list' ? toMatrix(vector, rows, width, scratch) : (vector as Block['content']);
  }
  const row = (index: number): Cell[] => {
    const cells = new Array<Cell>(width).fill(null);
    spread.spread(valueAt(vector, index), cells);
    return cells;
  };
  return { kind: 'cells', row };
}

export function toBlock(vector: Vector, field: Field, rows: number, scratch: Scratch): Block {
  return { column: field.column, width: field.width, content: contentOf(vector, field, rows, scratch) };
}
