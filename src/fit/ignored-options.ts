// One set of options may be handed to every call of a pipeline, so a fit lets pass those that an earlier call took.
import { type ColumnList, closest, findColumns, quoted } from '../base/columns.js';
import type { Message } from '../base/message.js';
import { msg, option } from '../base/message.js';
import type { ClusterOptions } from '../cluster/options.js';
import type { Contents } from '../dataset/dataset.js';
import { supplied } from '../dataset/text.js';
import { FIT_OPTIONS } from './options.js';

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
export function ignoredOptions(options: ClusterOptions & { columns?: ColumnList }, contents: Contents): Message[] {
  const known =
    contents.provenance?.knownOptions ?? Object.keys({ ...FIT_OPTIONS, ...(contents.text && supplied.text?.options) });
  const warnings = Object.entries(options).flatMap(([name, value]): Message | Message[] => {
    if (value === undefined || known.includes(name)) return [];
    const guess = closest(known, name);
    return `Ignored the option ${quoted(name)}, which a fit does not take${guess ? `; did you mean ${guess}?` : '.'}`;
  });
  if (options.initialCenters && (options.restarts ?? 1) > 1) {
    warnings.push(
      msg`Ignored ${option('restarts')}, since ${option('initialCenters')} gives every start the same fit.`,
    );
  }
  if (options.effort && (options.initialCenters || options.compat || (options.initMode ?? 'auto') !== 'auto')) {
    warnings.push(msg`Ignored ${option('effort')}, which only the auto start takes.`);
  }
  if (options.columns === undefined || isChosenBy(options.columns, contents)) return warnings;
  return [...warnings, 'Ignored the option "columns", since a Dataset is fitted whole; give it to readDataset.'];
}
