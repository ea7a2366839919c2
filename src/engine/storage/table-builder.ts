import { VALUES, WEIGHTS } from '../task.js';
import { tuning } from '../tuning.js';
import { claimArena } from './arenas.js';
import { type RowFormat, rowBytes, type Shard, type ShardSpace } from './shard.js';
import { freeShard, Table } from './table.js';

/** Narrow rows still need room for their labels and bounds. */
const MIN_LOAD_PER_ROW = 128;

/** Hands out shards to be filled, on any thread and in any order, and joins them into a table. */
export class TableBuilder {
  readonly format: RowFormat;
  private readonly reserved = new Map<ShardSpace, Shard>();
  private readonly committed: Shard[] = [];

  constructor({ dimensions, precision, weighted }: RowFormat) {
    this.format = { dimensions, precision, weighted };
  }

  /** A good capacity for a shard. Others work too, up to a few hundred megabytes. */
  get shardRows(): number {
    return Math.ceil(tuning.shardBytes / Math.max(rowBytes(this.format), MIN_LOAD_PER_ROW));
  }

  /** Room for at most `capacity` rows. Pages that are never written cost address space only. */
  reserve(capacity: number): ShardSpace {
    const load = capacity * Math.max(rowBytes(this.format), MIN_LOAD_PER_ROW);
    const arena = claimArena(load);
    const shard: Shard = { arena, load, rows: 0, addresses: new Map() };
    try {
      shard.addresses.set(VALUES, arena.allocate(capacity * rowBytes(this.format)));
      if (this.format.weighted) shard.addresses.set(WEIGHTS, arena.allocate(capacity * 8));
    } catch (error) {
      freeShard(shard);
      throw error;
    }
    const { dimensions, precision, weighted } = this.format;
    const space = {
      dimensions,
      precision,
      weighted,
      memory: arena.memory,
      memoryBytes: arena.buffer.byteLength,
      capacity,
      valuesAddress: shard.addresses.get(VALUES) ?? 0,
      weightsAddress: shard.addresses.get(WEIGHTS) ?? 0,
    };
    this.reserved.set(space, shard);
    return space;
  }

  /** Appends the first `rows` rows of a reserved space to the table. With 0 rows it gives the space back. */
  commit(space: ShardSpace, rows: number): void {
    const shard = this.reserved.get(space) as Shard;
    this.reserved.delete(space);
    shard.rows = rows;
    if (rows === 0) freeShard(shard);
    else this.committed.push(shard);
  }

  finish(): Table {
    // Even a table without rows needs a memory to run its passes in.
    if (this.committed.length === 0) {
      const space = this.reserve(0);
      this.committed.push(this.reserved.get(space) as Shard);
      this.reserved.delete(space);
    }
    const table = new Table(this.format, this.committed.splice(0));
    this.discard();
    return table;
  }

  /** Frees whatever is not in a finished table. No worker may still be writing. */
  discard(): void {
    for (const shard of [...this.reserved.values(), ...this.committed.splice(0)]) freeShard(shard);
    this.reserved.clear();
  }
}
