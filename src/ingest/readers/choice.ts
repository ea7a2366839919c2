// The choice among the tables of one file: a workbook's sheets, a zip's members, or the lists in a JSON document.
import { closest, listSome, matchName, quoted } from '../../base/columns.js';
import { WasmeansError } from '../../base/error.js';
import { type Message, msg, option } from '../../base/message.js';

export interface Choices {
  file: string;
  /** What the file calls them, such as `sheet`. */
  noun: string;
  names: string[];
}

/** The index of the one that the user asks for, by name or by number from 1. */
export function findChoice({ file, noun, names }: Choices, wanted: string | number): number {
  const byName = typeof wanted === 'string' ? matchName(names, wanted) : -1;
  const index = byName >= 0 ? byName : Number(wanted) - 1;
  if (names[index] !== undefined) return index;
  const guess = closest(names, String(wanted));
  const remedy = guess === undefined ? `it has ${listSome(names.map(quoted))}.` : `did you mean ${quoted(guess)}?`;
  throw new WasmeansError('INVALID_OPTION', `${file} has no ${noun} ${quoted(String(wanted))}; ${remedy}`);
}

/** Says which was taken, if there are others. */
export function choiceNotices({ file, noun, names }: Choices, taken: string): Message[] {
  const others = names.filter((name) => name !== taken).map(quoted);
  if (others.length === 0) return [];
  return [
    msg`Read the ${noun} ${quoted(taken)} of ${file}, not ${listSome(others)}; ${option('sheet')} chooses another.`,
  ];
}
