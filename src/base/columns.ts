import { WasmeansError } from './error.js';
import { msg, option } from './message.js';
import { formatCount, plural } from './text.js';

/** Names, 1-based numbers and ranges: as typed (`'2-10,income'`), or one to an entry. */
export type ColumnList = string | number | readonly (string | number)[];

const NAMES_SHOWN = 12;

/** Text from a file or a flag, quoted on one line and cut to a length that suits a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);
}

/** `a, b, c and 20 more`. */
export function listSome(items: readonly string[], most: number = NAMES_SHOWN): string {
  const shown = items.slice(0, most).join(', ');
  return items.length > most ? `${shown} and ${formatCount(items.length - most)} more` : shown;
}

/** The items between commas, trimmed. An item in double quotes may hold commas. */
export function splitList(list: string): string[] {
  return Array.from(`${list},`.matchAll(/\s*"((?:[^"]|"")*)"\s*,|([^,]*),/g), ([, inQuotes, bare]) =>
    inQuotes === undefined ? bare.trim() : inQuotes.replaceAll('""', '"'),
  );
}

/** Text without the apostrophe by which CSV output keeps a spreadsheet from running it. */
export function unguarded(text: string): string {
  return text.replace(/^'(?=\s*[=+\-@＝＋－＠])/, '');
}

function folded(name: string): string {
  return unguarded(name).normalize().trim().replace(/\s+/g, ' ').toLowerCase();
}

function editDistance(left: string, right: string): number {
  let above = Array.from({ length: right.length + 1 }, (_, index) => index);
  for (let row = 1; row <= left.length; row++) {
    const current = [row];
    for (let column = 1; column <= right.length; column++) {
      const replaced = above[column - 1] + (left[row - 1] === right[column - 1] ? 0 : 1);
      current.push(Math.min(replaced, above[column] + 1, current[column - 1] + 1));
    }
    above = current;
  }
  return above[right.length];
}

/** The candidate that `wanted` is most likely a slip for, if any is close. */
export function closest(candidates: Iterable<string>, wanted: string): string | undefined {
  const letters = (text: string): string => folded(text.slice(0, 100)).replace(/[\s._-]/g, '');
  const target = letters(wanted);
  let best: string | undefined;
  let least = Math.max(1, Math.ceil(target.length / 3)) + 0.5;
  for (const candidate of candidates) {
    const other = letters(candidate);
    const distance = Math.min(editDistance(other, target), target.length > 2 && other.includes(target) ? 1.4 : least);
    if (distance < least && distance < target.length) [best, least] = [candidate, distance];
  }
  return best;
}

/** The column of that name, regardless of case and padding unless one matches exactly; −1 if there is none. */
export function matchName(names: readonly string[], wanted: string): number {
  const exact = names.indexOf(wanted);
  if (exact >= 0) return exact;
  const target = folded(wanted);
  return names.findIndex((name) => folded(name) === target);
}

function resolve(names: readonly string[], item: string | number, name: string): number[] {
  const text = String(item).trim();
  const byName = typeof item === 'string' ? matchName(names, item) : -1;
  if (byName >= 0) return [byName];
  const range = /^(\d+)(?:\s*(?:-|\.\.)\s*(\d*))?$/.exec(text);
  if (range) {
    const first = Number(range[1]);
    const last = range[2] === undefined ? first : Number(range[2] || names.length);
    if (first >= 1 && first <= last && last <= names.length) {
      return Array.from({ length: last - first + 1 }, (_, offset) => first - 1 + offset);
    }
    throw new WasmeansError(
      'INVALID_OPTION',
      msg`${option(name)} asks for ${text}, but there ${names.length === 1 ? 'is' : 'are'} ${plural(names.length, 'column')}; count from 1, lowest first.`,
    );
  }
  const prefix = `${folded(text)}[`;
  const elements = names.flatMap((each, index) => (folded(each).startsWith(prefix) ? [index] : []));
  if (elements.length > 0) return elements;
  const guess = closest(names, text);
  const remedy = guess === undefined ? `the columns are ${listSome(names)}.` : `did you mean ${quoted(guess)}?`;
  throw new WasmeansError(
    'INVALID_OPTION',
    msg`${option(name)} names ${quoted(text)}, which is not a column; ${remedy}`,
  );
}

/** The 0-based columns of a list, in its order and without repeats. The name of a vector stands for its elements. */
export function findColumns(names: readonly string[], list: ColumnList, name: string): number[] {
  const isList = typeof list === 'string' && matchName(names, list) < 0;
  const items = isList ? splitList(list).filter(Boolean) : [list].flat();
  return [...new Set(items.flatMap((item) => resolve(names, item, name)))];
}

export function findColumn(names: readonly string[], wanted: string | number, name: string): number {
  const found = findColumns(names, wanted, name);
  if (found.length === 1) return found[0];
  throw new WasmeansError(
    'INVALID_OPTION',
    msg`${option(name)} takes one column, but ${quoted(String(wanted))} names ${formatCount(found.length)}.`,
  );
}
