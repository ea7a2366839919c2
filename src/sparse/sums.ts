// The clusters' exact sums, in the records of kernel/folds.ts. A row touches only its own columns.
import { rowsByCode } from '../base/buckets.js';
import { productError } from '../kernel/float-bits.js';
import { type FoldGrid, recordLength } from '../kernel/folds.js';
import type { Csr } from './store.js';

/** Cuts a term into its folds, and adds each to its own place from `first`. */
function addFolds(records: Float64Array, magic: Float64Array, first: number, term: number, sign: number): void {
  let rest = term;
  for (let fold = 0; fold < magic.length; fold++) {
    const part = rest + magic[fold] - magic[fold];
    records[first + 2 * fold] += sign * part;
    rest -= part;
  }
  records[first + 2 * magic.length] += sign * rest;
}

export class RowSums {
  readonly records: Float64Array;
  private readonly rows: Csr;
  private readonly weights?: Float64Array;
  private readonly grid: FoldGrid;
  private readonly magic: Float64Array;

  /** k empty clusters. Weights count only if the grid has them. */
  constructor(rows: Csr, weights: Float64Array | undefined, grid: FoldGrid, k: number) {
    this.records = new Float64Array(k * recordLength(grid));
    this.rows = rows;
    this.weights = grid.weighted ? weights : undefined;
    this.grid = grid;
    this.magic = Float64Array.from(grid.magic);
  }

  /** Adds a row to a cluster, or with a sign of −1 takes it away. */
  add(row: number, cluster: number, sign: number): void {
    const { records, weights, grid, magic } = this;
    const { values, indices, offsets } = this.rows;
    const [length, folds] = [recordLength(grid), magic.length + 1];
    const record = cluster * length;
    const weight = weights ? weights[row] * grid.weightScale : 1;
    records[record] += sign;
    if (weight === 0) return;
    records[record + 1] += sign;
    if (weights) addFolds(records, magic, record + length - 2 * folds, weight, sign);
    for (let at = offsets[row], end = offsets[row + 1]; at < end; at++) {
      const first = record + 2 + (indices[at] & ~1) * folds + (indices[at] & 1);
      addFolds(records, magic, first, weight * values[at], sign);
      if (weights) addFolds(records, magic, first, productError(weight, values[at]), sign);
    }
  }

  /** Adds every row, and returns the records. With no labels, all go to the first cluster. */
  addAll(labels?: Int32Array): Float64Array {
    if (!labels) for (let row = 0; row < this.rows.offsets.length - 1; row++) this.add(row, 0, 1);
    // One cluster at a time, so that its record stays in cache.
    else {
      const members = rowsByCode(labels, this.records.length / recordLength(this.grid));
      for (const [cluster, rows] of members.entries()) for (const row of rows) this.add(row, cluster, 1);
    }
    return this.records;
  }
}
