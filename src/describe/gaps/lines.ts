// Projects rows on the line between each two neighbouring centres.
//
// Two things would show a gap in one smooth cloud, and both are avoided. A fit makes its own gap when there are few
// rows for the columns, so each row is projected with means that were taken without it. And two cells together are
// narrow at the waist, so the rows are those of a prism: all, of any cluster, that would lie on the shared face if
// they were slid along the line to the border.
import { addInto, range } from '../../base/lists.js';
import type { RunOptions } from '../../base/types.js';
import { squaredDistance } from '../../cluster/centers.js';
import { checkpoint } from '../../engine/host.js';
import { claimArena, returnArena } from '../../engine/storage/arenas.js';
import { bytesOf, layOut, writeFloats } from '../../kernel/layout.js';
import type { Sample } from '../sample.js';
import { type Border, findBorders } from './neighbours.js';
import type { Line } from './valley.js';

/**
 * Means from four fifths of the rows keep part of the gap that a fit made. With under 40 rows to a column that part
 * passes for a real gap, so half are left out, unless there are too few rows to spare them.
 */
function foldsOf({ values, labels: { length: rows } }: Sample): number {
  return rows >= 300 && values.length / rows > rows / 40 ? 2 : 5;
}

/** Gives a point's squared distances to all the centres, in an array that the next call overwrites. */
type Ruler = (points: Float64Array, index: number) => Float64Array;

async function withRuler<Result>(
  centers: Float64Array,
  k: number,
  use: (ruler: Ruler) => Result | Promise<Result>,
): Promise<Result> {
  const dimensions = centers.length / k;
  const sizes = { centers: centers.byteLength, point: dimensions * 8, squares: k * 8 };
  const bytes = bytesOf(sizes);
  const arena = claimArena(bytes);
  let base = 0;
  try {
    base = arena.allocate(bytes);
    const at = layOut(base, sizes);
    writeFloats(arena.buffer, at.centers, centers);
    let heap = new Float64Array(0);
    let squares = heap;
    return await use((points, index) => {
      // Memory that is not shared loses its views when it grows.
      if (heap.length === 0) {
        heap = new Float64Array(arena.buffer, at.point, dimensions);
        squares = new Float64Array(arena.buffer, at.squares, k);
      }
      for (let column = 0; column < dimensions; column++) heap[column] = points[index * dimensions + column];
      arena.kernel.measure(false, at.centers, k, dimensions, at.point, 0, at.squares);
      return squares;
    });
  } finally {
    arena.free(base);
    returnArena(arena, bytes);
  }
}

/** The clusters' means without each fold's rows, unless that would leave none, and last with all the rows. */
function meansByFold({ values, labels, weights, starts, sizes }: Sample, folds: number): Float64Array[] {
  const dimensions = values.length / labels.length;
  const means = range(folds + 1).map(() => new Float64Array(sizes.length * dimensions));
  for (let cluster = 0; cluster < sizes.length; cluster++) {
    const [start, end] = [starts[cluster], starts[cluster + 1]];
    // Each fold's weighted sums, then its weight.
    const sums = range(folds).map(() => new Float64Array(dimensions + 1));
    for (let row = start; row < end; row++) {
      const own = sums[(row - start) % folds];
      const weight = weights[row];
      for (let column = 0; column < dimensions; column++) own[column] += weight * values[row * dimensions + column];
      own[dimensions] += weight;
    }
    for (const [fold, centers] of means.entries()) {
      const kept = sums.filter((_, other) => other !== fold || end - start === 1);
      const total = kept.reduce(addInto, new Float64Array(dimensions + 1));
      for (let column = 0; column < dimensions; column++)
        centers[cluster * dimensions + column] = total[column] / total[dimensions];
    }
  }
  return means;
}

/**
 * A row's place is its squared distance to the first centre less that to the second. Sliding it to the border, where
 * that is 0, changes by place × `slopes[i]` how much farther it is from `around[i]` than from the first centre.
 */
function slopesOf({ first, second, around }: Border, centers: Float64Array, dimensions: number): number[] {
  const between = (left: number, right: number): number => squaredDistance(centers, left, centers, right, dimensions);
  const span = between(first, second);
  return around.map((other) => (between(first, other) - between(second, other) + span) / (2 * span));
}

function isInPrism({ first, around }: Border, slopes: number[], squares: Float64Array, place: number): boolean {
  for (let at = 0; at < around.length; at++) {
    if (squares[around[at]] - squares[first] + place * slopes[at] < 0) return false;
  }
  return true;
}

/** The two least values' indices. */
function nearestTwo(squares: Float64Array): [number, number] {
  let nearest = squares[1] < squares[0] ? 1 : 0;
  let next = 1 - nearest;
  for (let cluster = 2; cluster < squares.length; cluster++) {
    if (!(squares[cluster] < squares[next])) continue;
    next = squares[cluster] < squares[nearest] ? nearest : cluster;
    if (next === nearest) nearest = cluster;
  }
  return [nearest, next];
}

/** Every cluster must have a row, every row a positive weight, and there must be two clusters. */
export async function projectRows(sample: Sample, { signal }: RunOptions): Promise<(Border & Line)[]> {
  const { values, labels, weights, starts, sizes } = sample;
  const [k, dimensions] = [sizes.length, values.length / labels.length];
  const folds = foldsOf(sample);
  const folded = meansByFold(sample, folds);
  const means = folded[folds];
  const borders = await withRuler(means, k, (ruler) => findBorders(k, (cluster) => ruler(means, cluster)));
  const lines = borders.map((border): Border & Line => ({
    ...border,
    places: [],
    weights: [],
    sides: [[], []],
    border: 0,
  }));
  const linesOf = range(k).map((): number[] => []);
  for (const [at, { first, second }] of lines.entries()) for (const end of [first, second]) linesOf[end].push(at);
  for (let fold = 0; fold < folds; fold++) {
    const centers = folded[fold];
    const slopes = lines.map((line) => slopesOf(line, centers, dimensions));
    const spans = lines.map(({ first, second }) => squaredDistance(centers, first, centers, second, dimensions));
    // Places are given as lengths from the pair's joint mean, which moves least from fold to fold.
    const borderPlaces = lines.map(
      ({ first, second }, at) =>
        (Math.sqrt(spans[at]) * (sizes[first] - sizes[second])) / (sizes[first] + sizes[second]),
    );
    for (const [at, line] of lines.entries()) line.border += borderPlaces[at] / folds;
    const project = (row: number, squares: Float64Array): void => {
      const pair = nearestTwo(squares);
      for (let rank = 0; rank < 2; rank++) {
        for (const at of linesOf[pair[rank]]) {
          const line = lines[at];
          if (rank === 1 && (line.first === pair[0] || line.second === pair[0])) continue;
          const place = squares[line.first] - squares[line.second];
          if (!isInPrism(line, slopes[at], squares, place)) continue;
          const along = borderPlaces[at] + place / Math.sqrt(spans[at]) || 0;
          line.places.push(along);
          line.weights.push(weights[row]);
          if (labels[row] === line.first) line.sides[0].push(along);
          if (labels[row] === line.second) line.sides[1].push(along);
        }
      }
    };
    await withRuler(centers, k, async (ruler) => {
      for (let cluster = 0; cluster < k; cluster++) {
        await checkpoint(signal);
        for (let row = starts[cluster] + fold; row < starts[cluster + 1]; row += folds)
          project(row, ruler(values, row));
      }
    });
  }
  return lines;
}
