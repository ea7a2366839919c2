// What the parts of the quality suite share.
import { note } from '../../support/table.mjs';
import { loadOrSkip } from '../cases.mjs';

export const percentAbove = (cost, base) => `${cost > base ? '+' : ''}${(100 * (cost / base - 1)).toFixed(3)}%`;

/** Loads, one at a time, those of the sets that the command line asks for and that are at hand. */
export function* setsOf(names, load, { workloads, scale }) {
  for (const name of names.filter((name) => workloads?.includes(name) ?? true)) {
    note(name);
    const set = loadOrSkip(name, () => load(name, scale));
    if (set) yield set;
  }
}
