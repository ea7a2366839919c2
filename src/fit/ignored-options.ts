// One set of options may be handed to every call of a pipeline, so a fit lets pass those that an earlier call took.
import { type ColumnList, closest, findColumns, quoted } from '../base/columns.js';
import type { Contents } from '../dataset/dataset.js';

const FITTING =
  `k initMode initialCenters initSteps seed restarts maxIter tol stop distanceMeasure empty algorithm compat
  partitions scale log pruneCorrelated preset precision missing columns weights threads signal onProgress`.split(/\s+/);
/** What the calls around a fit take, and the command line's outputs. */
const AROUND = 'seeds groups labels outcomes json model assignments report output quiet config saveConfig'.split(' ');
const READING = `format delimiter decimal quote encoding header skipRows naValues sheet exclude label weight outcome
  groupBy where sample dateColumns`.split(/\s+/);

/** The options that `kmeans` itself takes. */
export function fittingOptions<Options extends object>(options: Options): Options {
  return Object.fromEntries(FITTING.map((name) => [name, options[name as keyof Options]])) as Options;
}

/** Whether the rows could have come from a call that was given this list. */
function isChosenBy(list: ColumnList, { columns, preparation, provenance }: Contents): boolean {
  const held = preparation?.inputColumns ?? columns;
  const header = provenance?.header ?? held;
  try {
    const chosen = new Set(findColumns(header, list, 'columns').map((column) => header[column]));
    return held.every((name) => chosen.has(name));
  } catch {
    return false;
  }
}

/** A warning for each option that has no effect on a fit to these rows. */
export function ignoredOptions(options: { columns?: ColumnList }, contents: Contents): string[] {
  const known = [...FITTING, ...AROUND, ...(contents.provenance ? READING : [])];
  const warnings = Object.entries(options).flatMap(([name, value]) => {
    if (value === undefined || known.includes(name)) return [];
    const guess = closest(known, name);
    return `Ignored the option ${quoted(name)}, which a fit does not take${guess ? `; did you mean ${guess}?` : '.'}`;
  });
  if (options.columns === undefined || isChosenBy(options.columns, contents)) return warnings;
  return [...warnings, 'Ignored the option "columns", since a Dataset is fitted whole; give it to readDataset.'];
}
