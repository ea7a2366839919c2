// The pass behind the standard silhouette. Each row of its table stands for one piece of the work.
import { defineTask } from '../../engine/passes/define.js';
import type { Task } from '../../engine/task.js';
import { writeFloats } from '../../kernel/layout.js';
import { TILE_QUERIES } from '../../kernel/scores.js';

export interface PairsRequest {
  /** Row-major, in order of cluster. */
  values: Float64Array;
  labels: Int32Array;
  k: number;
  /** Where each piece starts, and where the last ends. A piece is consecutive rows of one cluster. */
  bounds: number[];
  /** The most rows in a piece, a multiple of `TILE_QUERIES`. */
  pieceRows: number;
}

/** The distances from the rows of one piece to themselves and to all later rows. */
export interface PieceSums {
  start: number;
  end: number;
  /** For each cluster from the piece's own on, a sum for each row of the piece, padded to whole tiles. */
  byCluster: Float64Array;
  /** For each row from `start` on, its sum over the piece. */
  byRow: Float64Array;
}

/** The rows that are copied to the kernel at once. */
const chunkRows = (dimensions: number): number => 2 * Math.ceil(2048 / dimensions);

export const pairsTask: Task<PairsRequest, PieceSums[]> = /* @__PURE__ */ defineTask({
  name: 'pairs',
  plan: ({ values, labels, pieceRows }) => ({
    nanosPerRow: pieceRows * (labels.length + values.length / 16),
    blockRows: 1,
  }),
  scratch({ values, labels, k, pieceRows }) {
    const dimensions = values.length / labels.length;
    return {
      queries: pieceRows * (dimensions + 1) * 8,
      origin: dimensions * 8,
      rows: chunkRows(dimensions) * dimensions * 8,
      labels: labels.length * 4,
      pair: dimensions * 16,
      byCluster: k * pieceRows * 8,
      byRow: (labels.length + 1) * 8,
    };
  },
  run({ kernel, buffer, blocks }, { values, labels, k, bounds }, at): PieceSums[] {
    const dimensions = values.length / labels.length;
    const step = chunkRows(dimensions);
    new Int32Array(buffer, at.labels).set(labels);
    return Array.from(blocks, ({ firstRow: piece }) => {
      const [start, end] = bounds.slice(piece);
      const tiles = Math.ceil((end - start) / TILE_QUERIES);
      const padded = tiles * TILE_QUERIES;
      const origin = values.subarray(start * dimensions, (start + 1) * dimensions);
      const queries = new Float64Array(buffer, at.queries, padded * (dimensions + 1));
      for (let query = 0; query < padded; query++) {
        const lane = query % TILE_QUERIES;
        const first = Math.min(start + query, end - 1) * dimensions;
        let place = (query - lane) * (dimensions + 1) + lane;
        let norm = start + query < end ? 0 : -Infinity;
        for (let column = 0; column < dimensions; column++, place += TILE_QUERIES) {
          const moved = values[first + column] - origin[column];
          queries[place] = moved;
          norm += moved * moved;
        }
        queries[place] = norm;
      }
      writeFloats(buffer, at.origin, origin);
      const byCluster = new Float64Array(buffer, at.byCluster, k * padded).subarray(labels[start] * padded).fill(0);
      for (let row = start; row < labels.length; row += step) {
        const count = Math.min(step, labels.length - row);
        const [rowLabels, byRow] = [at.labels + row * 4, at.byRow + row * 8];
        writeFloats(buffer, at.rows, values.subarray(row * dimensions, (row + count) * dimensions));
        kernel.sumDistances(
          at.queries,
          tiles,
          at.origin,
          at.rows,
          rowLabels,
          count,
          dimensions,
          at.pair,
          at.byCluster,
          byRow,
        );
      }
      const byRow = new Float64Array(buffer, at.byRow, labels.length).slice(start);
      return { start, end, byCluster: byCluster.slice(), byRow };
    });
  },
  merge: (left, right) => left.concat(right),
});
