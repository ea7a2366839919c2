// Sparse rows in one WebAssembly memory.
import { WasmeansError } from '../base/error.js';
import { msg, option, remedy } from '../base/message.js';
import { formatBytes, plural } from '../base/text.js';
import { claimArena, ensureRoom } from '../engine/storage/arenas.js';
import type { Shard } from '../engine/storage/shard.js';
import { freeShard } from '../engine/storage/table.js';
import { type Shape, type Slot, VALUES, WEIGHTS } from '../engine/task.js';
import type { Arena } from '../kernel/arena.js';
import { bytesOf, layOut } from '../kernel/layout.js';
import { HEADER_BYTES, sparseKernel, writeHeader } from './kernel.js';

/** Rows whose columns ascend, with no repeat and no zero. */
export interface Csr {
  values: Float64Array;
  indices: Int32Array;
  offsets: Int32Array;
  dimensions: number;
}

/** The addresses of the kernel's `Rows`, and of its values and norms. */
type ValueSet = Record<'header' | 'values' | 'norms', number>;

/** Of a memory's 4 GiB, the rest is for the centres and the rows at unit length. */
const MAX_BYTES = 2 ** 31;

/** Returns the bytes that so many rows and values take, unless they cannot be held. */
export function checkStoreSize(rows: number, values: number): number {
  const load = 12 * values + 48 * rows;
  const what = `Holding ${plural(values, 'value')} in ${plural(rows, 'sparse row')}`;
  if (load > MAX_BYTES) {
    const advice = remedy(msg`use ${option('sample')}, or fewer rows`);
    throw new WasmeansError(
      'LIMIT_EXCEEDED',
      msg`${what} needs ${formatBytes(load)}, over the limit of ${formatBytes(MAX_BYTES)}; ${advice}.`,
    );
  }
  ensureRoom(load, what);
  return load;
}

/**
 * The values are float64 in either precision. A slot of rows, as `VALUES` is, has no bytes of its own: it names one set
 * of values and their norms.
 */
export class Store {
  readonly shard: Shard;
  readonly arena: Arena;
  /** How many values are stored. */
  count: number;
  private readonly dimensions: number;
  private readonly at: Record<'offsets' | 'indices', number>;
  private readonly sets = new Map<Slot, ValueSet>();

  /** Room for at most these rows and values. Write them through `rows()`, and then call `seal`. */
  constructor({ rows, dimensions, weighted }: Shape, capacity: number) {
    const load = checkStoreSize(rows, capacity);
    this.arena = claimArena(load);
    this.shard = { arena: this.arena, load, rows, addresses: new Map() };
    this.dimensions = dimensions;
    this.count = capacity;
    try {
      if (weighted) this.shard.addresses.set(WEIGHTS, this.arena.allocate(8 * rows));
      this.at = this.allocate({ offsets: 4 * (rows + 1), indices: 4 * capacity });
      this.addSet(VALUES);
    } catch (error) {
      freeShard(this.shard);
      throw error;
    }
  }

  /** The kernel's `Rows`. */
  headerOf(slot: Slot): number {
    return this.setOf(slot).header;
  }

  rows(slot: Slot = VALUES): Csr {
    const { buffer } = this.arena;
    return {
      values: new Float64Array(buffer, this.setOf(slot).values, this.count),
      indices: new Int32Array(buffer, this.at.indices, this.count),
      offsets: new Int32Array(buffer, this.at.offsets, this.shard.rows + 1),
      dimensions: this.dimensions,
    };
  }

  norms(slot: Slot): Float64Array {
    return new Float64Array(this.arena.buffer, this.setOf(slot).norms, this.shard.rows);
  }

  /** Where a slot lies, or 0 if there is none. */
  address(slot?: Slot): number {
    return this.shard.addresses.get(slot as Slot) ?? 0;
  }

  floats(slot: Slot): Float64Array {
    return new Float64Array(this.arena.buffer, this.address(slot), this.shard.rows);
  }

  integers(slot: Slot): Int32Array {
    return new Int32Array(this.arena.buffer, this.address(slot), this.shard.rows);
  }

  weights(): Float64Array | undefined {
    return this.address(WEIGHTS) ? this.floats(WEIGHTS) : undefined;
  }

  /** Ends the writing, which has filled this many rows. */
  seal(rows: number): void {
    this.shard.rows = rows;
    this.count = this.rows().offsets[rows];
    sparseKernel(this.arena).measureNorms(this.headerOf(VALUES), rows);
  }

  /** Writes the rows at unit length, and returns the first that is empty, or −1. */
  normalize(into: Slot, isFloat32: boolean): number {
    if (!this.sets.has(into)) this.addSet(into);
    const kernel = sparseKernel(this.arena);
    const empty = kernel.normalize(this.headerOf(VALUES), this.shard.rows, isFloat32, this.setOf(into).values);
    kernel.measureNorms(this.headerOf(into), this.shard.rows);
    return empty;
  }

  private setOf(slot: Slot): ValueSet {
    return this.sets.get(slot) as ValueSet;
  }

  private addSet(slot: Slot): void {
    const set = this.allocate({ header: HEADER_BYTES, values: 8 * this.count, norms: 8 * this.shard.rows });
    writeHeader(this.arena, set.header, [this.at.offsets, this.at.indices, set.values, set.norms]);
    this.sets.set(slot, set);
  }

  /** Listed under a number that no slot has, so that it is freed with the shard. */
  private allocate<Name extends string>(sizes: Record<Name, number>): Record<Name, number> {
    const base = this.arena.allocate(bytesOf(sizes));
    this.shard.addresses.set(-base, base);
    return layOut(base, sizes);
  }
}
