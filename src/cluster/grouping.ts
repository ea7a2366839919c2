// How centres are grouped for the search. It changes the work, never a label.
import { extent, range } from '../base/lists.js';
import { checkpoint, shouldYield } from '../engine/host.js';
import type { Space } from '../engine/space.js';
import { rowBytes } from '../engine/storage/shard.js';
import { tuning } from '../engine/tuning.js';
import { blockRowsFor, type SearchSpec } from '../kernel/search.js';
import { vectors } from '../kernel/vectors.js';
import { squaredDistance } from './centers.js';

/** Bounds may take this much in all, or a quarter of the rows' own size if that is more. */
const BOUNDS_BUDGET_BYTES = 2 ** 28;
const CENTER_BOUNDS_BUDGET_BYTES = 2 ** 29;
const PROBES = 5;
const MIN_ROWS_TO_ORDER = 10_000;
/** A score gives up as many bits as a position in its group needs. */
const WIDEST_GROUP = 1024;

/** Without bounds, groups only narrow down a near-tie, and Elkan's bounds are renewed a group at a time. */
function plainWidth(dimensions: number): number {
  return dimensions > 256 || dimensions < 8 ? 32 : 64;
}

/** With bounds, narrower groups prune more, but each costs a bound for every row. */
function prunedWidth({ shape }: Space, k: number): number {
  // A few centres are scored together for less than it takes to choose among their groups.
  if (k <= 16 || (k <= 32 && (shape.dimensions <= 64 || vectors.wide))) return 32;
  const budget = Math.max(BOUNDS_BUDGET_BYTES / shape.rows, rowBytes(shape) / 4);
  // Reading a row's bounds must stay cheap beside scoring it.
  const useful = Math.max(rowBytes(shape), 128, 2 * Math.sqrt(k * shape.dimensions));
  const affordable = Math.max(Math.floor(Math.min(budget, useful) / 4), 1);
  // In a few dimensions, scoring a group costs less than keeping its bound.
  const narrowest = shape.dimensions <= 4 ? 16 : 8;
  return Math.min(Math.max(8 * Math.ceil(k / affordable / 8), narrowest), WIDEST_GROUP);
}

/** Sorts some centres, in place, along the line between two of them that are far apart. */
function sortAlongSpread(indices: Int32Array, centers: Float64Array, dimensions: number): void {
  const count = indices.length;
  const [fromOne, fromOther] = [new Float64Array(count), new Float64Array(count)];
  /** Writes the squared distances from a centre, and returns the farthest centre. */
  function measureFrom(center: number, squares: Float64Array): number {
    let farthest = 0;
    for (let at = 0; at < count; at++) {
      squares[at] = squaredDistance(centers, center, centers, indices[at], dimensions);
      if (squares[at] > squares[farthest]) farthest = at;
    }
    return indices[farthest];
  }
  measureFrom(measureFrom(measureFrom(indices[0], fromOne), fromOne), fromOther);
  // Sorting plain numbers is several times faster than with a comparison, so each key's low bits hold its centre.
  const words = new Int32Array(fromOne.buffer);
  for (let at = 0; at < count; at++) {
    fromOne[at] -= fromOther[at];
    words[2 * at] = indices[at];
  }
  fromOne.sort();
  for (let at = 0; at < count; at++) indices[at] = words[2 * at];
}

/** Splits in two again and again, at whole groups, so that a group's centres lie together. */
async function orderByNearness(centers: Float64Array, dimensions: number, width: number): Promise<Int32Array> {
  const order = Int32Array.from(range(centers.length / dimensions));
  for (const parts: Int32Array[] = [order]; parts.length > 0; ) {
    const part = parts.pop() as Int32Array;
    if (shouldYield()) await checkpoint();
    sortAlongSpread(part, centers, dimensions);
    const cut = width * Math.ceil(Math.ceil(part.length / width) / 2);
    parts.push(...[part.subarray(0, cut), part.subarray(cut)].filter((half) => half.length > width));
  }
  return order;
}

/**
 * A bound for each centre pays when dot products are long and every centre is about as far as every other. Where
 * centres crowd together, the gaps between groups rule out more for less.
 */
function prefersCenterBounds({ shape, view }: Space, centers: Float64Array): boolean {
  const { rows, dimensions } = shape;
  const k = centers.length / dimensions;
  const budget = Math.max(CENTER_BOUNDS_BUDGET_BYTES / rows, rowBytes(shape) / 4);
  // Wide vectors speed up a full scan more than they do scattered dot products.
  const leastValues = tuning.leastCenterValues * (vectors.wide ? 3 : 1);
  if (dimensions < 96 || k < 16 || centers.length < leastValues || 2 * k > budget) return false;
  const gaps = range(PROBES).map((probe) => {
    const center = Math.floor((probe * k) / PROBES);
    return extent(
      range(k).map((other) =>
        other === center ? Infinity : squaredDistance(centers, center, centers, other, dimensions),
      ),
    )[0];
  });
  return Math.sqrt(gaps.sort((left, right) => left - right)[PROBES >> 1]) * view.frame.scale > tuning.leastGap;
}

export async function planSearch(space: Space, centers: Float64Array, pruned: boolean): Promise<SearchSpec> {
  const { rows, dimensions } = space.shape;
  const k = centers.length / dimensions;
  const byCenter = pruned && prefersCenterBounds(space, centers);
  const byGroup = pruned && !byCenter;
  const width = Math.min(byGroup ? prunedWidth(space, k) : plainWidth(dimensions), k);
  // Without bounds, an order still confines each near-tie to a few groups, and costs little beside enough rows.
  const isOrdered = k > width && (byGroup || (!byCenter && rows >= MIN_ROWS_TO_ORDER && dimensions < 96));
  const order = isOrdered ? await orderByNearness(centers, dimensions, width) : undefined;
  return { frame: space.view.frame, centers, width, order, byCenter, blockRows: blockRowsFor(dimensions) };
}
