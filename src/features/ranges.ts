import { quoted } from '../base/columns.js';
import { WasmeansError } from '../base/error.js';
import { addInto } from '../base/lists.js';
import type { NumberFeature, Precision, RunOptions } from '../base/types.js';
import type { Engine, Task } from '../engine/task.js';
import { logAbove, logSigned } from './apply.js';
import { forEachColumn, type Selection } from './tiles.js';

/** The rows to measure, the precision that their features are to be stored in, and how to run. */
export interface ColumnScan {
  engine: Engine;
  precision: Precision;
  run: RunOptions;
}

export type NamedSource = Omit<NumberFeature, 'offset' | 'scale'>;

/** An unscaled feature and the extent of its values. */
export interface Column extends NamedSource {
  /** Values that are not missing. */
  count: number;
  min: number;
  max: number;
  isInteger: boolean;
  /** The median of a few evenly spaced rows: near enough to the mean that sums about it do not cancel. */
  pivot: number;
}

interface Ranges {
  min: Float64Array;
  max: Float64Array;
  missing: Float64Array;
  fractional: Float64Array;
  /** SAMPLE_ROWS values for each column; 0 for the rows that other threads saw. */
  sample: Float64Array;
}

const SAMPLE_ROWS = 63;

function sampleStride(rows: number): number {
  return Math.ceil(rows / SAMPLE_ROWS);
}

function widen(ranges: Ranges, index: number, column: Float64Array, rows: number): void {
  let min = ranges.min[index];
  let max = ranges.max[index];
  let missing = 0;
  for (let row = 0; row < rows; row++) {
    const value = column[row];
    if (value >= min && value <= max) continue;
    if (value < min) min = value;
    if (value > max) max = value;
    if (Number.isNaN(value)) missing++;
  }
  // Adding 0 turns −0 into 0, which would otherwise depend on which of them came first.
  ranges.min[index] = min + 0;
  ranges.max[index] = max + 0;
  ranges.missing[index] += missing;
  if (ranges.fractional[index] > 0) return;
  for (let row = 0; row < rows; row++) if (column[row] > Math.floor(column[row])) ranges.fractional[index] = 1;
}

export const rangesTask: Task<Selection, Ranges> = {
  name: 'features.ranges',
  plan: ({ sources }) => ({ nanosPerRow: 2 * sources.length }),
  run(slice, selection) {
    const width = selection.sources.length;
    const stride = sampleStride(slice.shape.rows);
    const ranges = {
      min: new Float64Array(width).fill(Number.POSITIVE_INFINITY),
      max: new Float64Array(width).fill(Number.NEGATIVE_INFINITY),
      missing: new Float64Array(width),
      fractional: new Float64Array(width),
      sample: new Float64Array(width * SAMPLE_ROWS),
    };
    forEachColumn(slice, selection, (column, index, { firstRow, rows }) => {
      widen(ranges, index, column, rows);
      for (let draw = Math.ceil(firstRow / stride); draw * stride < firstRow + rows; draw++) {
        ranges.sample[index * SAMPLE_ROWS + draw] += column[draw * stride - firstRow];
      }
    });
    return ranges;
  },
  merge: (left, right) => ({
    min: left.min.map((min, index) => Math.min(min, right.min[index])),
    max: left.max.map((max, index) => Math.max(max, right.max[index])),
    missing: addInto(left.missing, right.missing),
    fractional: addInto(left.fractional, right.fractional),
    sample: addInto(left.sample, right.sample),
  }),
};

export async function measureRanges({ engine, precision, run }: ColumnScan, sources: NamedSource[]): Promise<Column[]> {
  const { rows } = engine.shape;
  const ranges = await engine.run(rangesTask, { sources, precision }, run);
  const draws = Math.ceil(rows / sampleStride(rows));
  return sources.map((source, index) => {
    const [min, max] = [ranges.min[index], ranges.max[index]];
    const count = rows - ranges.missing[index];
    if (count > 0 && !Number.isFinite(max - min)) {
      throw new WasmeansError(
        'INVALID_DATA',
        `Column ${quoted(source.name)} runs from ${min} to ${max}, which is too wide for ${precision}; divide it by a constant first.`,
      );
    }
    const sample = ranges.sample.subarray(index * SAMPLE_ROWS, index * SAMPLE_ROWS + draws).filter(Number.isFinite);
    const pivot = sample.sort()[sample.length >> 1] ?? min;
    return { ...source, count, min, max, isInteger: ranges.fractional[index] === 0, pivot };
  });
}

/** The column under ln(x − min + 1). That keeps the order of values, so its extent needs no pass. */
export function logged(column: Column): Column {
  const { min, max, pivot } = column;
  return { ...column, logMin: min, min: 0, max: logAbove(max, min), isInteger: false, pivot: logAbove(pivot, min) };
}

/** The column under the log that suits it. A few negative values would make ln(x − min + 1) nearly linear for the rest. */
export function compressed(column: Column): Column {
  if (column.min >= 0) return logged(column);
  const [min, max, pivot] = [column.min, column.max, column.pivot].map(logSigned);
  return { ...column, signedLog: true, min, max, isInteger: false, pivot };
}

export function isConstant({ min, max }: Column): boolean {
  return min === max;
}
