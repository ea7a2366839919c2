import { arrayType, type Feature, type FloatArray, type Precision } from '../base/types.js';
import { type Slice, VALUES } from '../engine/task.js';
import { logAbove, logSigned, wholeDays } from './apply.js';

/** A feature before it is scaled. */
export type FeatureSource = Pick<Feature, 'source' | 'daysSince' | 'logMin' | 'signedLog'>;

/** The columns that a pass reads, and the precision that they are to be stored in. */
export interface Selection {
  sources: FeatureSource[];
  precision: Precision;
}

/** Few enough rows to stay in cache while their columns are read one after another. */
export const TILE_ROWS = 128;

export interface Tile {
  /** The whole block that the tile is part of. */
  values: FloatArray;
  dimensions: number;
  /** The tile's first row, within the block and within the data set. */
  start: number;
  firstRow: number;
  rows: number;
}

/** Keeps the compiler from finding that `prefetch` has no effect. */
const sink = new Float64Array(1);

/** Memory is several times quicker read in order than a column at a time. */
function prefetch(values: FloatArray, start: number, end: number): void {
  let total = 0;
  for (let at = start; at < end; at += 8) total += values[at];
  sink[0] = total;
}

export function* tilesOf({ shape, buffer, blocks }: Slice): Generator<Tile> {
  const { dimensions } = shape;
  for (const { address, rows, firstRow } of blocks) {
    const values = new (arrayType(shape.precision))(buffer, address(VALUES), rows * dimensions);
    for (let start = 0; start < rows; start += TILE_ROWS) {
      prefetch(values, start * dimensions, Math.min(start + TILE_ROWS, rows) * dimensions);
      yield { values, dimensions, start, firstRow: firstRow + start, rows: Math.min(TILE_ROWS, rows - start) };
    }
  }
}

/** Most logged values are small counts, and looking one up costs a tenth of computing it. */
const KNOWN_LOGS = 4096;
let knownLogs: Float64Array | undefined;

function takeLogs(column: Float64Array, rows: number, min: number): void {
  knownLogs ??= Float64Array.from({ length: KNOWN_LOGS }, (_, above) => logAbove(above, 0));
  const logs = knownLogs;
  for (let row = 0; row < rows; row++) {
    const above = column[row] - min;
    const index = above & (KNOWN_LOGS - 1);
    column[row] = index === above ? logs[index] : logAbove(column[row], min);
  }
}

/** Fills `column` with one unscaled feature of the tile's rows, by the arithmetic of `applyPreparation`. */
export function loadColumn(tile: Tile, from: FeatureSource, precision: Precision, column: Float64Array): void {
  const { values, dimensions, start, rows } = tile;
  const { source, daysSince, logMin } = from;
  let at = start * dimensions + source;
  if (daysSince !== undefined) {
    for (let row = 0; row < rows; row++, at += dimensions) {
      column[row] = wholeDays(values[at - source + daysSince], values[at]);
    }
  } else if (precision === 'f32') {
    for (let row = 0; row < rows; row++, at += dimensions) column[row] = Math.fround(values[at]);
  } else {
    for (let row = 0; row < rows; row++, at += dimensions) column[row] = values[at];
  }
  if (logMin !== undefined) takeLogs(column, rows, logMin);
  if (from.signedLog) for (let row = 0; row < rows; row++) column[row] = logSigned(column[row]);
}

/** Calls back with each selected column of each tile. The array is reused. */
export function forEachColumn(
  slice: Slice,
  { sources, precision }: Selection,
  visit: (column: Float64Array, index: number, tile: Tile) => void,
): void {
  const column = new Float64Array(TILE_ROWS);
  for (const tile of tilesOf(slice)) {
    for (let index = 0; index < sources.length; index++) {
      loadColumn(tile, sources[index], precision, column);
      visit(column, index, tile);
    }
  }
}
