import { invalidOption } from '../base/checks.js';
import { splitList } from '../base/columns.js';
import { LIST, NAME, type OptionsOf, type OptionTable, resolveOptions, SWITCH } from '../base/options.js';
import { plural } from '../base/text.js';

export const DESCRIBE_OPTIONS = {
  sortClusters: {
    kind: NAME,
    group: 'describing',
    valueName: 'size|column',
    help: 'number the clusters by falling size, or by the rising mean of a column',
  },
  names: { kind: LIST, group: 'describing', valueName: 'list', help: 'a name for each cluster, kept in the model' },
  stability: { kind: SWITCH, group: 'describing', help: 'refit on resamples, to see which clusters come back' },
} satisfies OptionTable;

export interface ArrangeOptions extends Omit<OptionsOf<typeof DESCRIBE_OPTIONS>, 'stability'> {}

export interface StabilityOptions extends Pick<OptionsOf<typeof DESCRIBE_OPTIONS>, 'stability'> {}

/** How the clusters are numbered and named. */
export interface Arrangement {
  sortClusters?: string | number;
  names?: string[];
}

export function resolveArrangement(options: ArrangeOptions, k: number): Arrangement {
  const { sortClusters, names: given } = resolveOptions(DESCRIBE_OPTIONS, options);
  if (given === undefined) return { sortClusters };
  const names = typeof given === 'string' ? splitList(given) : [given].flat().map(String);
  if (names.length === k && !names.includes('')) return { sortClusters, names };
  throw invalidOption('names', names, `${plural(k, 'name')}, one for each cluster`);
}
