// Rebuilds nested values from the levels of their columns. Within lists nested `r` deep whose items exist from the
// definition level `d`, a field has a slot at each entry with a repetition level of at most r and a definition level of
// at least d. The slot is null if that level is below the field's own.
import { decodeVariantColumn } from 'hyparquet/src/variant.js';
import { bufferOf, ensure, type Scratch } from '../scratch.js';
import type { Decoding } from '../slice.js';
import { type StoredValues, toVector, type ValueType } from '../values.js';
import { type Lists, type Structs, type Vector, valueAt } from '../vector.js';
import { type Entries, readEntries } from './column.js';
import { gather } from './encodings.js';
import { forEachRowStart } from './hybrid.js';
import type { Chunk } from './pages.js';
import { leavesOf, type ParquetNode } from './schema.js';

export interface ParquetPlan {
  format: 'parquet';
  node: ParquetNode;
  /** Within the row group. */
  firstRow: number;
  /** One for each of the node's leaves. */
  chunks: Chunk[];
}

/** Where a field has its `count` slots. */
interface Slots {
  count: number;
  repetition: number;
  definition: number;
}

function validity(entries: Entries, slots: Slots, level: number, scratch: Scratch): Uint8Array | undefined {
  const { count, repetitions, definitions } = entries;
  if (!definitions) return undefined;
  const valid = scratch.take(slots.count);
  let slot = 0;
  for (let at = 0; at < count; at++) {
    if (definitions[at] < slots.definition || (repetitions && repetitions[at] > slots.repetition)) continue;
    valid[slot++] = Number(definitions[at] >= level);
  }
  ensure(slot === slots.count, 'the parts of a nested column disagree');
  return valid.includes(0) ? valid : undefined;
}

function listOffsets(entries: Entries, slots: Slots, list: ParquetNode, isInnermost: boolean): Int32Array {
  const { count, definitions } = entries;
  const repetitions = entries.repetitions as Uint8Array;
  const offsets = new Int32Array(slots.count + 1);
  let [slot, items] = [0, 0];
  if (!definitions && slots.repetition === 0 && isInnermost) {
    forEachRowStart(repetitions, (entry) => {
      offsets[slot++] = entry;
    });
    items = count;
  } else {
    for (let at = 0; at < count; at++) {
      const definition = definitions ? definitions[at] : 255;
      if (repetitions[at] <= slots.repetition && definition >= slots.definition) offsets[slot++] = items;
      if (repetitions[at] <= list.repetition && definition > list.definition) items++;
    }
  }
  ensure(slot === slots.count, 'the parts of a nested column disagree');
  offsets[slot] = items;
  return offsets;
}

/** Spreads the values that are there over all the slots. A null gets some other value's bytes. */
function withNulls(values: StoredValues, valid: Uint8Array, scratch: Scratch): StoredValues {
  const { length } = valid;
  const indices = scratch.borrowInts('indices', length);
  let present = 0;
  for (let slot = 0; slot < length; slot++) indices[slot] = valid[slot] ? present++ : 0;
  ensure(present === values.length, 'a page is broken');
  const { bytes, width, bounds } = values;
  if (!bounds) {
    const spread = scratch.take(length * width);
    gather(bytes, width, indices, spread);
    return { length, bytes: spread, width, valid };
  }
  const [starts, ends] = [bounds.starts, bounds.ends].map((source) => {
    const spread = scratch.takeInts(length);
    gather(bufferOf(source), 4, indices, bufferOf(spread));
    return spread;
  });
  return { length, bytes, width, bounds: { starts, ends }, valid };
}

/** `columns` has the entries of the node's leaves, and loses them. */
function assemble(node: ParquetNode, slots: Slots, columns: Entries[], scratch: Scratch): Vector {
  const [entries] = columns;
  const valid = validity(entries, slots, node.definition, scratch);
  if (node.kind === 'leaf') {
    columns.shift();
    const values = valid ? withNulls(entries.values, valid, scratch) : entries.values;
    ensure(values.length === slots.count, 'a column does not hold the stated number of rows');
    return toVector(values, node.type as ValueType, scratch);
  }
  if (node.kind === 'struct') {
    const fields = new Map(node.children.map((child) => [child.name, assemble(child, slots, columns, scratch)]));
    const structs: Structs = { kind: 'struct', valid, fields };
    if (!node.isVariant) return structs;
    return {
      kind: 'objects',
      value: (row) => (valid?.[row] === 0 ? null : decodeVariantColumn(valueAt(structs, row, true))),
    };
  }
  const offsets = listOffsets(entries, slots, node, leavesOf(node)[0].maxRepetition === node.repetition);
  const inner = { count: offsets[slots.count], repetition: node.repetition, definition: node.definition + 1 };
  return { kind: node.kind, offsets, valid, items: assemble(node.children[0], inner, columns, scratch) } as Lists;
}

export function decodeParquet({ node, firstRow, chunks }: ParquetPlan, rows: number, decoding: Decoding): Vector {
  const columns = leavesOf(node).map((leaf, at) => readEntries(leaf, chunks[at], firstRow, firstRow + rows, decoding));
  return assemble(node, { count: rows, repetition: 0, definition: 0 }, columns, decoding.scratch);
}
