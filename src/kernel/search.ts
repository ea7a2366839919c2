// The host's side of assembly/filter/workspace.ts.
import type { Kernel } from './exports.js';
import { bytesOf, layOut, writeFloats } from './layout.js';
import { vectors } from './vectors.js';

/** The filter sees (x − origin) × scale. Any choice gives the same results, soonest if most rows then lie about 1 from 0. */
export interface Frame {
  origin: Float64Array;
  scale: number;
}

/** Centres to search among, and how they are grouped. */
export interface SearchSpec {
  frame: Frame;
  centers: Float64Array;
  /** Centres in a group: a multiple of 8, or at least k. */
  width: number;
  /** The centres by position, if not in their own order. */
  order?: Int32Array;
  blockRows: number;
  /** Whether a row keeps a bound for each centre, and not one for each group. */
  byCenter?: boolean;
}

export function centerCount({ centers, frame }: Pick<SearchSpec, 'centers' | 'frame'>): number {
  return centers.length / frame.origin.length;
}

export function groupCount(spec: SearchSpec): number {
  return Math.ceil(centerCount(spec) / spec.width);
}

/** The size of one row's bounds. */
export function boundsBytes(spec: SearchSpec): number {
  return 4 + (spec.byCenter ? 4 * Math.ceil(centerCount(spec) / 2) : 4 * groupCount(spec));
}

/** Rows whose int16 copy stays in the second-level cache while every group visits it. */
export function blockRowsFor(dimensions: number): number {
  // An odd multiple of 32 keeps the groups' bounds from sharing cache sets.
  return 32 * (Math.min(Math.max(Math.floor(4096 / (dimensions + 4)), 7), 63) | 1);
}

/** All the centres in one group, as the searches for distances want them. */
export function ungrouped(frame: Frame, centers: Float64Array): SearchSpec {
  return {
    frame,
    centers,
    width: centerCount({ centers, frame }),
    blockRows: blockRowsFor(frame.origin.length),
  };
}

function searchSizes(kernel: Kernel, spec: SearchSpec): Record<'search' | 'centers' | 'origin' | 'order', number> {
  const { centers, frame, width, blockRows } = spec;
  const k = centerCount(spec);
  const search = kernel.layOutWorkspace(0, k, frame.origin.length, width, blockRows, vectors.wide) >>> 0;
  return { search, centers: centers.length * 8, origin: frame.origin.length * 8, order: k * 4 };
}

export function searchBytes(kernel: Kernel, spec: SearchSpec): number {
  return bytesOf(searchSizes(kernel, spec));
}

/** Loads the centres at `address`, which is then the kernel's `workspace`. Returns where their float64 copy lies. */
export function openSearch(kernel: Kernel, buffer: ArrayBuffer, address: number, spec: SearchSpec): number {
  const { centers, frame, width, order, blockRows } = spec;
  const at = layOut(address, searchSizes(kernel, spec));
  writeFloats(buffer, at.centers, centers);
  writeFloats(buffer, at.origin, frame.origin);
  if (order) new Int32Array(buffer, at.order, order.length).set(order);
  kernel.layOutWorkspace(at.search, centerCount(spec), frame.origin.length, width, blockRows, vectors.wide);
  kernel.loadCenters(at.search, at.centers, order ? at.order : 0, at.origin, frame.scale);
  return at.centers;
}
