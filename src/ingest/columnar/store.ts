// Stores a slice's rows in a shard. Where no row can be left out, its numbers are copied a column or a list at a time, and
// only the other columns are walked row by row.
import type { FloatArray } from '../../base/types.js';
import { viewSpace } from '../../engine/storage/shard.js';
import { NUMBER } from '../records/cursor.js';
import { type BatchResult, type CollectRequest, collect, type Decoded } from '../table/collect.js';
import { BlockCursor, type Blocks } from './cursor.js';
import { decodeSlice } from './decode.js';
import { threadScratch } from './scratch.js';
import type { Slice } from './slice.js';
import type { NumberArray } from './vector.js';

const MAX_FLOAT32 = 3.4028234663852886e38;
/** About this many values are written at a time, so that their rows stay in the cache while each column is added. */
const TILE_VALUES = 2 ** 13;
const MIN_TILE_ROWS = 32;

/** `count` values of each row of `source`, from `from` on, go to the features from `to` on. */
interface Copy {
  source: NumberArray;
  stride: number;
  from: number;
  to: number;
  count: number;
}

/** Undefined unless each feature is a column of numbers that is wanted for nothing else. */
function copiesOf({ blocks }: Blocks, { features, layout, reading }: CollectRequest<Slice>): Copy[] | undefined {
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

function copyRows(copies: Copy[], rows: number, target: FloatArray, width: number): boolean {
  const limit = target instanceof Float32Array ? MAX_FLOAT32 : Number.MAX_VALUE;
  const tileRows = Math.max(MIN_TILE_ROWS, Math.floor(TILE_VALUES / width));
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

/** Undefined if the rows must be taken one at a time. */
function storeInBulk(data: Blocks, request: CollectRequest<Slice>, batch: Decoded): BatchResult | undefined {
  const { features, reading, roles, space } = request;
  if (roles.filters.length > 0 || reading.naValues.length > 0) return undefined;
  const copies = copiesOf(data, request);
  if (!copies || !copyRows(copies, data.rows, viewSpace(space).values, features.length)) return undefined;
  const modes = reading.modes.slice();
  for (const column of features) if (column !== roles.weight && column !== roles.outcome) modes[column] = 0;
  const result = collect({ ...request, batch, features: new Int32Array(0), reading: { ...reading, modes } });
  return result.stored === data.rows ? result : undefined;
}

export function storeSlice(request: CollectRequest<Slice>): BatchResult {
  const scratch = threadScratch();
  const data = decodeSlice(request.batch, scratch);
  const batch: Decoded = { cursor: (layout, reading) => new BlockCursor(data, layout, reading) };
  return storeInBulk(data, request, batch) ?? collect({ ...request, batch });
}
