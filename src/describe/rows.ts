// The rows that stand for each cluster, and those that fit none well.
import type { RunOptions } from '../base/types.js';
import { isKept } from '../dataset/missing.js';
import type { Clustered } from './clustered.js';
import { extremesTask } from './passes.js';
import type { ClusterDescription, Description, NotableRow, Outlier } from './types.js';

const TYPICAL_ROWS = 5;
const OUTLIERS = 10;

/** For a cluster that its columns cannot put into words, rows from all over it, whose text may. */
export const rowsToQuote: WeakMap<ClusterDescription, { row: number }[]> = new WeakMap();

/** The input rows that became these rows of a table. */
export function inputRowsOf(keptRows: Uint8Array | undefined, rows: number[]): number[] {
  if (!keptRows) return rows;
  const found = new Map<number, number>();
  let [input, seen] = [0, 0];
  for (const row of Float64Array.from(new Set(rows)).sort()) {
    for (; seen <= row; input++) if (isKept(keptRows, input)) seen++;
    found.set(row, input - 1);
  }
  return rows.map((row) => found.get(row) as number);
}

/** Every mention of a row in a description. */
export function mentionedRows({ clusters, outliers }: Description): { row: number }[] {
  return [...clusters.flatMap((cluster) => [...cluster.typical, ...(rowsToQuote.get(cluster) ?? [])]), ...outliers];
}

export function renumberRows(description: Description, renumber: (rows: number[]) => number[]): void {
  const mentions = mentionedRows(description);
  for (const [at, row] of renumber(mentions.map(({ row }) => row)).entries()) mentions[at].row = row;
}

/** The rows are numbered as in the table. A row that lies on its centre is no outlier. */
export async function findExtremes(
  { space, partition }: Clustered,
  labels: Int32Array,
  run: RunOptions,
): Promise<{ typical: NotableRow[][]; outliers: Outlier[] }> {
  const request = { values: space.view.values, labels: partition.labels, centers: partition.centers, count: OUTLIERS };
  const lists = await space.engine.run(extremesTask, request, run);
  const distanceOf = (square: number): number => (space.distanceMeasure === 'cosine' ? square / 2 : Math.sqrt(square));
  const farthest = (lists.pop() ?? []).filter(([key]) => -key > space.noise);
  return {
    typical: lists.map((list) => list.slice(0, TYPICAL_ROWS).map(([key, row]) => ({ row, distance: distanceOf(key) }))),
    outliers: farthest.map(([key, row]) => ({ row, cluster: labels[row], distance: distanceOf(-key) })),
  };
}
