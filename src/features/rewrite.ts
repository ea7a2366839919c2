import { WasmeansError } from '../base/error.js';
import {
  arrayType,
  type Feature,
  type FloatArray,
  type Precision,
  type Preparation,
  type RunOptions,
} from '../base/types.js';
import type { Table } from '../engine/storage/table.js';
import type { Task } from '../engine/task.js';
import { rescale } from './apply.js';
import { groupFeatures, widen } from './indicators.js';
import { loadColumn, TILE_ROWS, tilesOf } from './tiles.js';

interface RewriteRequest {
  features: Feature[];
  precision: Precision;
}

function storeColumn(
  column: Float64Array,
  rows: number,
  feature: Feature,
  output: FloatArray,
  at: number,
  width: number,
): void {
  const { offset, scale } = feature;
  for (let row = 0; row < rows; row++) output[at + row * width] = rescale(column[row], offset, scale);
}

/** A tile is read whole before it is written, and rows only get narrower, so nothing unread is overwritten. */
export const rewriteTask: Task<RewriteRequest, null> = {
  name: 'features.rewrite',
  plan: ({ features, precision }, shape) => ({
    nanosPerRow: 4 * features.length,
    blockRows: features.length === shape.dimensions && precision === shape.precision ? undefined : Infinity,
  }),
  run(slice, { features, precision }) {
    const width = features.length;
    const columns = features.map(() => new Float64Array(TILE_ROWS));
    for (const tile of tilesOf(slice)) {
      const output = new (arrayType(precision))(slice.buffer, tile.values.byteOffset, (tile.start + tile.rows) * width);
      for (let index = 0; index < width; index++) loadColumn(tile, features[index], precision, columns[index]);
      for (let index = 0; index < width; index++) {
        storeColumn(columns[index], tile.rows, features[index], output, tile.start * width + index, width);
      }
    }
    return null;
  },
  merge: () => null,
};

/**
 * Turns raw rows into features, with the bits that `applyPreparation` gives: in place, unless there are indicators. It
 * consumes `table`, whose precision must be `precision` or float64.
 */
export async function applyToTable(
  table: Table,
  { features }: Preparation,
  precision: Precision,
  run: RunOptions,
): Promise<Table> {
  const groups = groupFeatures(features);
  // A category's code passes through as it is, and becomes indicators afterwards.
  const narrow = groups.map(([first]): Feature => {
    const { kind, name, source } = features[first];
    return kind === 'indicator' ? { name, source, offset: 0, scale: 1 } : features[first];
  });
  let spent = table;
  try {
    if (narrow.length > table.shape.dimensions) {
      const message = `A preparation cannot make ${narrow.length} features from ${table.shape.dimensions} columns.`;
      throw new WasmeansError('INVALID_MODEL', message);
    }
    await table.run(rewriteTask, { features: narrow, precision }, run);
    const rewritten = table.rewritten(narrow.length, precision);
    if (!features.some(({ kind }) => kind === 'indicator')) return rewritten;
    spent = rewritten;
    return await widen(rewritten, features, groups, run);
  } finally {
    spent.dispose();
  }
}
