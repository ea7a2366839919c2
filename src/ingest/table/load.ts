import { DEFAULT_SEED, randomKey } from '../../base/random.js';
import { plural } from '../../base/text.js';
import { checkpoint } from '../../engine/host.js';
import { ensureRoom } from '../../engine/storage/arenas.js';
import { rowBytes, type ShardSpace, viewSpace } from '../../engine/storage/shard.js';
import type { Table } from '../../engine/storage/table.js';
import { TableBuilder } from '../../engine/storage/table-builder.js';
import { runJob, threadCount } from '../../engine/threads/pool.js';
import { collectSliceJob } from '../columnar/job.js';
import { countLines } from '../csv/dialect.js';
import { failureIn, located } from '../readers/open.js';
import { type Batch, RecordError } from '../records/source.js';
import { type BatchResult, type CollectRequest, collect, collectJob } from './collect.js';
import { ReadCounts } from './counts.js';
import { type Joined, type Part, wantedOf } from './join.js';
import type { ReadOptions } from './options.js';
import type { Roles } from './uses.js';

/** A shard gets this much more room than its piece is expected to need. Pages never written cost nothing. */
const SLACK = 1.15;
/** Rows that fill less of a shard than this move to a smaller one. */
const MIN_FULLNESS = 0.6;
const PROBE_BYTES = 2 ** 14;
const MIN_FREE_BYTES = 2 ** 26;
/** Slices that are being decoded may take this much memory in all, or else two of them what they need. */
const MAX_DECODING_BYTES = 2 ** 28;

export interface LoadRequest {
  roles: Roles;
  features: number[];
  drops: boolean;
  /** Whether the input is large enough to be worth waking workers. */
  isLarge: boolean;
}

/** A batch on its way. */
interface Attempt {
  part: Part;
  request: CollectRequest<Batch>;
  result: Promise<BatchResult>;
  /** The share of all input that lies before its end. */
  share: number;
}

/** Rows in a piece, judged by the lines at three places in it. */
function expectedRows(bytes: Uint8Array): number {
  if (bytes.length <= 3 * PROBE_BYTES) return countLines(bytes, 0, bytes.length);
  const starts = [0, Math.floor(bytes.length / 2), bytes.length - PROBE_BYTES];
  const lines = starts.reduce((total, start) => total + countLines(bytes, start, start + PROBE_BYTES), 1);
  return Math.ceil((SLACK * lines * bytes.length) / (3 * PROBE_BYTES));
}

/** One reading of all the input: batches are collected on any thread, and taken into the table in order. */
class Loader {
  readonly counts: ReadCounts;
  readonly builder: TableBuilder;
  readonly pending: Attempt[] = [];
  private readonly table: Joined;
  private readonly request: LoadRequest;
  private readonly options: ReadOptions;
  private readonly workers: number;
  private readonly spare: ArrayBufferLike[] = [];
  /** For each part, the line on which its next piece starts. */
  private readonly lines = new Map<Part, number>();

  constructor(table: Joined, request: LoadRequest, options: ReadOptions) {
    this.table = table;
    this.request = request;
    this.options = options;
    this.counts = new ReadCounts(table.columns.length);
    const precision = options.precision ?? 'f64';
    this.builder = new TableBuilder({
      dimensions: request.features.length,
      precision,
      weighted: request.roles.weight >= 0,
    });
    this.workers = request.isLarge && threadCount(options) > 1 ? threadCount(options) : 0;
  }

  async run(): Promise<void> {
    const sizes = this.table.parts.map(({ source }) => source.progress?.().size ?? 0);
    const total = sizes.reduce((sum, size) => sum + size, 0);
    let before = 0;
    for (const [index, part] of this.table.parts.entries()) {
      const { source } = part;
      this.lines.set(part, source.text?.firstLine ?? 0);
      for await (const batch of this.batchesOf(part)) {
        await checkpoint(this.options.signal);
        const done = before + (source.progress?.().done ?? 0);
        this.pending.push(this.start(part, batch, total > 0 ? done / total : 1));
        await this.drain(this.backlogAfter(batch));
        if (total > 0) this.options.onProgress?.({ stage: 'read', done, total });
      }
      before += sizes[index];
    }
    await this.drain(0);
  }

  /** How many batches may be on their way: three for each worker, so that none waits for this thread. */
  private backlogAfter(batch: Batch): number {
    const bytes = ('cursor' in batch && batch.slice?.decodedBytes) || 0;
    return Math.min(3 * this.workers, this.workers + 8, Math.max(1, Math.floor(MAX_DECODING_BYTES / bytes) - 1));
  }

  private async *batchesOf(part: Part): AsyncGenerator<Batch> {
    try {
      yield* part.source.batches({ wanted: wantedOf(part, this.request.roles.modes), spare: this.spare });
    } catch (error) {
      // What came before decides the line, and may hold the real cause.
      await this.drain(0);
      throw failureIn(error, part.source, this.lines.get(part) as number);
    }
  }

