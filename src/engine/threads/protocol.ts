import type { ErrorCode } from '../../base/error.js';
import type { Message } from '../../base/message.js';
import type { Shape, Slot } from '../task.js';

/** Where a shard lies. */
export interface ShardPlace {
  firstRow: number;
  rows: number;
  addresses: Map<Slot, number>;
}

/** The shards that lie in one memory. */
export interface Region {
  arena: number;
  memory: WebAssembly.Memory;
  memoryBytes: number;
  /** The first thread's scratch; each further thread's follows at `scratchStride`. */
  scratch: number;
  shards: ShardPlace[];
}

export interface Pass {
  task: string;
  request: unknown;
  shape: Shape;
  regions: Region[];
  bytesPerRow: Map<Slot, number>;
  blockRows: number;
  scratchStride: number;
  threads: number;
  /** Shared by the threads: a stop flag, then for each region and thread the blocks taken from its slice. */
  control: Int32Array;
}

export const STOP_FLAG = 0;

export type Order =
  | { kind: 'start'; module: WebAssembly.Module; wide: boolean }
  | { kind: 'pass'; pass: Pass; thread: number }
  | { kind: 'job'; job: string; request: unknown };

export interface Call {
  id: number;
  order: Order;
}

export interface Reply {
  id: number;
  result?: unknown;
  error?: { code: ErrorCode; message: Message };
}

/** The buffers of a result's own large arrays, which can move between threads instead of being copied. */
export function movableBuffers(value: unknown, depth: number = 2): ArrayBuffer[] {
  if (ArrayBuffer.isView(value)) {
    const whole = value.byteLength >= 2 ** 16 && value.byteLength === value.buffer.byteLength;
    return whole && value.buffer instanceof ArrayBuffer ? [value.buffer] : [];
  }
  if (depth === 0 || typeof value !== 'object' || value === null || Array.isArray(value)) return [];
  return [...new Set(Object.values(value).flatMap((field) => movableBuffers(field, depth - 1)))];
}
