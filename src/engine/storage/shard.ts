import { arrayType, bytesPerValue, type FloatArray } from '../../base/types.js';
import type { Arena } from '../../kernel/arena.js';
import { currentBuffer } from '../../kernel/instantiate.js';
import type { Shape, Slot } from '../task.js';

export type RowFormat = Omit<Shape, 'rows'>;

/** A range of rows in one memory. */
export interface Shard {
  arena: Arena;
  /** What it counts for against the arena's limit. */
  load: number;
  rows: number;
  addresses: Map<Slot, number>;
}

/** Room for rows, as plain data that a worker can be sent. */
export interface ShardSpace extends RowFormat {
  memory: WebAssembly.Memory;
  memoryBytes: number;
  capacity: number;
  valuesAddress: number;
  weightsAddress: number;
}

export function rowBytes({ dimensions, precision }: Omit<RowFormat, 'weighted'>): number {
  return dimensions * bytesPerValue(precision);
}

/** Views to write rows through, on any thread. Take them afresh after anything else has been allocated. */
export function viewSpace(space: ShardSpace): { values: FloatArray; weights?: Float64Array } {
  const buffer = currentBuffer(space.memory, space.memoryBytes);
  return {
    values: new (arrayType(space.precision))(buffer, space.valuesAddress, space.capacity * space.dimensions),
    weights: space.weighted ? new Float64Array(buffer, space.weightsAddress, space.capacity) : undefined,
  };
}
