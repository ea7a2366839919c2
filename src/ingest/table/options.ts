import {
  COLUMNS,
  NAME,
  numberThat,
  type OptionsOf,
  type OptionTable,
  pickOptions,
  REPEATED,
  resolveOptions,
} from '../../base/options.js';
import { runOptionsOf } from '../../base/run-options.js';
import type { RunOptions } from '../../base/types.js';
import { CLUSTER_OPTIONS } from '../../cluster/options.js';
import { EXCLUDE_OPTION, STORAGE_OPTIONS } from '../../dataset/options.js';
import { TEXT_OPTIONS, type TextOptions } from '../../dataset/text-options.js';
import { checkPrepareOptions, type PrepareOptions } from '../../features/options.js';
import { checkFormatOptions, type FormatOptions } from '../options.js';

/** Which rows and columns of a table to take, and for what. */
export const CHOICE_OPTIONS = {
  columns: {
    kind: COLUMNS,
    group: 'choosing',
    valueName: 'columns',
    help: 'the columns to use (default: every numeric one but plain ids)',
  },
  exclude: EXCLUDE_OPTION,
  label: { kind: NAME, group: 'choosing', valueName: 'column', help: 'known classes, to score the clusters against' },
  weight: { kind: NAME, group: 'choosing', valueName: 'column', help: "each row's weight" },
  outcome: {
    kind: NAME,
    group: 'choosing',
    valueName: 'column',
    help: 'a number, or yes/no, to average in each cluster',
  },
  groupBy: { kind: NAME, group: 'choosing', valueName: 'column', help: 'fit each value of this column by itself' },
  where: {
    kind: REPEATED,
    group: 'choosing',
    valueName: 'condition',
    help: "keep matching rows: 'col=a,b', or with !=, <, <=, >, >=; repeatable",
  },
  sample: {
    kind: numberThat('a fraction above 0 and at most 1', (value) => value > 0 && value <= 1),
    group: 'choosing',
    valueName: 'fraction',
    help: 'use a seeded share of the rows, such as 0.1',
  },
  seed: CLUSTER_OPTIONS.seed,
  ...STORAGE_OPTIONS,
} satisfies OptionTable;

/** Here `missing` defaults to `drop`. */
export interface ReadOptions extends FormatOptions, OptionsOf<typeof CHOICE_OPTIONS>, RunOptions {
  /** @internal Choices of rows and columns that depend on the header. They override the others. */
  forHeader?: (header: readonly string[]) => ReadOptions;
}

/** The preset, the scale and the categories bear on which columns are read. */
export type TableOptions = ReadOptions & PrepareOptions & TextOptions;

/** Only the options that concern reading, checked. */
export function checkReadOptions(options: TableOptions): TableOptions {
  const choices = resolveOptions(CHOICE_OPTIONS, options);
  return {
    ...checkFormatOptions(options),
    ...choices,
    ...checkPrepareOptions(options),
    ...pickOptions(TEXT_OPTIONS, options),
    ...runOptionsOf(options),
    forHeader: options.forHeader,
  };
}
