import { WasmeansError } from '../../base/error.js';
import { ensureFreeMemory } from '../../engine/host.js';
import { ensureRoom } from '../../engine/storage/arenas.js';
import { type RowFormat, rowBytes, type ShardSpace, viewSpace } from '../../engine/storage/shard.js';
import type { Table } from '../../engine/storage/table.js';
import { TableBuilder } from '../../engine/storage/table-builder.js';
import type { WeightedRows } from '../../sparse/copy.js';
import type { Segment } from './messages.js';
import type { Input } from './pipe.js';

export type Storage = Omit<RowFormat, 'dimensions'>;

/**
 * A batch of `rows` is followed by its values, row-major. A `sparse` one is followed by its values, their columns and
 * the rows' offsets, as in CSR. Then come its weights, if there are any.
 */
type Batch = { kind: 'rows' | 'sparse' } & Segment;
type Header = Batch | { kind: 'problem'; message: string } | { kind: 'end' };

/** Sparse batches wait as they came, until the driver has seen all the tasks' sizes and chosen the storage. */
export interface Loaded {
  segment: Segment;
  rows: Table | WeightedRows[];
}

function readSparseBatch({ rows, dimensions, stored }: Batch, input: Input, weighted: boolean): WeightedRows {
  const arrays = {
    values: new Float64Array(stored),
    indices: new Int32Array(stored),
    offsets: new Int32Array(rows + 1),
  };
  const weights = weighted ? new Float64Array(rows) : undefined;
  for (const array of [...Object.values(arrays), weights]) if (array) input.fill(array);
  return { ...arrays, dimensions, weights };
}

/** Gathers consecutive batches of one kind. */
class SegmentBuilder {
  private readonly segment: Segment;
  private readonly builder: TableBuilder;
  private readonly kind: Batch['kind'];
  private readonly batches: WeightedRows[] = [];
  private space?: ShardSpace;
  private filled = 0;

  constructor({ kind, partition, offset, dimensions }: Batch, storage: Storage) {
    this.kind = kind;
    this.segment = { partition, offset, dimensions, rows: 0, stored: 0 };
    this.builder = new TableBuilder({ ...storage, dimensions });
  }

  isContinuedBy({ kind, partition, offset }: Batch): boolean {
    return (
      kind === this.kind && partition === this.segment.partition && offset === this.segment.offset + this.segment.rows
    );
  }

  append(batch: Batch, input: Input): void {
    if (batch.kind === 'rows') this.fillShard(batch, input);
    else {
      // A value and its index take 12 bytes, in three copies: the batch, the joined batches and the table.
      ensureFreeMemory(3 * 12 * batch.stored, 'Holding more rows');
      this.batches.push(readSparseBatch(batch, input, this.builder.format.weighted));
    }
    this.segment.rows += batch.rows;
    this.segment.stored += batch.stored;
  }

  finish(): Loaded {
    this.commit();
    return { segment: this.segment, rows: this.kind === 'rows' ? this.builder.finish() : this.batches };
  }

  private fillShard({ rows, dimensions }: Batch, input: Input): void {
    const { values, weights } = viewSpace(this.spaceFor(rows));
    const end = this.filled + rows;
    input.fill(values.subarray(this.filled * dimensions, end * dimensions));
    if (weights) input.fill(weights.subarray(this.filled, end));
    this.filled = end;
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

/** Reads a task's rows to their end, in segments. */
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
