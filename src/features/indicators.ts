import type { Feature, FloatArray, RunOptions } from '../base/types.js';
import { valuesOf, weightsOf } from '../dataset/shards.js';
import { fillTable } from '../engine/storage/copy.js';
import type { Table } from '../engine/storage/table.js';

/** The features of one column of a narrow row: a number's own, or all the indicators of a category. */
export type FeatureGroup = number[];

export function groupFeatures(features: Feature[]): FeatureGroup[] {
  const groups = new Map<number, FeatureGroup>();
  features.forEach(({ kind, source }, index) => {
    const key = kind === 'indicator' ? -1 - source : index;
    groups.set(key, [...(groups.get(key) ?? []), index]);
  });
  return [...groups.values()];
}

/** Where each column of a narrow row goes in a wide one, as flat arrays for the loop over rows. */
interface Spreading {
  width: number;
  /** For each narrow column, the index of its first entry in `targets`, and whether it is a code. */
  starts: Int32Array;
  isCode: Uint8Array;
  targets: Int32Array;
  /** For each wide column, what an indicator holds where it is set. */
  heights: Float64Array;
}

function spread(narrow: FloatArray, wide: FloatArray, { width, starts, isCode, targets, heights }: Spreading): void {
  wide.fill(0);
  for (let at = 0, out = 0; out < wide.length; out += width) {
    for (let column = 0; column < starts.length; column++) {
      const value = narrow[at++];
      if (isCode[column] === 0) wide[out + targets[starts[column]]] = value;
      else if (value >= 0) {
        const target = targets[starts[column] + (value | 0)];
        wide[out + target] = heights[target];
      }
    }
  }
}

/** A copy of a table with one column for each group, in which each category's code has become its indicators. */
export function widen(table: Table, features: Feature[], groups: FeatureGroup[], run: RunOptions): Promise<Table> {
  const targets = Int32Array.from(groups.flat());
  const spreading = {
    width: features.length,
    starts: Int32Array.from(groups, ([first]) => targets.indexOf(first)),
    isCode: Uint8Array.from(groups, ([first]) => Number(features[first].kind === 'indicator')),
    targets,
    heights: Float64Array.from(features, ({ scale }) => 1 / scale),
  };
  const format = { ...table.shape, dimensions: features.length };
  return fillTable(
    format,
    table.shape.rows,
    (wide, weights, first, count) => {
      const own = format.weighted ? weightsOf(table).arrays : [];
      let start = -first;
      valuesOf(table).arrays.forEach((narrow, shard) => {
        // This shard's rows, counted from the first that is asked for, are `start` up to `end`.
        const end = start + narrow.length / groups.length;
        const [from, to] = [Math.max(start, 0), Math.min(end, count)];
        if (from < to) {
          const out = wide.subarray(from * features.length, to * features.length);
          spread(narrow.subarray((from - start) * groups.length), out, spreading);
          weights?.set(own[shard].subarray(from - start, to - start), from);
        }
        start = end;
      });
    },
    run,
  );
}
