// How centres are grouped for the search. It changes the work, never a label.
import { extent, range } from '../base/lists.js';
import type { Space } from '../engine/space.js';
import { rowBytes } from '../engine/storage/shard.js';
import { tuning } from '../engine/tuning.js';
import { blockRowsFor, type SearchSpec } from '../kernel/search.js';
import { squaredDistance } from './centers.js';

/** Bounds may take this much in all, or a quarter of the rows' own size if that is more. */
const BOUNDS_BUDGET_BYTES = 2 ** 28;
const CENTER_BOUNDS_BUDGET_BYTES = 2 ** 29;
const PROBES = 5;
/** A score gives up as many bits as a position in its group needs. */
const WIDEST_GROUP = 1024;

/** Without bounds, groups only narrow down a near-tie, and Elkan's bounds are renewed a group at a time. */
function plainWidth(dimensions: number): number {
  return dimensions > 256 ? 32 : 64;
}

/** With bounds, narrower groups prune more, but each costs a bound for every row. */
function prunedWidth({ shape }: Space, k: number): number {
  // A few centres are scored together for less than it takes to choose among their groups.
  if (k <= 12 || (k <= 32 && k * (shape.dimensions + 16) <= 1000)) return 32;
  const budget = Math.max(BOUNDS_BUDGET_BYTES / shape.rows, rowBytes(shape) / 4);
  // Reading a row's bounds must stay cheap beside scoring it.
  const useful = Math.max(rowBytes(shape), 128, 2 * Math.sqrt(k * shape.dimensions));
  const affordable = Math.max(Math.floor(Math.min(budget, useful) / 4), 1);
  // In a few dimensions, scoring a group costs less than keeping its bound.
  const narrowest = shape.dimensions <= 4 ? 16 : 8;
  return Math.min(Math.max(8 * Math.ceil(k / affordable / 8), narrowest), WIDEST_GROUP);
}

/** Sorts centres along the line between two that are far apart. */
function sortAlongSpread(indices: number[], centers: Float64Array, dimensions: number): number[] {
  const gapsFrom = (from: number): number[] =>
    indices.map((index) => squaredDistance(centers, from, centers, index, dimensions));
  const farthest = (gaps: number[]): number =>
    indices[gaps.reduce((best, gap, at) => (gap > gaps[best] ? at : best), 0)];
  const fromOne = gapsFrom(farthest(gapsFrom(indices[0])));
  const fromOther = gapsFrom(farthest(fromOne));
  return range(indices.length)
    .sort((left, right) => fromOne[left] - fromOther[left] - (fromOne[right] - fromOther[right]))
    .map((at) => indices[at]);
}

/** Splits in two again and again, at whole groups, so that a group's centres lie together. */
function orderByNearness(indices: number[], centers: Float64Array, dimensions: number, width: number): number[] {
  if (indices.length <= width) return indices;
  const sorted = sortAlongSpread(indices, centers, dimensions);
  const cut = width * Math.ceil(Math.ceil(sorted.length / width) / 2);
  return [sorted.slice(0, cut), sorted.slice(cut)].flatMap((half) => orderByNearness(half, centers, dimensions, width));
}

/**
 * A bound for each centre pays when dot products are long and every centre is about as far as every other. Where
 * centres crowd together, the gaps between groups rule out more for less.
 */
function prefersCenterBounds({ shape, view }: Space, centers: Float64Array): boolean {
  const { rows, dimensions } = shape;
  const k = centers.length / dimensions;
  const budget = Math.max(CENTER_BOUNDS_BUDGET_BYTES / rows, rowBytes(shape) / 4);
  if (dimensions < 96 || k < 24 || centers.length < tuning.leastCenterValues || 2 * k > budget) return false;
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

export function planSearch(space: Space, centers: Float64Array, pruned: boolean): SearchSpec {
  const { dimensions } = space.shape;
  const k = centers.length / dimensions;
  const byCenter = pruned && prefersCenterBounds(space, centers);
  const byGroup = pruned && !byCenter;
  const width = Math.min(byGroup ? prunedWidth(space, k) : plainWidth(dimensions), k);
  const order =
    byGroup && k > width ? Int32Array.from(orderByNearness(range(k), centers, dimensions, width)) : undefined;
  return { frame: space.view.frame, centers, width, order, byCenter, blockRows: blockRowsFor(dimensions) };
}
