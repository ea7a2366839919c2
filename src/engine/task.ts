import type { Precision, RunOptions } from '../base/types.js';
import type { Kernel } from '../kernel/exports.js';

/** Names an array with a fixed number of bytes for each row, which lives beside the rows. */
export type Slot = number;
/** The rows themselves, row-major, in the storage precision. */
export const VALUES: Slot = 0;
/** One float64 a row. Unweighted rows have none. */
export const WEIGHTS: Slot = 1;

export interface Shape {
  rows: number;
  dimensions: number;
  precision: Precision;
  weighted: boolean;
}

/** Consecutive rows of one shard. */
export interface Block {
  /** The number of its first row in the whole data set. */
  firstRow: number;
  rows: number;
  /** Where the first row's bytes of a slot lie, or 0 if there is no such slot. */
  address(slot: Slot): number;
}

/** One thread's share of one memory. */
export interface Slice {
  shape: Shape;
  kernel: Kernel;
  buffer: ArrayBuffer;
  /** The address of `scratchBytes` bytes for this thread alone. They are not cleared. */
  scratch: number;
  /** Can be walked once. Which blocks it yields, and in what order, differs from run to run. */
  blocks: Iterable<Block>;
}

export interface Plan {
  /** A rough cost, which decides whether workers are worth waking. */
  nanosPerRow: number;
  /** The most rows in a block: 4,096 by default, and `Infinity` for whole shards. */
  blockRows?: number;
  scratchBytes?: number;
}

/**
 * One kind of pass over the rows. Requests and results are plain data. The merged result must not depend on how the
 * rows were divided or on the order of merging: sum exactly, and key anything else by row number.
 */
export interface Task<Request, Result> {
  name: string;
  plan(request: Request, shape: Shape, kernel: Kernel): Plan;
  run(slice: Slice, request: Request): Result;
  /** May change and return either argument. */
  merge(left: Result, right: Result, request: Request): Result;
}

/** Work for one worker that is not a pass over rows, such as scanning a range of a file. */
export interface Job<Request, Result> {
  name: string;
  run(request: Request): Result | Promise<Result>;
}

export type AnyTask = Task<never, unknown>;
export type AnyJob = Job<never, unknown>;

/** What sparse rows do in their own way. src/sparse/methods.ts lists it. */
// biome-ignore lint/suspicious/noEmptyInterface: it is declared in full where it is implemented.
export interface SparseMethods {}

/** Rows that answer passes. This is all that `cluster` knows of them, whether they are local or on a Spark cluster. */
export interface Engine {
  readonly shape: Shape;
  readonly sparse?: SparseMethods;
  run<Request, Result>(task: Task<Request, Result>, request: Request, options?: RunOptions): Promise<Result>;
  /** A new slot, not cleared. */
  allocate(bytesPerRow: number): Promise<Slot>;
  release(slot: Slot): void;
}
