import { plural } from '../../base/text.js';
import { ensureRoom } from '../../engine/storage/arenas.js';
import { type ShardSpace, viewSpace } from '../../engine/storage/shard.js';
import type { Table } from '../../engine/storage/table.js';
import { TableBuilder } from '../../engine/storage/table-builder.js';
import { USER_COLUMNS } from '../../features/preset.js';

export const USER_WIDTH: number = USER_COLUMNS.length;

const MAX_SLOTS_PER_USER = 4;
const SHARD_BITS = 16;
const SHARD_ROWS = 1 << SHARD_BITS;

/** The users' rows, in shards from the start, and an index from id to row. The id is a row's first value. */
export class UserRows {
  count = 0;
  private readonly builder = new TableBuilder({ dimensions: USER_WIDTH, precision: 'f64', weighted: false });
  private readonly spaces: ShardSpace[] = [];
  private views: Float64Array[] = [];
  /** An entry is 1 more than a row, and 0 is free. Ids that lie close together index it, and others are hashed. */
  private index = new Int32Array(0);
  private isHashed = false;
  private leastId = Number.POSITIVE_INFINITY;
  private greatestId = Number.NEGATIVE_INFINITY;

  /** The shard that holds a row. */
  valuesOf(row: number): Float64Array {
    return this.views[row >> SHARD_BITS];
  }

  /** Where a row starts within its shard. */
  startOf(row: number): number {
    return (row & (SHARD_ROWS - 1)) * USER_WIDTH;
  }

  /** Adds a row of zeros, and returns its number. With NaN for an id, nothing will find it. */
  append(id: number): number {
    const row = this.count++;
    if (row >> SHARD_BITS === this.spaces.length) {
      ensureRoom(SHARD_ROWS * USER_WIDTH * 8, `Going beyond ${plural(row, 'user')}`);
      this.spaces.push(this.builder.reserve(SHARD_ROWS));
      this.views = this.spaces.map((space) => viewSpace(space).values as Float64Array);
    }
    const values = this.valuesOf(row);
    const start = this.startOf(row);
    values[start] = id;
    for (let at = start + 1; at < start + USER_WIDTH; at++) values[at] = 0;
    if (id < this.leastId) this.leastId = id;
    if (id > this.greatestId) this.greatestId = id;
    return row;
  }

  /** Makes `find` work, and returns the number of rows whose id an earlier row has. */
  buildIndex(): number {
    const span = Math.max(this.greatestId - this.leastId + 1, 0);
    this.isHashed = span > MAX_SLOTS_PER_USER * this.count;
    this.index = new Int32Array(this.isHashed ? 2 ** Math.ceil(Math.log2(this.count * 1.5 + 2)) : span + 1);
    let repeated = 0;
    for (let row = 0; row < this.count; row++) {
      const id = this.valuesOf(row)[this.startOf(row)];
      if (Number.isNaN(id)) continue;
      const slot = this.slotOf(id);
      if (this.index[slot] === 0) this.index[slot] = row + 1;
      else repeated++;
    }
    return repeated;
  }

  /** The first row with this id, or −1. */
  find(id: number): number {
    return this.index[this.slotOf(id)] - 1;
  }

  finish(): Table {
    for (const [shard, space] of this.spaces.entries()) this.builder.commit(space, this.rowsIn(shard));
    return this.builder.finish();
  }

  /** The rows a shard at a time. Each shard is freed once it has been passed, so that a copy can take its memory. */
  *drain(): Generator<Float64Array> {
    for (const [shard, space] of this.spaces.entries()) {
      yield this.views[shard].subarray(0, this.rowsIn(shard) * USER_WIDTH);
      this.builder.commit(space, 0);
    }
  }

  discard(): void {
    this.builder.discard();
  }

  private rowsIn(shard: number): number {
    return Math.min(SHARD_ROWS, this.count - shard * SHARD_ROWS);
  }

  private slotOf(id: number): number {
    const { index } = this;
    if (!this.isHashed) return id >= this.leastId && id <= this.greatestId ? id - this.leastId : index.length - 1;
    let slot = Math.imul(id ^ (id / 2 ** 32), 0x9e3779b1) >>> Math.clz32(index.length - 1);
    for (let row = index[slot] - 1; row >= 0; row = index[slot] - 1) {
      if (this.valuesOf(row)[this.startOf(row)] === id) break;
      slot = (slot + 1) & (index.length - 1);
    }
    return slot;
  }
}
