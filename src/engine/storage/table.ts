import { WasmeansError } from '../../base/error.js';
import type { Precision, RunOptions } from '../../base/types.js';
import type { Arena } from '../../kernel/arena.js';
import { checkpoint, NEGLIGIBLE_BYTES, shouldYield } from '../host.js';
import { type Block, type Engine, type Shape, type Slot, type Task, VALUES, WEIGHTS } from '../task.js';
import { workersKnow } from '../threads/pool.js';
import { type Placement, runHere, runOnWorkers, workersFor } from '../threads/schedule.js';
import { ensureRoom, returnArena, totalLoad } from './arenas.js';
import { type RowFormat, rowBytes, type Shard } from './shard.js';

const DEFAULT_BLOCK_ROWS = 4096;

export function freeShard({ arena, addresses, load }: Shard): void {
  for (const address of addresses.values()) arena.free(address);
  returnArena(arena, load);
}

export function disposedError(): WasmeansError {
  return new WasmeansError('INVALID_DATA', 'This Dataset was disposed, or consumed by prepare; use a live one.');
}

const forgotten = new FinalizationRegistry<Shard[]>((shards) => shards.forEach(freeShard));

/** More than this does not make V8 collect any sooner. */
const MAX_BALLAST_BYTES = 2 ** 26;

/**
 * V8 does not count shared wasm memory, so it sees no reason to collect tables that were never disposed. It does count
 * an ArrayBuffer, which takes no real memory while it is not written. Only tables that pile up beside others get one.
 */
function ballastFor(shards: Shard[], bytes: number): ArrayBuffer | undefined {
  const othersLoad = totalLoad() - shards.reduce((total, { load }) => total + load, 0);
  return othersLoad < NEGLIGIBLE_BYTES ? undefined : new ArrayBuffer(Math.min(2 * bytes, MAX_BALLAST_BYTES));
}

/** Rows in this process, in shards. */
export class Table implements Engine {
  readonly shape: Shape;
  /** The number of its first row, where the table is one part of a larger data set. */
  firstRow = 0;
  readonly ballast?: ArrayBuffer;
  private readonly shards: Shard[];
  private readonly bytesPerRow: Map<Slot, number>;
  private placement?: Placement;
  private nextSlot: Slot = WEIGHTS + 1;
  private passesRunning = 0;
  private disposed = false;

  constructor({ dimensions, precision, weighted }: RowFormat, shards: Shard[]) {
    this.shape = { dimensions, precision, weighted, rows: shards.reduce((total, shard) => total + shard.rows, 0) };
    this.shards = shards;
    this.bytesPerRow = new Map<Slot, number>().set(VALUES, rowBytes(this.shape)).set(WEIGHTS, 8);
    this.ballast = ballastFor(shards, this.shape.rows * rowBytes(this.shape));
    forgotten.register(this, shards, this);
  }

  async run<Request, Result>(task: Task<Request, Result>, request: Request, options: RunOptions = {}): Promise<Result> {
    const { signal } = options;
    if (shouldYield()) await checkpoint();
    signal?.throwIfAborted();
    this.assertLive();
    const plan = task.plan(request, this.shape, this.shards[0].arena.kernel);
    const cut = {
      blockRows: Math.min(plan.blockRows ?? DEFAULT_BLOCK_ROWS, 2 ** 30),
      scratchBytes: plan.scratchBytes ?? 0,
    };
    const threads = workersKnow(task) ? workersFor(plan.nanosPerRow * this.shape.rows, options) : 0;
    if (threads === 0) return runHere(task, request, this.place(), cut);
    this.passesRunning++;
    try {
      return await runOnWorkers(task, request, this.place(), cut, { threads, signal });
    } finally {
      this.passesRunning--;
      this.freeIfDone();
    }
  }

  async allocate(bytesPerRow: number): Promise<Slot> {
    this.assertLive();
    ensureRoom(bytesPerRow * this.shape.rows, 'Working on the rows');
    const slot = this.nextSlot++;
    this.bytesPerRow.set(slot, bytesPerRow);
    try {
      for (const shard of this.shards) shard.addresses.set(slot, shard.arena.allocate(shard.rows * bytesPerRow));
    } catch (error) {
      this.release(slot);
      throw error;
    }
    return slot;
  }

  release(slot: Slot): void {
    for (const shard of this.shards) {
      shard.arena.free(shard.addresses.get(slot) ?? 0);
      shard.addresses.delete(slot);
    }
    this.bytesPerRow.delete(slot);
  }

  /** Each shard whole, in row order, for the calling thread. `firstRow` counts from this table's own start. */
  *blocks(): Generator<Block & { buffer: ArrayBuffer; arena: Arena }> {
    this.assertLive();
    let firstRow = 0;
    for (const { arena, rows, addresses } of this.shards) {
      yield { firstRow, rows, arena, buffer: arena.buffer, address: (slot) => addresses.get(slot) ?? 0 };
      firstRow += rows;
    }
  }

  /** Copies a slot of one int32 a row out of the shards. */
  readIntegers(slot: Slot): Int32Array {
    const integers = new Int32Array(this.shape.rows);
    for (const { buffer, address, rows, firstRow } of this.blocks()) {
      integers.set(new Int32Array(buffer, address(slot), rows), firstRow);
    }
    return integers;
  }

  /**
   * Hands the rows and weights to a new table and ends this one. Call it after rewriting rows in place, so that
   * nothing cached about the old values survives; each shard's rows must by then be packed `dimensions` wide.
   */
  rewritten(dimensions: number, precision: Precision = this.shape.precision): Table {
    this.assertLive();
    for (const slot of this.bytesPerRow.keys()) if (slot > WEIGHTS) this.release(slot);
    const successor = new Table({ ...this.shape, dimensions, precision }, this.shards.splice(0));
    this.dispose();
    return successor;
  }

  dispose(): void {
    this.disposed = true;
    this.freeIfDone();
  }

  private place(): Placement {
    if (this.placement?.regions[0].shards[0].firstRow === this.firstRow) return this.placement;
    const regions: Placement['regions'] = [];
    let firstRow = this.firstRow;
    for (const { arena, rows, addresses } of this.shards) {
      if (!regions.some((region) => region.arena === arena)) regions.push({ arena, shards: [] });
      regions.find((region) => region.arena === arena)?.shards.push({ firstRow, rows, addresses });
      firstRow += rows;
    }
    this.placement = { shape: this.shape, bytesPerRow: this.bytesPerRow, regions };
    return this.placement;
  }

  private freeIfDone(): void {
    if (!this.disposed || this.passesRunning > 0) return;
    forgotten.unregister(this);
    this.placement = undefined;
    this.shards.splice(0).forEach(freeShard);
  }

  private assertLive(): void {
    if (this.disposed) throw disposedError();
  }
}
