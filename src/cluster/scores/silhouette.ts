// The silhouette on unsquared distance, which takes every pair of rows. Each pair is measured once.
import { range, sum } from '../../base/lists.js';
import type { RunOptions } from '../../base/types.js';
import { tableOfMatrix } from '../../engine/storage/copy.js';
import { canShareMemory } from '../../kernel/module.js';
import { TILE_QUERIES } from '../../kernel/scores.js';
import { type PairsRequest, type PieceSums, pairsTask } from './pair-pass.js';

/** All the rows, or some from each cluster, in order of cluster. */
export interface ClusterSample {
  /** Row-major. */
  values: Float64Array;
  labels: Int32Array;
  /** Where each cluster's rows start, and where the last ends. */
  starts: number[];
  /** Each cluster's rows in the whole data set. */
  sizes: number[];
  /** Measures the pairs, where `values` are not the rows themselves. */
  forEachPiece?: typeof forEachPiece;
}

export interface Silhouette {
  overall: number;
  /** The standard error of `overall`. */
  error: number;
  /** Null for a cluster with no rows. */
  byCluster: (number | null)[];
}

/** For each row, its mean distance to the rest of its cluster, and to the nearest other cluster, which is `neighbour`. */
interface MeanDistances {
  own: Float64Array;
  other: Float64Array;
  neighbour: Int32Array;
}

/** A piece of this many values stays in a core's cache while the other rows go by. */
const PIECE_VALUES = 48_000;
const MAX_PIECE_TILES = 40;
/** The pieces of one pass. It bounds the memory that their sums take. */
const PASS_PIECES = 128;

/** Hands over each piece's sums in order, so that their totals do not depend on the threads. */
async function forEachPiece(sample: ClusterSample, run: RunOptions, visit: (sums: PieceSums) => void): Promise<void> {
  const { labels, starts, sizes } = sample;
  const tiles = Math.ceil((PIECE_VALUES * labels.length) / sample.values.length / TILE_QUERIES);
  const pieceRows = Math.min(tiles, MAX_PIECE_TILES) * TILE_QUERIES;
  const bounds = sizes.flatMap((_, cluster) =>
    range(Math.ceil((starts[cluster + 1] - starts[cluster]) / pieceRows)).map((at) => starts[cluster] + at * pieceRows),
  );
  bounds.push(labels.length);
  // Workers are then sent no copy.
  const values = new Float64Array(new (canShareMemory ? SharedArrayBuffer : ArrayBuffer)(sample.values.byteLength));
  values.set(sample.values);
  for (let first = 0; first < bounds.length - 1; first += PASS_PIECES) {
    const some = bounds.slice(first, first + PASS_PIECES + 1);
    const request: PairsRequest = { values, labels, k: sizes.length, bounds: some, pieceRows };
    const pieces = await tableOfMatrix({ values: new Float32Array(some.length - 1), dimensions: 1 }, 'f32');
    const results = await pieces.run(pairsTask, request, run).finally(() => pieces.dispose());
    results.sort((left, right) => left.start - right.start).forEach(visit);
  }
}

async function meanDistances(sample: ClusterSample, run: RunOptions): Promise<MeanDistances> {
  const { labels, starts, sizes } = sample;
  const own = new Float64Array(labels.length);
  const other = new Float64Array(labels.length).fill(Infinity);
  const neighbour = new Int32Array(labels.length);
  /** Each later row's sum over the pieces so far of the current cluster. */
  const sums = new Float64Array(labels.length);
  const offer = (row: number, cluster: number, total: number): void => {
    const mean = total / (starts[cluster + 1] - starts[cluster]);
    if (!(mean < other[row])) return;
    other[row] = mean;
    neighbour[row] = cluster;
  };
  await (sample.forEachPiece ?? forEachPiece)(sample, run, ({ start, end, byCluster, byRow }) => {
    const cluster = labels[start];
    const padded = byCluster.length / (sizes.length - cluster);
    for (let row = start; row < end; row++) {
      own[row] = (sums[row] + byCluster[row - start]) / (starts[cluster + 1] - starts[cluster] - 1);
      for (let later = cluster + 1; later < sizes.length; later++) {
        offer(row, later, byCluster[(later - cluster) * padded + row - start]);
      }
    }
    for (let row = end; row < labels.length; row++) sums[row] += byRow[row - start];
    if (end < starts[cluster + 1]) return;
    for (let row = end; row < labels.length; row++) offer(row, cluster, sums[row]);
    sums.fill(0);
  });
  return { own, other, neighbour };
}

/**
 * A sampled row moves the estimate by its own silhouette, and also as one of the rows that the others are measured
 * against. To first order, the second part is its two mean distances times the estimate's slopes in them.
 */
function standardError({ labels, starts, sizes }: ClusterSample, means: MeanDistances, scores: Float64Array): number {
  const { own, other, neighbour } = means;
  const rows = sum(sizes);
  const [ownSlopes, otherSlopes] = [sizes.map(() => 0), sizes.map(() => 0)];
  labels.forEach((cluster, row) => {
    const larger = Math.max(own[row], other[row]);
    if (!(larger > 0)) return;
    const share = sizes[cluster] / rows / (starts[cluster + 1] - starts[cluster]);
    ownSlopes[cluster] -= (share * other[row]) / larger / larger;
    otherSlopes[neighbour[row]] += (share * own[row]) / larger / larger;
  });
  const variances = sizes.map((size, cluster) => {
    const count = starts[cluster + 1] - starts[cluster];
    if (count === size) return 0;
    const effects = range(count).map((index) => {
      const row = starts[cluster] + index;
      return (scores[row] * size) / rows + ownSlopes[cluster] * own[row] + otherSlopes[cluster] * other[row];
    });
    const mean = sum(effects) / count;
    return (sum(effects.map((effect) => (effect - mean) * (effect - mean))) / (count - 1) / count) * (1 - count / size);
  });
  return Math.sqrt(sum(variances));
}

/** Needs two clusters that have rows. Each row counts once, and one that is alone in its cluster scores 0. */
export async function standardSilhouette(sample: ClusterSample, run: RunOptions): Promise<Silhouette> {
  const { starts, sizes } = sample;
  const means = await meanDistances(sample, run);
  const scores = means.own.map((own, row) => (means.other[row] - own) / Math.max(own, means.other[row]) || 0);
  const byCluster = sizes.map((size, cluster) =>
    size > 0
      ? sum(scores.subarray(starts[cluster], starts[cluster + 1])) / (starts[cluster + 1] - starts[cluster])
      : null,
  );
  return {
    overall: sum(byCluster.map((score, cluster) => (score ?? 0) * sizes[cluster])) / sum(sizes),
    error: standardError(sample, means, scores),
    byCluster,
  };
}
