// Filling in missing values, for files, arrays and single rows alike.
import type { FloatArray, Imputation } from '../base/types.js';
import { checkpoint } from '../engine/host.js';
import { type Shards, sumColumns } from './shards.js';

/** What stands in for a missing value in each column. A column with no values gets 0, and is listed in `empty`. */
export async function learnImputation(
  shards: Shards,
  policy: Imputation['policy'],
  signal?: AbortSignal,
): Promise<{ imputation: Imputation; empty: number[] }> {
  const totals = policy === 'mean' ? await sumColumns(shards, signal) : [];
  const values = Array.from({ length: shards.width }, (_, at) =>
    totals[at]?.count ? totals[at].sum / totals[at].count : 0,
  );
  return {
    imputation: { policy, values },
    empty: totals.flatMap(({ count }, column) => (count === 0 ? [column] : [])),
  };
}

/** Replaces each NaN of row-major `values` with its column's fill. */
export function impute(values: FloatArray | number[], fills: readonly number[]): void {
  for (let index = 0; index < values.length; index++) {
    if (Number.isNaN(values[index])) values[index] = fills[index % fills.length];
  }
}

/** Learns the fills from the rows, and applies them in place. */
export async function imputeShards(
  shards: Shards,
  policy: Imputation['policy'],
  signal?: AbortSignal,
): Promise<Imputation> {
  const { imputation } = await learnImputation(shards, policy, signal);
  for (const array of shards.arrays) {
    await checkpoint(signal);
    impute(array, imputation.values);
  }
  return imputation;
}
