import {
  COLUMNS,
  libraryOnly,
  type OptionSpec,
  type OptionsOf,
  type OptionTable,
  oneOf,
  SWITCH,
} from '../base/options.js';
import type { MissingPolicy, Precision, RunOptions } from '../base/types.js';

/** How rows are held, wherever they come from. The defaults depend on that. */
export const STORAGE_OPTIONS = {
  missing: {
    kind: oneOf<MissingPolicy>('drop', 'error', 'zero', 'mean'),
    group: 'choosing',
    valueName: 'policy',
    help: 'drop (default), error, zero or mean',
  },
  precision: {
    kind: oneOf<Precision>('f64', 'f32'),
    group: 'fitting',
    valueName: 'type',
    help: 'store rows as f64 (default) or f32',
  },
  sparse: {
    kind: SWITCH,
    group: 'fitting',
    help: 'store only the values that are not 0 (default: for sparse input over 1 GB when dense)',
    helpWhenOff: 'store every value',
  },
} satisfies OptionTable;

export const EXCLUDE_OPTION = {
  kind: COLUMNS,
  group: 'choosing',
  valueName: 'columns',
  help: 'columns to leave out',
} satisfies OptionSpec;

/** For rows in arrays or records. For arrays `missing` defaults to `error`, and `precision` to that of the array. */
export const DATASET_OPTIONS = {
  ...STORAGE_OPTIONS,
  weights: { kind: libraryOnly<ArrayLike<number>>(), help: 'one for each row: finite, not negative, and not all 0' },
  columns: {
    kind: libraryOnly<readonly string[]>(),
    help: 'names for the columns of arrays (default: c1, c2 and so on), or the fields of records to use',
  },
  exclude: EXCLUDE_OPTION,
} satisfies OptionTable;

export interface DatasetOptions extends OptionsOf<typeof DATASET_OPTIONS>, RunOptions {}
