import type { ColumnList } from '../base/columns.js';
import type { OptionsOf, OptionTable } from '../base/options.js';
import { COLUMNS, kind, numberThat, oneOf, resolveOptions } from '../base/options.js';
import type { Precision } from '../base/types.js';

export type Scale = 'none' | 'zscore' | 'minmax' | 'auto';

/** The steps run in this order: preset, log, prune, scale, column weights. Their statistics take no account of weights. */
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
  categories: {
    kind: COLUMNS,
    group: 'preparing',
    valueName: 'columns',
    help: 'cluster these as categories, even if they hold numbers',
  },
  columnWeights: {
    kind: kind<string | readonly string[] | Readonly<Record<string, number>>>(
      'columns',
      'a list such as age=2,plan=0.5',
      (value) => typeof value === 'string' || typeof value === 'object',
    ),
    group: 'preparing',
    valueName: 'weights',
    help: "multiply these columns' prepared values: age=2,plan=0.5",
  },
} satisfies OptionTable;

export interface PrepareOptions extends OptionsOf<typeof PREPARE_OPTIONS> {}

/** Only the options that concern preparation, checked. */
export function checkPrepareOptions(options: PrepareOptions): PrepareOptions {
  const { log, categories, ...rest } = resolveOptions(PREPARE_OPTIONS, options);
  const unlessEmpty = (list?: ColumnList): ColumnList | undefined => (String(list ?? '') === '' ? undefined : list);
  return { ...rest, log: unlessEmpty(log), categories: unlessEmpty(categories) };
}

export function scaleOf({ scale, preset }: PrepareOptions): Scale {
  return scale ?? (preset === 'auto' ? 'auto' : preset ? 'zscore' : 'none');
}

/** Whether the options ask for more than turning categories into indicators. */
export function wantsPreparation(options: PrepareOptions): boolean {
  const { log, pruneCorrelated, preset, columnWeights } = checkPrepareOptions(options);
  return scaleOf(options) !== 'none' || (log ?? pruneCorrelated ?? preset ?? columnWeights) !== undefined;
}

/** The options that choose among columns which are already in memory, as text; undefined if there are none. */
export function choiceOf(options: PrepareOptions & { exclude?: ColumnList }): string | undefined {
  const { preset, categories } = checkPrepareOptions(options);
  if (preset !== 'auto' && categories === undefined && String(options.exclude ?? '') === '') return undefined;
  return JSON.stringify([preset === 'auto', categories]);
}

/** The precision to load raw rows in. The Stack Exchange preset's dates need float64, and preparing narrows the rows afterwards. */
export function inputPrecision({
  preset,
  precision,
}: PrepareOptions & { precision?: Precision }): Precision | undefined {
  return preset === 'stackexchange' ? 'f64' : precision;
}
