// The host's side of assembly/sparse/hartigan.ts.
import { extent, sum } from '../base/lists.js';
import { checkpoint, shouldYield } from '../engine/host.js';
import type { Space } from '../engine/space.js';
import { HEADER_BYTES, laneBytes, sparseKernel, withArrays, writeHeader } from './kernel.js';
import { tableOf } from './table.js';

/** A partition that Hartigan's moves improve. */
export interface Moves {
  /** Each row's cluster. Change them through `relabel`. */
  labels: Int32Array;
  sizes: Float64Array;
  /** For each cluster, what the cost would have risen by in the last sweep, had each of its rows gone elsewhere. */
  utilities: Float64Array;
  /** The higher, the lower the cost. */
  merit(): number;
  /** A row with −1 gets its cluster in the next sweep. */
  relabel(labels: Int32Array): void;
  /** Offers every row a move, and returns how many took it. */
  sweep(): Promise<number>;
}

const ROWS_BETWEEN_PAUSES = 512;

/** Lends k empty clusters. Every row must have a positive weight. */
export function withMoves<Result>(
  space: Space,
  k: number,
  signal: AbortSignal | undefined,
  use: (moves: Moves) => Promise<Result>,
): Promise<Result> {
  const { store } = tableOf(space);
  const { arena } = store;
  const { rows, dimensions } = space.shape;
  const [kernel, header] = [sparseKernel(arena), store.headerOf(space.view.values)];
  const bytes = {
    clusters: HEADER_BYTES,
    labels: 4 * rows,
    wanted: 4 * rows,
    rowWeights: 8 * rows,
    tiles: dimensions * laneBytes(k),
    dots: laneBytes(k),
    totals: 5 * 8 * k,
  };
  return withArrays(arena, bytes, (at) => {
    const { buffer } = arena;
    new Float32Array(buffer, at.tiles, (dimensions * laneBytes(k)) / 4).fill(0);
    const totals = [0, 1, 2, 3, 4].map((index) => new Float64Array(buffer, at.totals + 8 * k * index, k).fill(0));
    const [sizes, , , merits, utilities] = totals;
    const fields = [k, dimensions, Number(space.distanceMeasure === 'cosine'), at.labels, at.rowWeights, at.tiles];
    writeHeader(arena, at.clusters, [...fields, at.dots, ...totals.map(({ byteOffset }) => byteOffset)]);
    const weights = store.weights() ?? new Float64Array(rows).fill(1);
    const [, heaviest] = extent(weights);
    new Float64Array(buffer, at.rowWeights, rows).set(weights.map((weight) => weight / heaviest));
    return use({
      labels: new Int32Array(buffer, at.labels, rows).fill(-1),
      sizes,
      utilities,
      merit: () => sum(merits),
      relabel(labels) {
        new Int32Array(buffer, at.wanted, rows).set(labels);
        kernel.relabel(header, rows, at.clusters, at.wanted);
      },
      async sweep() {
        utilities.fill(0);
        let moved = 0;
        for (let first = 0; first < rows; first += ROWS_BETWEEN_PAUSES) {
          if (shouldYield()) await checkpoint(signal);
          moved += kernel.sweep(header, first, Math.min(ROWS_BETWEEN_PAUSES, rows - first), at.clusters);
        }
        return moved;
      },
    });
  });
}
