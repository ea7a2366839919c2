import { WasmeansError } from '../../base/error.js';
import { ensureRoom } from '../../engine/storage/arenas.js';
import { type RowFormat, rowBytes, type ShardSpace, viewSpace } from '../../engine/storage/shard.js';
import type { Table } from '../../engine/storage/table.js';
import { TableBuilder } from '../../engine/storage/table-builder.js';
import type { Segment } from './messages.js';
import type { Input } from './pipe.js';

export type Storage = Omit<RowFormat, 'dimensions'>;

/** A batch is followed by its values, row-major, and then by its weights if there are any. */
type Batch = { kind: 'rows' } & Segment;
type Header = Batch | { kind: 'problem'; message: string } | { kind: 'end' };

export interface Loaded {
  segment: Segment;
  table: Table;
}

/** Gathers consecutive batches into a table. */
class SegmentBuilder {
  private readonly segment: Segment;
  private readonly builder: TableBuilder;
  private space?: ShardSpace;
  private filled = 0;

  constructor({ partition, offset, dimensions }: Batch, storage: Storage) {
    this.segment = { partition, offset, dimensions, rows: 0 };
    this.builder = new TableBuilder({ ...storage, dimensions });
  }

  isContinuedBy({ partition, offset }: Batch): boolean {
    return partition === this.segment.partition && offset === this.segment.offset + this.segment.rows;
  }

  append({ rows, dimensions }: Batch, input: Input): void {
    const { values, weights } = viewSpace(this.spaceFor(rows));
    const end = this.filled + rows;
    input.fill(values.subarray(this.filled * dimensions, end * dimensions));
    if (weights) input.fill(weights.subarray(this.filled, end));
    this.filled = end;
    this.segment.rows += rows;
  }

  finish(): Loaded {
    this.commit();
    return { segment: this.segment, table: this.builder.finish() };
  }

  /** A partition's length is not known beforehand, so shards double in size, and a small one reserves little. */
  private spaceFor(rows: number): ShardSpace {
    if (this.space && this.filled + rows <= this.space.capacity) return this.space;
    this.commit();
    const capacity = Math.max(rows, Math.min(this.segment.rows, this.builder.shardRows));
    ensureRoom(capacity * rowBytes(this.builder.format), 'Holding more rows');
    this.space = this.builder.reserve(capacity);
    return this.space;
  }

  private commit(): void {
    if (this.space) this.builder.commit(this.space, this.filled);
    this.filled = 0;
  }
}

/** Reads a task's rows to their end, into one table for each segment. */
export function loadSegments(input: Input, storage: Storage): Loaded[] {
  const loaded: Loaded[] = [];
  let current: SegmentBuilder | undefined;
  for (;;) {
    const header = input.header<Header>();
    if (header.kind === 'problem') throw new WasmeansError('INVALID_DATA', header.message);
    if (current && (header.kind === 'end' || !current.isContinuedBy(header))) {
      loaded.push(current.finish());
      current = undefined;
    }
    if (header.kind === 'end') return loaded;
    current ??= new SegmentBuilder(header, storage);
    current.append(header, input);
  }
}
