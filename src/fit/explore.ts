// From rows to described clusters, with nothing to choose.
import { range } from '../base/lists.js';
import type { Role } from '../base/types.js';
import { unmetLimits } from '../cluster/sizes/limits.js';
import type { Data } from '../dataset/create.js';
import { type Contents, contentsOf, Dataset } from '../dataset/dataset.js';
import { supplied } from '../dataset/text.js';
import { fitCommand } from './command.js';
import type { DescribedFit } from './evaluate.js';
import { FIT_OPTIONS } from './options.js';
import { withSeries } from './series.js';
import { checkSweep, type Sweep, type SweepOptions, sweepSeries } from './sweep.js';

export interface Exploration extends Sweep {
  /** What each column was taken for, and whether it was clustered. */
  roles: { column: string; role: Role; used: boolean }[];
  /** The fit with the suggested k, which is also one of `runs`. */
  fit: DescribedFit;
  /** The `fit` command that gives the same result. */
  command: string;
}

const USUAL_KS = 9;
const MAX_K = 60;
/** No k is tried that would leave fewer rows than this to a cluster, on average. */
const MIN_MEAN_SIZE = 5;
/** A sweep takes time in proportion to the values × the square of its last k. It goes no further past this. */
const MAX_WORK = 8e9;

function firstKs(rows: number, options: SweepOptions): number[] {
  const least = Math.max(2, Math.ceil(rows / (options.maxSize ?? rows)));
  const ks = range(USUAL_KS).map((step) => least + step);
  const fitting = ks.filter((k, at) => (at < 2 || k * MIN_MEAN_SIZE <= rows) && !unmetLimits({ ...options, k }, rows));
  return fitting.length > 0 ? fitting : [least];
}

/** The range grows while one of the last three fits found more groups than all before, and nearly as many as clusters. */
function findsMore(fits: DescribedFit[], options: SweepOptions): boolean {
  const { k, rows, columns } = fits[fits.length - 1];
  const counts = fits.map(({ distinctGroups }) => distinctGroups.length);
  const [earlier, lately] = [Math.max(0, ...counts.slice(0, -3)), Math.max(...counts.slice(-3))];
  const hasRoom = k < MAX_K && (k + 1) * MIN_MEAN_SIZE <= rows && rows * columns.length * k * k < MAX_WORK;
  return hasRoom && lately > earlier && lately >= 0.6 * k && !unmetLimits({ ...options, k: k + 1 }, rows);
}

function rolesOf({ roles, columns, preparation }: Contents): Exploration['roles'] {
  if (roles) return roles.map(({ column, role, used }) => ({ column, role, used }));
  return (preparation?.inputColumns ?? columns).map((column) => ({ column, role: 'measure', used: true }));
}

/** Applies the preset `auto`, unless the options name another or the data is a `Dataset` that is prepared already. */
export async function exploreData(data: Data, given: SweepOptions = {}): Promise<Exploration> {
  const held = data instanceof Dataset ? contentsOf(data) : undefined;
  const isPrepared = held?.preparation && held.preparation !== held.encoding;
  const options = { ...given, preset: given.preset ?? (isPrepared ? undefined : 'auto') };
  const ks = checkSweep(options);
  return withSeries(data, { ...options, k: undefined }, async (series) => {
    const { contents } = series;
    const result = await (options.k === undefined
      ? sweepSeries(series, firstKs(contents.table.shape.rows, options), options, (fits) => findsMore(fits, options))
      : sweepSeries(series, ks, options));
    const fit = result.runs.find(({ k }) => k === result.suggestedK) as DescribedFit;
    await supplied.text?.addCaptions(result.runs, data, contents, options);
    const flags = { ...FIT_OPTIONS, ...supplied.text?.options };
    const command = fitCommand(contents.provenance?.inputs ?? ['data.csv'], fit.k, flags, options);
    return { ...result, roles: rolesOf(contents), fit, command };
  });
}
