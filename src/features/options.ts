import type { OptionsOf, OptionTable } from '../base/options.js';
import { COLUMNS, numberThat, oneOf, resolveOptions } from '../base/options.js';
import type { Precision } from '../base/types.js';

export type Scale = 'none' | 'zscore' | 'minmax' | 'auto';

/** The steps run in this order: preset, log, prune, scale. Their statistics take no account of weights. */
export const PREPARE_OPTIONS = {
  scale: {
    kind: oneOf<Scale>('none', 'zscore', 'minmax', 'auto'),
    group: 'preparing',
    valueName: 'method',
    help: 'none (default), zscore, minmax, or auto to follow the advice of profile',
  },
  log: { kind: COLUMNS, group: 'preparing', valueName: 'columns', help: 'take ln(x - min + 1) of these columns' },
  pruneCorrelated: {
    kind: numberThat('a number between 0 and 1, such as 0.9', (value) => value > 0 && value < 1),
    group: 'preparing',
    valueName: 'r',
    help: 'drop the later of each pair of columns correlated above r, such as 0.9',
  },
  preset: {
    kind: oneOf('auto', 'stackexchange'),
    group: 'preparing',
    valueName: 'name',
    help: 'auto chooses and prepares the columns by their roles; stackexchange is for the users of a dump',
  },
} satisfies OptionTable;

export interface PrepareOptions extends OptionsOf<typeof PREPARE_OPTIONS> {}

/** Only the options that concern preparation, checked, and with the default scale filled in. */
export function checkPrepareOptions(options: PrepareOptions): PrepareOptions & { scale: Scale } {
  const { scale, log, ...rest } = resolveOptions(PREPARE_OPTIONS, options);
  return {
    scale: scale ?? (rest.preset ? 'zscore' : 'none'),
    log: String(log ?? '') === '' ? undefined : log,
    ...rest,
  };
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
