// What the rows hold, and the refusals that follow from it.
import { invalidData, type WasmeansError } from '../../base/error.js';
import type { Message } from '../../base/message.js';
import { msg, option, place } from '../../base/message.js';
import type { RunOptions } from '../../base/types.js';
import { type Engine, type Shape, VALUES } from '../task.js';
import type { View } from './define.js';
import { type InvalidValue, type ValueRange, valueRangeTask } from './value-range.js';

/** Differences below this have squares that float64 cannot tell from zero, or soon will not. */
export const MIN_MAGNITUDE = 1e-140;

const valueRanges = new WeakMap<Engine, ValueRange>();

export function invalidValueError(
  { row, column, value }: InvalidValue,
  { precision }: Pick<Shape, 'precision'>,
): WasmeansError {
  if (column < 0)
    return invalidData(msg`The weight of ${place(row)} is ${value}; weights must be finite and not negative.`);
  const range = precision === 'f32' ? 'finite, and within ±3.4e38 as float32' : 'finite';
  const remedy = Number.isNaN(value)
    ? msg`set ${option('missing')} to drop, zero or mean, or mend it`
    : `values must be ${range}`;
  return invalidData(msg`The value at ${place(row, column)} is ${value}; ${remedy}.`);
}

/** The range of the rows and weights, which it first checks to be usable. It writes the int16 copy of `view` too. */
export async function checkRows(engine: Engine, run: RunOptions, view?: View): Promise<ValueRange> {
  const { shape } = engine;
  const ranges =
    (!view && valueRanges.get(engine)) || (await engine.run(valueRangeTask, view ?? { values: VALUES }, run));
  valueRanges.set(engine, ranges);
  if (ranges.invalid) throw invalidValueError(ranges.invalid, shape);
  const { largest } = ranges.weights;
  if (shape.weighted && largest === 0) {
    throw invalidData(`Every weight is 0, from row 1 to row ${shape.rows}; at least one must be positive.`);
  }
  if (shape.weighted && (largest < 1e-100 || largest > 1e200)) {
    throw invalidData(`The largest weight is ${largest}, outside the range 1e-100 to 1e200; rescale the weights.`);
  }
  return ranges;
}

/** Refuses values so large that a distance, or the cost of all rows, could overflow. */
export function checkMagnitude(what: Message, largest: number, dimensions: number, totalWeight: number): void {
  const limit = Math.sqrt(1e307 / (dimensions * Math.max(totalWeight, 1))) / 2;
  if (largest <= limit) return;
  throw invalidData(
    msg`${what} reach ${largest}, outside the range ±${limit.toExponential(0)} in which squared distances can be summed; rescale them.`,
  );
}

export function underflowError(smallest: number): WasmeansError {
  return invalidData(
    `Values as small as ${smallest} are below the range, from ${MIN_MAGNITUDE}, in which squared distances can be told from 0; rescale them.`,
  );
}
