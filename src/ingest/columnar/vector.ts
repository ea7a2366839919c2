// The decoded values of one column for some rows, laid out as in Arrow whichever format they came from.
import type { Cell } from '../records/cells.js';

export type NumberArray = Float64Array | Float32Array | Int32Array;

export interface Numbers {
  kind: 'numbers';
  /** NaN where there is no value. */
  values: NumberArray;
  /** For 64-bit integers, the digits of one that `values` had to round. */
  digits?(index: number): string;
}

export interface Texts {
  kind: 'texts';
  text(index: number): string | null;
  /** True only where the text is surely neither a number nor a usual spelling of a missing value. Cheaper than `text`. */
  isWords(index: number): boolean;
  /** The bytes behind a text that was stored as bytes. */
  bytes?(index: number): Uint8Array | null;
}

export interface Lists {
  kind: 'list' | 'map';
  /** List i has the items from `offsets[i]` up to `offsets[i + 1]`. Those of a map are structs of a key and a value. */
  offsets: Int32Array;
  /** 0 for each list that is null. Absent if none is. */
  valid?: Uint8Array;
  items: Vector;
}

export interface Structs {
  kind: 'struct';
  valid?: Uint8Array;
  fields: Map<string, Vector>;
}

/** Rows as SciPy's CSR `data`, `indices` and `indptr`. Values at the same index of a row add up. */
export interface SparseRows {
  values: NumberArray;
  indices: Int32Array;
  offsets: Int32Array;
  dimensions: number;
}

export interface SparseVectors extends SparseRows {
  kind: 'sparse';
  /** Each row's own length, 0 for a null. The columns from there on are missing. Absent if all have `dimensions`. */
  lengths?: Int32Array;
}

/** Values of any shape, made one at a time. */
export interface Objects {
  kind: 'objects';
  value(index: number): unknown;
}

export type Vector = Numbers | Texts | Lists | Structs | SparseVectors | Objects;

export function numberCell({ values, digits }: Pick<Numbers, 'values' | 'digits'>, index: number): Cell {
  const value = values[index];
  if (Number.isNaN(value)) return null;
  return digits && !Number.isSafeInteger(value) ? digits(index) : value;
}

/** Writes one sparse row over all of `target`. */
export function spreadSparse(rows: SparseVectors, row: number, target: Float64Array): void {
  const { values, indices, offsets, lengths } = rows;
  target.fill(0);
  if (lengths) target.fill(Number.NaN, lengths[row]);
  for (let at = offsets[row]; at < offsets[row + 1]; at++) target[indices[at]] += values[at];
}

/** One entry as JSON would have it. With `asBytes`, text that was stored as bytes stays so. */
export function valueAt(vector: Vector, index: number, asBytes = false): unknown {
  if (vector.kind === 'numbers') return numberCell(vector, index);
  if (vector.kind === 'texts') return asBytes && vector.bytes ? vector.bytes(index) : vector.text(index);
  if (vector.kind === 'objects') return vector.value(index);
  if (vector.kind === 'sparse') {
    const dense = new Float64Array(vector.dimensions);
    spreadSparse(vector, index, dense);
    return dense;
  }
  if (vector.valid?.[index] === 0) return null;
  if (vector.kind === 'struct') {
    return Object.fromEntries([...vector.fields].map(([name, field]) => [name, valueAt(field, index, asBytes)]));
  }
  const items: unknown[] = [];
  for (let at = vector.offsets[index]; at < vector.offsets[index + 1]; at++) {
    items.push(valueAt(vector.items, at, asBytes) ?? (vector.items.kind === 'numbers' ? Number.NaN : null));
  }
  if (vector.kind === 'list') return items;
  return Object.fromEntries(items.map((entry) => Object.values(entry as object) as [string, unknown]));
}
