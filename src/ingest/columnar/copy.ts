// Copies blocks of numbers into the rows of a shard.
import type { FloatArray } from '../../base/types.js';
import { NUMBER } from '../records/cursor.js';
import type { CollectRequest } from '../table/collect.js';
import type { Blocks } from './cursor.js';
import type { NumberArray } from './vector.js';

const MAX_FLOAT32 = 3.4028234663852886e38;
/** About this many values are written at a time, so that their rows stay in the cache while each column is added. */
const TILE_VALUES = 2 ** 13;
const MIN_TILE_ROWS = 32;

/** `count` values of each row of `source`, from `from` on, go to the features from `to` on. */
export interface Copy {
  source: NumberArray;
  stride: number;
  from: number;
  to: number;
  count: number;
}

/** Undefined unless each feature is a column of numbers that is wanted for nothing else. */
export function copiesOf(
  { blocks }: Blocks,
  { features, layout, reading }: CollectRequest<unknown>,
): Copy[] | undefined {
  const owners = new Int32Array(layout.width).fill(-1);
  for (const [index, { column, width }] of blocks.entries()) owners.fill(index, column, column + width);
  const copies: Copy[] = [];
  for (const [to, feature] of features.entries()) {
    const column = layout.order?.[feature] ?? feature;
    const block = blocks[owners[column]];
    if (block?.content.kind !== 'numbers' || reading.modes[feature] !== NUMBER) return undefined;
    const [source, from, last] = [block.content.values, column - block.column, copies.at(-1)];
    if (last?.source === source && last.from + last.count === from) last.count++;
    else copies.push({ source, stride: block.width, from, to, count: 1 });
  }
  return copies;
}

/** Copies `count` values, each a step after the last. False at one that is missing or beyond `limit`. */
function copyValues(
  source: NumberArray,
  from: number,
  sourceStep: number,
  target: FloatArray,
  to: number,
  targetStep: number,
  count: number,
  limit: number,
): boolean {
  for (let left = count | 0, read = from | 0, write = to | 0; left > 0; left--) {
    const value = source[read];
    if (!(Math.abs(value) <= limit)) return false;
    target[write] = value;
    read = (read + sourceStep) | 0;
    write = (write + targetStep) | 0;
  }
  return true;
}

function limitOf(target: FloatArray): number {
  return target instanceof Float32Array ? MAX_FLOAT32 : Number.MAX_VALUE;
}

function tileRowsOf(width: number): number {
  return Math.max(MIN_TILE_ROWS, Math.floor(TILE_VALUES / width));
}

/** Copies every row. It stops, and is false, at the first value that is missing or that `target` cannot hold. */
export function copyRows(copies: Copy[], rows: number, target: FloatArray, width: number): boolean {
  const [limit, tileRows] = [limitOf(target), tileRowsOf(width)];
  for (let first = 0; first < rows; first += tileRows) {
    const height = Math.min(tileRows, rows - first);
    for (const { source, stride, from, to, count } of copies) {
      const [read, write] = [first * stride + from, first * width + to];
      if (count === stride && count === width) {
        if (!copyValues(source, read, 1, target, write, 1, height * width, limit)) return false;
      } else if (count === 1) {
        if (!copyValues(source, read, stride, target, write, width, height, limit)) return false;
      } else {
        for (let row = 0; row < height; row++) {
          if (!copyValues(source, read + row * stride, 1, target, write + row * width, 1, count, limit)) return false;
        }
      }
    }
  }
  return true;
}

function markIrregular(
  { source, stride, from, to, count }: Copy,
  rows: number,
  limit: number,
  marks: Uint8Array,
): void {
  for (let row = 0, read = from | 0; row < rows; row++, read = (read + stride) | 0) {
    for (let step = 0; step < count; step++) if (!(Math.abs(source[read + step]) <= limit)) marks[to + step] = 1;
  }
}

/** For each feature, 1 if it has a value at which `copyRows` would stop. */
export function findIrregular(copies: Copy[], rows: number, target: FloatArray, width: number): Uint8Array {
  const marks = new Uint8Array(width);
  for (const copy of copies) markIrregular(copy, rows, limitOf(target), marks);
  return marks;
}

function gatherTile(
  { source, stride, from, to, count }: Copy,
  rows: Int32Array,
  first: number,
  end: number,
  target: FloatArray,
  width: number,
): void {
  for (let row = first; row < end; row++) {
    const read = (Math.imul(rows[row], stride) + from) | 0;
    const write = (Math.imul(row, width) + to) | 0;
    for (let step = 0; step < count; step++) {
      const value = source[read + step];
      target[write + step] = value - value === 0 ? value : Number.NaN;
    }
  }
}

/** Copies the listed rows. An infinity is no number, and becomes NaN. */
export function gatherRows(copies: Copy[], rows: Int32Array, target: FloatArray, width: number): void {
  const tileRows = tileRowsOf(width);
  for (let first = 0; first < rows.length; first += tileRows) {
    for (const copy of copies) gatherTile(copy, rows, first, Math.min(first + tileRows, rows.length), target, width);
  }
}
