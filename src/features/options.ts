import { invalidOption, oneOf } from '../base/checks.js';
import type { ColumnList } from '../base/columns.js';
import type { Precision } from '../base/types.js';

export type Scale = 'none' | 'zscore' | 'minmax' | 'auto';

/** The steps run in this order: preset, log, prune, scale. Their statistics take no account of weights. */
export interface PrepareOptions {
  /**
   * Default `none`. `zscore` divides by the population standard deviation, `minmax` maps onto 0 to 1, and `auto`
   * follows the advice of `profile`.
   */
  scale?: Scale;
  /** Columns to replace by ln(x − min + 1): names, 1-based numbers and ranges, as a list or as `'age,2-10'`. */
  log?: ColumnList;
  /** Drops the later column of each pair whose correlation is above this in absolute value. */
  pruneCorrelated?: number;
  /** Makes 23 features from the columns of a Stack Exchange dump's users. It implies `scale: 'zscore'`. */
  preset?: 'stackexchange';
}

/** Only the options that concern preparation, checked, and with the default scale filled in. */
export function checkPrepareOptions(options: PrepareOptions): PrepareOptions & { scale: Scale } {
  const { log, pruneCorrelated } = options;
  const preset = options.preset === undefined ? undefined : oneOf('preset', options.preset, ['stackexchange']);
  const scale = oneOf('scale', options.scale ?? (preset ? 'zscore' : 'none'), ['none', 'zscore', 'minmax', 'auto']);
  if (log !== undefined && ![log].flat().every((item) => typeof item === 'string' || typeof item === 'number')) {
    throw invalidOption('log', log, 'a list of columns');
  }
  const isFraction = typeof pruneCorrelated === 'number' && pruneCorrelated > 0 && pruneCorrelated < 1;
  if (pruneCorrelated !== undefined && !isFraction) {
    throw invalidOption('pruneCorrelated', pruneCorrelated, 'a number between 0 and 1, such as 0.9');
  }
  return { scale, log: String(log ?? '') === '' ? undefined : log, pruneCorrelated, preset };
}

export function wantsPreparation(options: PrepareOptions): boolean {
  const { scale, log, pruneCorrelated, preset } = checkPrepareOptions(options);
  return scale !== 'none' || log !== undefined || pruneCorrelated !== undefined || preset !== undefined;
}

/** The precision to load raw rows in. A preset's dates need float64, and preparing narrows the rows afterwards. */
export function inputPrecision({
  preset,
  precision,
}: PrepareOptions & { precision?: Precision }): Precision | undefined {
  return preset === undefined ? precision : 'f64';
}
