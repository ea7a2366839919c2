// The host's side of assembly/sparse/. Arguments are addresses, but for counts and row numbers.
import { host } from '../engine/host.js';
import { sparseBase64 } from '../generated/sparse.js';
import type { Arena } from '../kernel/arena.js';
import type { Kernel } from '../kernel/exports.js';
import { instantiateKernel } from '../kernel/instantiate.js';
import { bytesOf, type Layout, layOut } from '../kernel/layout.js';

/** `count` rows from `first`, and the centres to compare them with. */
export type Range = [rows: number, first: number, count: number, centers: number];

type OnRange<Rest extends number[]> = (...args: [...Range, ...Rest]) => void;

export interface SparseKernel {
  measureNorms(rows: number, count: number): void;
  normalize(rows: number, count: number, isFloat32: boolean, out: number): number;
  loadCenters(centers: number): void;
  measure: OnRange<[labels: number, out: number, wins: number, trial: number]>;
  assign: OnRange<[labels: number, gaps: number, shrinks: number, saved: number, list: number, dots: number]>;
  secondNearest: OnRange<[labels: number, spreads: number, out: number, list: number, dots: number]>;
  trials: OnRange<[closest: number, wins: number, saved: number, list: number, dots: number]>;
  moveRows(rows: number, count: number, sums: number, first: number, end: number): void;
  relabel(rows: number, count: number, clusters: number, wanted: number): void;
  sweep(rows: number, first: number, count: number, clusters: number): number;
}

let compiled: WebAssembly.Module | undefined;
const kernels = new WeakMap<Kernel, SparseKernel>();

/** This thread's instance for the memory in which the dense `kernel` works. */
export function sparseKernel({ kernel, memory }: Pick<Arena, 'kernel' | 'memory'>): SparseKernel {
  compiled ??= new WebAssembly.Module(Buffer.from(sparseBase64, 'base64'));
  if (!kernels.has(kernel)) kernels.set(kernel, instantiateKernel(compiled, memory) as unknown as SparseKernel);
  return kernels.get(kernel) as SparseKernel;
}

/** Room for any of the kernel's classes. */
export const HEADER_BYTES = 64;

/** Sets the leading 32-bit fields of one of the kernel's classes. */
export function writeHeader({ buffer }: Arena, address: number, fields: number[]): void {
  new Uint32Array(buffer, address, fields.length).set(fields);
}

/** The bytes of a float32 for each of k vectors: one column of the tiles, or one row's dot products. */
export function laneBytes(k: number): number {
  return 16 * Math.ceil(k / 4);
}

/** Lends arrays of these sizes in bytes, which are not cleared. */
export async function withArrays<Name extends string, Result>(
  arena: Arena,
  sizes: Record<Name, number>,
  use: (at: Layout<Name>) => Result | Promise<Result>,
): Promise<Result> {
  const base = arena.allocate(bytesOf(sizes));
  try {
    return await use(layOut(base, sizes));
  } finally {
    arena.free(base);
  }
}

/** Lends the kernel's `Centers`. They lie in the rows' memory, so workers are sent no copy. Searches need `tiles`. */
export function withCenters<Result>(
  arena: Arena,
  values: Float64Array,
  { dimensions, tiles }: { dimensions: number; tiles: boolean },
  use: (centers: number, k: number) => Result | Promise<Result>,
): Promise<Result> {
  const k = values.length / dimensions;
  const sizes = {
    header: HEADER_BYTES,
    values: values.byteLength,
    norms: 8 * k,
    normErrors: 8 * k,
    tiles: tiles ? dimensions * laneBytes(k) : 0,
  };
  return withArrays(arena, sizes, (at) => {
    writeHeader(arena, at.header, [k, dimensions, at.values, at.norms, at.normErrors, tiles ? at.tiles : 0]);
    const target = new Float64Array(arena.buffer, at.values, values.length);
    const { copy } = host();
    if (copy) copy(target, values);
    else target.set(values);
    sparseKernel(arena).loadCenters(at.header);
    return use(at.header, k);
  });
}
