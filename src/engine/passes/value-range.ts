import { range } from '../../base/lists.js';
import { arrayType } from '../../base/types.js';
import type { Extent } from '../../kernel/folds.js';
import { writeFloats } from '../../kernel/layout.js';
import { type Block, type Slice, type Slot, type Task, WEIGHTS } from '../task.js';
import { defineTask, rowNanos, type View } from './define.js';

/** A value that cannot be clustered. The column is −1 for a weight. */
export interface InvalidValue {
  row: number;
  column: number;
  value: number;
}

export interface ValueRange {
  values: Extent;
  weights: Extent;
  /** The first in row order. */
  invalid?: InvalidValue;
}

const EXTENT_BYTES = 96;

function readExtent(buffer: ArrayBuffer, address: number): Extent {
  const [largest, smallest] = new Float64Array(buffer, address, 2);
  const [low, high] = new Int32Array(buffer, address + 16, 2);
  const trailingZeros = (bits: number): number => 31 - Math.clz32(bits & -bits);
  return { largest, smallest, unusedBits: low ? trailingZeros(low) : 32 + trailingZeros(high | (1 << 20)) };
}

function mergeExtents(left: Extent, right: Extent): Extent {
  return {
    largest: Math.max(left.largest, right.largest),
    smallest: Math.min(left.smallest, right.smallest),
    unusedBits: Math.min(left.unusedBits, right.unusedBits),
  };
}

function earlier(left?: InvalidValue, right?: InvalidValue): InvalidValue | undefined {
  return left && !(right && right.row < left.row) ? left : right;
}

function findBadValue({ buffer, shape }: Slice, block: Block, slot: Slot): InvalidValue {
  const { dimensions, precision } = shape;
  const values = new (arrayType(precision))(buffer, block.address(slot), block.rows * dimensions);
  const index = values.findIndex((value) => !Number.isFinite(value));
  return { row: block.firstRow + Math.floor(index / dimensions), column: index % dimensions, value: values[index] };
}

function findBadWeight({ buffer }: Slice, block: Block): InvalidValue | undefined {
  const weights = new Float64Array(buffer, block.address(WEIGHTS), block.rows);
  for (let row = 0; row < block.rows; row++) {
    if (!(weights[row] >= 0 && weights[row] < Infinity))
      return { row: block.firstRow + row, column: -1, value: weights[row] };
  }
  return undefined;
}

/** The range of the values in a slot and of the weights. Given a whole view, it writes the int16 copy as it goes. */
export const valueRangeTask: Task<View | { values: Slot }, ValueRange> = defineTask({
  name: 'valueRange',
  plan: (request, shape) => ({
    nanosPerRow: 'frame' in request ? 6 + rowNanos(shape) : rowNanos(shape) / 2,
    blockRows: Math.ceil(2 ** 15 / shape.dimensions),
  }),
  scratch: (_, { dimensions }, kernel) => ({
    values: EXTENT_BYTES,
    weights: EXTENT_BYTES,
    origin: dimensions * 8,
    work: kernel.quantizeWorkBytes(dimensions),
  }),
  run(slice, request, at, isFloat32): ValueRange {
    const { kernel, buffer, shape } = slice;
    const view = 'frame' in request ? request : undefined;
    if (view) writeFloats(buffer, at.origin, view.frame.origin);
    for (const extent of [at.values, at.weights]) writeFloats(buffer, extent, [0, Infinity, 0]);
    let invalid: InvalidValue | undefined;
    for (const block of slice.blocks) {
      if (invalid && invalid.row < block.firstRow) continue;
      const rows = block.address(request.values);
      if (view)
        kernel.quantize(
          isFloat32,
          rows,
          block.rows,
          shape.dimensions,
          at.origin,
          view.frame.scale,
          block.address(view.quantized),
          at.work,
        );
      if (!kernel.widenRange(isFloat32, rows, block.rows * shape.dimensions, at.values)) {
        invalid = findBadValue(slice, block, request.values);
      }
      if (!shape.weighted) continue;
      kernel.widenRange(false, block.address(WEIGHTS), block.rows, at.weights);
      invalid = earlier(invalid, findBadWeight(slice, block));
    }
    return { values: readExtent(buffer, at.values), weights: readExtent(buffer, at.weights), invalid };
  },
  merge: (left, right) => ({
    values: mergeExtents(left.values, right.values),
    weights: mergeExtents(left.weights, right.weights),
    invalid: earlier(left.invalid, right.invalid),
  }),
});

const EXPONENT_FIELDS = 2048;

/** The binary exponents, in ascending order, of the values other than 0 in a slot of rows or in WEIGHTS. */
export const exponentsTask: Task<{ slot: Slot }, number[]> = defineTask({
  name: 'exponents',
  plan: (_, shape) => ({ nanosPerRow: 2 * rowNanos(shape) }),
  scratch: () => ({ seen: EXPONENT_FIELDS }),
  run({ kernel, buffer, blocks, shape }, { slot }, at, isFloat32): number[] {
    const seen = new Uint8Array(buffer, at.seen, EXPONENT_FIELDS).fill(0);
    for (const { address, rows } of blocks) {
      if (slot === WEIGHTS) kernel.markExponents(false, address(slot), rows, at.seen);
      else kernel.markExponents(isFloat32, address(slot), rows * shape.dimensions, at.seen);
    }
    return range(EXPONENT_FIELDS - 1).flatMap((field) => (seen[field] ? [Math.max(field, 1) - 1023] : []));
  },
  merge: (left, right) => [...new Set([...left, ...right])].sort((first, second) => first - second),
});
