import type { Feature, FloatArray, Preparation } from '../base/types.js';

export const MILLISECONDS_PER_DAY = 86_400_000;

/** Whole days from one time to another, both in epoch milliseconds. */
export function wholeDays(from: number, to: number): number {
  return Math.floor((to - from) / MILLISECONDS_PER_DAY);
}

/** ln(x − min + 1), where a value below the minimum counts as the minimum. */
export function logAbove(value: number, min: number): number {
  return value <= min ? 0 : Math.log1p(value - min);
}

/** sign(x) · ln(1 + |x|), which unlike `logAbove` does not depend on the least value. */
export function logSigned(value: number): number {
  return value < 0 ? -Math.log1p(-value) : Math.log1p(value);
}

export function rescale(value: number, offset: number, scale: number): number {
  return scale === 0 ? 0 : (value - offset) / scale;
}

/**
 * Writes one raw row's features into `output`, with the bits that training gave that row. Pass the row unrounded:
 * for a `Float32Array` its values are rounded here, as storage rounded them, except dates, which would lose minutes.
 * A category is given as the number of its indicator.
 */
export function applyPreparation(
  { features }: Preparation,
  input: ArrayLike<number>,
  output: FloatArray,
  outputOffset: number,
): void {
  const narrow = output instanceof Float32Array;
  let level = 0;
  for (let index = 0; index < features.length; index++) {
    const { kind, source, daysSince, logMin, signedLog, offset, scale } = features[index];
    let value = input[source];
    // The indicators of a category are next to each other.
    level = source === features[index - 1]?.source ? level + 1 : 0;
    if (kind === 'indicator') value = Number(value === level);
    else if (daysSince !== undefined) value = wholeDays(input[daysSince], value);
    else if (narrow) value = Math.fround(value);
    if (logMin !== undefined) value = logAbove(value, logMin);
    output[outputOffset + index] = rescale(signedLog ? logSigned(value) : value, offset, scale);
  }
}

function rawValue({ logMin, signedLog, offset, scale }: Feature, prepared: number): number {
  const unscaled = prepared * scale + offset;
  if (signedLog) return Math.sign(unscaled) * Math.expm1(Math.abs(unscaled));
  // Rounding in the scale can leave a centre a hair below the least logarithm, which is 0.
  return logMin === undefined ? unscaled : Math.expm1(Math.max(unscaled, 0)) + logMin;
}

/** Centres in the input's own units, one value a feature: for an indicator, a share. Under a log that is a typical value, not the mean. */
export function rawCenters({ features }: Preparation, centers: number[][]): number[][] {
  return centers.map((center) => center.map((value, index) => rawValue(features[index], value)));
}
