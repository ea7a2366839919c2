import { ensure, viewOf } from '../scratch.js';
import type { Decoding } from '../slice.js';
import { type StoredValues, storageBytes, toNumbers, toVector, type ValueType } from '../values.js';
import type { Lists, Numbers, Texts, Vector } from '../vector.js';
import { type ArrowArray, type ArrowPlan, readBits, readBuffer, readOffsets, readValidity } from './buffers.js';
import type { ArrowNode } from './schema.js';

/** Some rows of an array. `valid` has 0 for each that is null, or lies under a null. */
interface Rows {
  first: number;
  count: number;
  valid?: Uint8Array;
}

/** A view is 16 bytes: a length, then text up to this long, or else a prefix, the number of a buffer and a position. */
const MAX_INLINE_BYTES = 12;

function readViews(array: ArrowArray, { first, count, valid }: Rows, decoding: Decoding): StoredValues {
  const { scratch } = decoding;
  const views = readBuffer(array, 1, 16 * first, 16 * (first + count), decoding);
  const view = viewOf(views);
  const lengthOf = (row: number): number => (valid?.[row] === 0 ? 0 : view.getUint32(16 * row, true));
  // Of each buffer, the part that these rows use, and where that will be put.
  const parts = array.buffers.slice(2).map(() => ({ start: Infinity, end: 0, place: 0 }));
  const partOf = (row: number): (typeof parts)[number] => parts[view.getInt32(16 * row + 8, true)];
  const positionOf = (row: number): number => view.getInt32(16 * row + 12, true);
  for (let row = 0; row < count; row++) {
    if (lengthOf(row) <= MAX_INLINE_BYTES) continue;
    const part = partOf(row);
    part.start = Math.min(part.start, positionOf(row));
    part.end = Math.max(part.end, positionOf(row) + lengthOf(row));
  }
  const pieces = [views];
  let total = views.length;
  for (const [index, part] of parts.entries()) {
    if (part.start === Infinity) continue;
    pieces.push(readBuffer(array, 2 + index, part.start, part.end, decoding));
    part.place = total - part.start;
    total += part.end - part.start;
  }
  const [starts, ends] = [scratch.takeInts(count), scratch.takeInts(count)];
  for (let row = 0; row < count; row++) {
    starts[row] = lengthOf(row) <= MAX_INLINE_BYTES ? 16 * row + 4 : partOf(row).place + positionOf(row);
    ends[row] = starts[row] + lengthOf(row);
  }
  return { length: count, bytes: Buffer.concat(pieces), width: 0, bounds: { starts, ends }, valid };
}

function readStored({ layout, width }: ArrowNode, array: ArrowArray, rows: Rows, decoding: Decoding): StoredValues {
  const { first, count: length, valid } = rows;
  if (layout === 'views') return readViews(array, rows, decoding);
  if (layout === 'bits') return { length, width, valid, bytes: readBits(array, 1, first, length, decoding) };
  if (layout === 'fixed') {
    return { length, width, valid, bytes: readBuffer(array, 1, first * width, (first + length) * width, decoding) };
  }
  const { base, offsets } = readOffsets(array, width, first, length, decoding);
  const bytes = readBuffer(array, 2, base, base + offsets[length], decoding);
  return { length, width: 0, valid, bytes, bounds: { starts: offsets, ends: offsets.subarray(1) } };
}

function lookUp(node: ArrowNode, array: ArrowArray, rows: Rows, decoding: Decoding): Numbers | Texts {
  const { storage } = node.dictionary as Required<ArrowNode>['dictionary'];
  const stored = readStored({ ...node, layout: 'fixed', width: storageBytes(storage) }, array, rows, decoding);
  const indices = toNumbers(stored, storage, decoding.scratch).values;
  const parts = array.dictionary ?? [];
  const size = parts.reduce((total, { length }) => total + length, 0);
  ensure(!indices.some((index) => index < 0 || index >= size), 'a row refers to a value that its dictionary lacks');
  const plain = { ...node, dictionary: undefined };
  const vectors = parts.map((part) => decode(plain, part, { first: 0, count: part.length }, decoding));
  /** Asks the part of the dictionary that holds a row's value. */
  function at<Part, Result>(row: number, ask: (part: Part, index: number) => Result, ifNull: Result): Result {
    let index = indices[row];
    if (Number.isNaN(index)) return ifNull;
    let part = 0;
    while (index >= parts[part].length) index -= parts[part++].length;
    return ask(vectors[part] as Part, index);
  }
  if (vectors[0]?.kind === 'texts') {
    return {
      kind: 'texts',
      text: (row) => at(row, (part: Texts, index) => part.text(index), null),
      isWords: (row) => at(row, (part: Texts, index) => part.isWords(index), false),
    };
  }
  const numberAt = (row: number): number => at(row, (part: Numbers, index) => part.values[index], Number.NaN);
  const digits = (row: number): string => at(row, (part: Numbers, index) => part.digits?.(index) ?? '', '');
  const values = new Float64Array(rows.count).map((_, row) => numberAt(row));
  return { kind: 'numbers', values, digits: (vectors[0] as Numbers | undefined)?.digits && digits };
}

function both(outer: Uint8Array | undefined, own: Uint8Array | undefined): Uint8Array | undefined {
  return outer && own ? own.map((isValid, row) => isValid & outer[row]) : (outer ?? own);
}

function decode(node: ArrowNode, array: ArrowArray, within: Rows, decoding: Decoding): Vector {
  const { first, count } = within;
  const { layout, width, children } = node;
  const { scratch } = decoding;
  ensure(first >= 0 && first + count <= array.length, 'the parts of a nested column disagree');
  if (layout === 'nulls') return { kind: 'numbers', values: scratch.takeFloats(count).fill(Number.NaN) };
  const valid = both(within.valid, readValidity(array, first, count, decoding));
  const rows = { first, count, valid };
  if (node.dictionary) return lookUp(node, array, rows, decoding);
  if (node.kind === 'leaf') return toVector(readStored(node, array, rows, decoding), node.type as ValueType, scratch);
  if (node.kind === 'struct') {
    const fields = new Map(
      children.map((child, at) => [child.name, decode(child, array.children[at], rows, decoding)]),
    );
    return { kind: 'struct', valid, fields };
  }
  const { base, offsets } =
    layout === 'list'
      ? readOffsets(array, width, first, count, decoding)
      : { base: first * width, offsets: new Int32Array(count + 1).map((_, row) => row * width) };
  const items = decode(children[0], array.children[0], { first: base, count: offsets[count] }, decoding);
  return { kind: node.kind, offsets, valid, items } as Lists;
}

export function decodeArrow({ node, array, masks, firstRow }: ArrowPlan, count: number, decoding: Decoding): Vector {
  const valid = masks.map((mask) => readValidity(mask, firstRow, count, decoding)).reduce(both, undefined);
  return decode(node, array, { first: firstRow, count, valid }, decoding);
}
