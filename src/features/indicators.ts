import { arrayType, type Feature, type FloatArray, type RunOptions } from '../base/types.js';
import { ensureRoom } from '../engine/storage/arenas.js';
import { rowBytes, type ShardSpace, viewSpace } from '../engine/storage/shard.js';
import type { Table } from '../engine/storage/table.js';
import { TableBuilder } from '../engine/storage/table-builder.js';
import { type Task, VALUES, WEIGHTS } from '../engine/task.js';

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

/** Writes each row into `spaces`, which but for the last are equally large. Workers share the cost of new pages. */
export const widenTask: Task<{ spreading: Spreading; spaces: ShardSpace[] }, null> = {
  name: 'features.widen',
  plan: ({ spreading }) => ({ nanosPerRow: 4 * spreading.width }),
  run({ shape, buffer, blocks }, { spreading, spaces }) {
    const { width } = spreading;
    const { capacity } = spaces[0];
    for (const { address, rows, firstRow } of blocks) {
      const narrow = new (arrayType(shape.precision))(buffer, address(VALUES), rows * shape.dimensions);
      for (let done = 0; done < rows; ) {
        const start = (firstRow + done) % capacity;
        const count = Math.min(rows - done, capacity - start);
        const { values, weights } = viewSpace(spaces[Math.floor((firstRow + done) / capacity)]);
        spread(
          narrow.subarray(done * shape.dimensions),
          values.subarray(start * width, (start + count) * width),
          spreading,
        );
        weights?.set(new Float64Array(buffer, address(WEIGHTS) + 8 * done, count), start);
        done += count;
      }
    }
    return null;
  },
  merge: () => null,
};

/** A copy of a table with one column for each group, in which each category's code has become its indicators. */
export async function widen(
  table: Table,
  features: Feature[],
  groups: FeatureGroup[],
  run: RunOptions,
): Promise<Table> {
  const targets = Int32Array.from(groups.flat());
  const spreading = {
    width: features.length,
    starts: Int32Array.from(groups, ([first]) => targets.indexOf(first)),
    isCode: Uint8Array.from(groups, ([first]) => Number(features[first].kind === 'indicator')),
    targets,
    heights: Float64Array.from(features, ({ scale }) => 1 / scale),
  };
  const { rows } = table.shape;
  const builder = new TableBuilder({ ...table.shape, dimensions: features.length });
  ensureRoom(rows * rowBytes(builder.format), 'Holding the indicators of the categories');
  try {
    const spaces: ShardSpace[] = [];
    for (let first = 0; first < rows; first += builder.shardRows)
      spaces.push(builder.reserve(Math.min(builder.shardRows, rows - first)));
    await table.run(widenTask, { spreading, spaces }, run);
    for (const space of spaces) builder.commit(space, space.capacity);
    return builder.finish();
  } finally {
    builder.discard();
  }
}
