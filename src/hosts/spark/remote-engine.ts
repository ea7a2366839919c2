import { WasmeansError } from '../../base/error.js';
import { sum } from '../../base/lists.js';
import { plural } from '../../base/text.js';
import { fitsDense, MAX_DENSITY } from '../../dataset/sparse.js';
import type { Engine, Shape, Slot, SparseMethods, Task } from '../../engine/task.js';
import { encode } from './link.js';
import type { Storage } from './load.js';
import type { Order, Segment } from './messages.js';
import { type Part, PartLost } from './part.js';
import { remoteSparseMethods } from './sparse-engine.js';

function commonDimensions(segments: Segment[]): number {
  if (segments.length === 0) throw new WasmeansError('INVALID_DATA', 'The DataFrame has no rows to cluster.');
  const [first] = segments;
  const odd = segments.find(({ dimensions }) => dimensions !== first.dimensions);
  if (!odd) return first.dimensions;
  throw new WasmeansError(
    'INVALID_DATA',
    `Partition ${odd.partition} has rows of ${plural(odd.dimensions, 'feature')} but partition ${first.partition} has rows of ${first.dimensions}; give every row the same length.`,
  );
}

/** Rows that are resident in Spark tasks. */
export class RemoteEngine implements Engine {
  readonly shape: Shape;
  readonly sparse?: SparseMethods;
  private readonly parts: Part[];

  private constructor(parts: Part[], shape: Shape, isSparse: boolean) {
    this.parts = parts;
    this.shape = shape;
    if (isSparse)
      this.sparse = remoteSparseMethods(this, (request, use = () => {}) =>
        this.askAll({ kind: 'sparse', request }, use),
      );
  }

  /** Numbers the rows in the DataFrame's order, however Spark has dealt its partitions to the tasks. */
  static async begin(loaded: Part[], storage: Storage & { sparse?: boolean | null }): Promise<RemoteEngine> {
    const parts = loaded.filter((part) => part.segments?.length);
    const segments = parts
      .flatMap((part) => part.segments ?? [])
      .sort((left, right) => left.partition - right.partition || left.offset - right.offset);
    const dimensions = commonDimensions(segments);
    const firstRowOf = new Map<Segment, number>();
    let rows = 0;
    for (const segment of segments) {
      firstRowOf.set(segment, rows);
      rows += segment.rows;
    }
    const density = sum(segments.map(({ stored }) => stored)) / rows / dimensions;
    const sparse = storage.sparse ?? (!fitsDense(rows, dimensions) && density <= MAX_DENSITY);
    await Promise.all(
      parts.map((part) => {
        const firstRows = (part.segments ?? []).map((segment) => firstRowOf.get(segment) as number);
        return part.call(encode({ kind: 'begin', firstRows, sparse } satisfies Order));
      }),
    );
    return new RemoteEngine(
      parts,
      { rows, dimensions, precision: storage.precision, weighted: storage.weighted },
      sparse,
    );
  }

  async run<Request, Result>(task: Task<Request, Result>, request: Request): Promise<Result> {
    // Merging results as they arrive keeps the driver's memory independent of the number of tasks.
    let merged: { result: Result } | undefined;
    await this.askAll({ kind: 'run', task: task.name, request }, (result: Result) => {
      merged = { result: merged ? task.merge(merged.result, result, request) : result };
    });
    return merged?.result as Result;
  }

  async allocate(bytesPerRow: number): Promise<Slot> {
    const [slot] = await this.askAll({ kind: 'allocate', bytesPerRow }, (answer: Slot) => answer);
    return slot;
  }

  release(slot: Slot): void {
    // A part that is lost now fails the next pass, if there is one.
    this.askAll({ kind: 'release', slot }, () => {}).catch(() => {});
  }

  private async askAll<Result, Kept>(order: Order, use: (result: Result) => Kept): Promise<Kept[]> {
    // The surviving parts may already be serving the next attempt at the fit.
    if (this.parts.some((part) => part.isLost)) throw new PartLost();
    const encoded = encode(order);
    return Promise.all(this.parts.map(async (part) => use((await part.call(encoded)) as Result)));
  }
}
