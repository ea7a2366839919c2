import { highest, range } from '../base/lists.js';
import type { Preparation } from '../base/types.js';

/** One input column across the centres: its numbers, or for a category the commonest level, as `82% pro`. */
export interface CenterColumn {
  title: string;
  cells: number[] | string[];
}

/** The centres by input column. `rawCenters` has the share of each indicator, and `columns` their names. */
export function foldShares(
  preparation: Preparation | undefined,
  columns: readonly string[],
  rawCenters: number[][],
): CenterColumn[] {
  const features = preparation?.features ?? [];
  return columns.flatMap((name, index): CenterColumn | CenterColumn[] => {
    const { kind, source } = features[index] ?? {};
    if (kind !== 'indicator') return { title: name, cells: rawCenters.map((center) => center[index]) };
    const own = range(features.length).filter((other) => features[other].source === source);
    if (own[0] !== index) return [];
    const title = preparation?.inputColumns[source] as string;
    const cells = rawCenters.map((center) => {
      const commonest = highest(own, (other) => center[other]) as number;
      return `${Math.round(100 * center[commonest])}% ${columns[commonest].slice(title.length + 1)}`;
    });
    return { title, cells };
  });
}
