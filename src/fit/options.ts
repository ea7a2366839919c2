import { libraryOnly, type OptionTable, wholeNumber } from '../base/options.js';
import { RUN_OPTIONS } from '../base/run-options.js';
import type { ClusterOptions } from '../cluster/options.js';
import { CLUSTER_OPTIONS } from '../cluster/options.js';
import type { Classes } from '../dataset/annotations.js';
import type { DatasetOptions } from '../dataset/options.js';
import { DATASET_OPTIONS } from '../dataset/options.js';
import type { TextOptions } from '../dataset/text-options.js';
import { type ArrangeOptions, DESCRIBE_OPTIONS } from '../describe/options.js';
import type { PrepareOptions } from '../features/options.js';
import { PREPARE_OPTIONS } from '../features/options.js';

export interface KMeansOptions extends ClusterOptions, DatasetOptions, PrepareOptions, TextOptions, ArrangeOptions {}

/** What the calls around a fit take. */
export const SERIES_OPTIONS = {
  seeds: {
    kind: wholeNumber(1),
    group: 'starting',
    valueName: 'count',
    help: 'fit with this many seeds, and compare the runs',
  },
  groups: { kind: libraryOnly<Classes>(), help: 'the group of each row' },
  labels: { kind: libraryOnly<Classes>(), help: 'known classes, to score the clusters against' },
  outcomes: {
    kind: libraryOnly<ArrayLike<number | boolean | null | undefined>>(),
    help: 'numbers to average in each cluster',
  },
} satisfies OptionTable;

/** Every option that `kmeans` or a call around it takes. */
export const FIT_OPTIONS = {
  ...CLUSTER_OPTIONS,
  ...PREPARE_OPTIONS,
  ...DATASET_OPTIONS,
  ...DESCRIBE_OPTIONS,
  ...SERIES_OPTIONS,
  ...RUN_OPTIONS,
};