  private start(part: Part, batch: Batch, share: number, rows?: number): Attempt {
    const { candidates: _, ...roles } = this.request.roles;
    const request: CollectRequest<Batch> = {
      batch,
      layout: part.layout,
      reading: { modes: roles.modes, marks: [...this.table.marks.values], naValues: this.table.naValues },
      roles,
      features: Int32Array.from(this.request.features),
      drops: this.request.drops,
      space: this.builder.reserve(this.roomFor(batch, rows)),
    };
    const result = this.collect(request);
    result.catch(() => {});
    return { part, request, result, share };
  }

  private collect(request: CollectRequest<Batch>): Promise<BatchResult> {
    const { batch } = request;
    if (this.workers > 0 && 'bytes' in batch) return runJob(collectJob, { ...request, batch }, this.options);
    if ('cursor' in batch && batch.slice) {
      const sliced = { ...request, batch: batch.slice };
      return this.workers > 0
        ? runJob(collectSliceJob, sliced, this.options)
        : Promise.resolve(collectSliceJob.run(sliced));
    }
    return Promise.resolve(collect(request));
  }

  /** Blank lines and quoted line breaks count as rows in the estimate, so it is capped by what the bytes could hold. */
  private roomFor(batch: Batch, known?: number): number {
    if (!('bytes' in batch)) return 'cursor' in batch ? batch.rows : batch.records.length;
    const { bytes } = batch;
    return Math.min(known ?? expectedRows(bytes), Math.ceil(bytes.length / this.table.columns.length)) + 1;
  }

  private async drain(leave: number): Promise<void> {
    while (this.pending.length > leave) {
      const again = this.take(this.pending[0], await this.pending[0].result);
      if (again) this.pending[0] = again;
      else this.pending.shift();
    }
  }

  /** Adds a result to the table, and returns a further attempt if its batch needs one. */
  private take({ part, request, share }: Attempt, result: BatchResult): Attempt | undefined {
    const { batch, space } = request;
    if (this.table.marks.overturn(request.reading.marks, result.evidence)) {
      this.builder.commit(space, 0);
      return this.start(part, batch, share, space.capacity);
    }
    const firstLine = 'bytes' in batch ? (this.lines.get(part) as number) : 0;
    if (result.error) throw located(new RecordError(result.error.line, result.error.message), part.source, firstLine);
    const { sample = 1, seed = DEFAULT_SEED } = this.options;
    const rows = sample < 1 ? this.counts.thin(result, space, randomKey(seed, 'sample'), sample) : result.stored;
    this.counts.add(result, rows, part.source, firstLine);
    this.commit(space, rows, rows < result.stored);
    this.checkRoom(share);
    if (!('bytes' in batch)) return undefined;
    this.lines.set(part, firstLine + result.lines);
    const rest = batch.bytes.subarray(result.bytes);
    if (rest.length > 0) return this.start(part, { ...batch, bytes: rest }, share, countLines(rest, 0, rest.length));
    this.spare.push(batch.bytes.buffer);
    return undefined;
  }

  private commit(space: ShardSpace, rows: number, wasThinned: boolean): void {
    const moves = rows > 0 && (wasThinned || rows < MIN_FULLNESS * space.capacity);
    if (moves) {
      const smaller = this.builder.reserve(rows);
      const [from, to] = [viewSpace(space), viewSpace(smaller)];
      to.values.set(from.values.subarray(0, to.values.length));
      to.weights?.set((from.weights as Float64Array).subarray(0, rows));
      this.builder.commit(smaller, rows);
    }
    this.builder.commit(space, moves ? 0 : rows);
  }

  /** Refuses as soon as the rows so far show that the rest cannot fit. A filter makes them no guide to the rest. */
  private checkRoom(share: number): void {
    const { stored } = this.counts;
    const bytes = stored * rowBytes(this.builder.format);
    if (bytes < 2 ** 20) return;
    const growth = this.request.roles.filters.length > 0 || share === 0 ? 1 : 1 / share;
    const purpose =
      growth > 1 ? `about ${plural(Number((stored * growth).toPrecision(2)), 'row')}` : `past ${plural(stored, 'row')}`;
    ensureRoom(
      Math.max(bytes * (growth - 1), share < 1 ? MIN_FREE_BYTES : 0),
      `Reading ${purpose} of ${plural(this.request.features.length, 'column')}`,
    );
  }
}

export async function load(
  table: Joined,
  request: LoadRequest,
  options: ReadOptions,
): Promise<{ rows: Table; counts: ReadCounts }> {
  const loader = new Loader(table, request, options);
  try {
    await loader.run();
    return { rows: loader.builder.finish(), counts: loader.counts };
  } catch (error) {
    await Promise.allSettled(loader.pending.map(({ result }) => result));
    loader.builder.discard();
    throw error;
  }
}
