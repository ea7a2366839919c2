import { closest, listSome, quoted } from '../../base/columns.js';
import { WasmeansError } from '../../base/error.js';
import type { Message } from '../../base/message.js';
import { msg, option } from '../../base/message.js';
import { formatCount, plural } from '../../base/text.js';
import type { Mark } from '../records/cells.js';
import { DATE, MISSING, OTHER_MARK, WORDS } from '../records/cursor.js';

import type { ReadCounts } from './counts.js';
import type { Joined } from './join.js';
import type { Roles } from './uses.js';

/** `mixed` is mostly numbers, with some text. */
export type ColumnType = 'number' | 'mixed' | 'text' | 'empty';

export function missingIn({ gaps }: ReadCounts, column: number): number {
  return gaps[3 * column + MISSING];
}

/** What a column turned out to hold, over all rows that met the filters. */
export function typeOf(counts: ReadCounts, column: number): ColumnType {
  const present = counts.matched - missingIn(counts, column);
  const words = counts.gaps[3 * column + WORDS];
  if (present === 0) return 'empty';
  if (2 * words > present) return 'text';
  return words + counts.gaps[3 * column + OTHER_MARK] > 0 ? 'mixed' : 'number';
}

export function inputName({ parts }: Joined): string {
  return parts.length === 1
    ? parts[0].source.name
    : `${parts[0].source.name} and ${plural(parts.length - 1, 'other file')}`;
}

/** The cause and the remedy for a cell that is a number only under another decimal mark than `mark`. */
export function markFault(mark: Mark): Message {
  return mark
    ? msg`which does not fit the decimal mark "${mark}" of the rest; mend it, or give ${option('decimal', mark === '.' ? ',' : '.')}`
    : msg`whose separator could mark decimals or thousands; give ${option('decimal', '.')} or ${option('decimal', ',')}`;
}

/** One error for all the columns that must hold numbers and do not. */
export function notNumbers(table: Joined, roles: Roles, counts: ReadCounts, columns: number[]): WasmeansError {
  const faulty = new Set(columns);
  const examples = [...counts.examples.values()].filter(
    ({ column, kind }) => kind !== MISSING && faulty.delete(column),
  );
  const [{ column, kind, place, text }, ...others] = examples;
  const names = examples.map((example) => table.columns[example.column]);
  const count = counts.gaps[3 * column + WORDS] + counts.gaps[3 * column + OTHER_MARK];
  const rest = others.map(
    (other) => `${quoted(table.columns[other.column])} (${other.place.split(', ').at(-1)}, ${quoted(other.text)})`,
  );
  const more = count > 1 ? ` (the first of ${formatCount(count)} such cells)` : '';
  const also =
    rest.length > 0
      ? `, and there is text in ${listSome(rest, others.every((other) => other.place === place) ? 3 : 50)} too`
      : '';
  const start = `${place}: the column ${quoted(names[0])} holds ${quoted(text)}${more}${also}`;
  if (kind === OTHER_MARK && others.every((other) => other.kind === OTHER_MARK)) {
    const alike = others.length > 0 ? ` (as in ${listSome(names.slice(1))})` : '';
    const cell = `${place}: the column ${quoted(names[0])} holds ${quoted(text)}${alike}`;
    return new WasmeansError('INVALID_DATA', msg`${cell}, ${markFault(table.marks.values[column])}.`);
  }
  const isRole = column === roles.weight || column === roles.outcome;
  const isMixed = typeOf(counts, column) !== 'text';
  const source = table.parts.find((part) => place.startsWith(`${part.source.name}, `))?.source;
  const edge = isMixed ? source?.adviseOn?.(text, source.columns.indexOf(names[0])) : undefined;
  const spellings = [...new Set(examples.map((example) => example.text))];
  // Text across one row, or the same text in several columns, is no fault of the columns.
  const isAcross =
    isMixed && others.length > 0 && (spellings.length === 1 || others.every((other) => other.place === place));
  const remedies = [
    edge,
    isMixed &&
      msg`mend it, or give ${option('naValues', isAcross && spellings.length <= 12 ? spellings : [text])} if it means missing`,
    !isAcross && (isRole ? 'choose another column' : msg`give ${option('exclude', names.slice(0, 50))}`),
  ].filter((remedy): remedy is Message => Boolean(remedy));
  const remedy = remedies.reduce((all, next) => msg`${all}${all === edge ? '; otherwise' : ', or'} ${next}`);
  const needed = roles.modes[column] & DATE ? 'a date such as 2024-03-01' : 'a number';
  return new WasmeansError('INVALID_DATA', msg`${start}, where ${needed} is needed; ${remedy}.`);
}

export function noRows(table: Joined, { filters }: Roles, counts: ReadCounts): WasmeansError {
  const name = inputName(table);
  if (counts.inputRows === 0) {
    return new WasmeansError(
      'INVALID_DATA',
      msg`${name} has a header but no rows; if that line is data, give ${option('header', false)}.`,
    );
  }
  const conditions = filters.map(({ column, operator, values }) => quoted(column + operator + values.join(',')));
  const { column, operator, values, index } = filters.find((filter) => filter.operator === '=') ?? filters[0];
  const seen = [...new Set(table.sample.map((row) => row[index].trim()))];
  const guess = operator === '=' ? closest(seen, values[0]) : undefined;
  const hint =
    guess === undefined || guess === values[0]
      ? `${column} holds values such as ${listSome(seen.slice(0, 5).map(quoted))}.`
      : `did you mean ${quoted(guess)}?`;
  return new WasmeansError(
    'INVALID_DATA',
    msg`None of the ${plural(counts.inputRows, 'row')} of ${name} meets ${option('where')} ${conditions.join(' and ')}; ${hint}`,
  );
}

export function noNumbers(table: Joined, { candidates }: Roles, counts: ReadCounts): WasmeansError {
  const [example] = [...counts.examples.values()].filter(({ kind }) => kind !== MISSING);
  const shown = example
    ? ` (${example.place} has ${quoted(example.text)} under ${quoted(table.columns[example.column])})`
    : '';
  return new WasmeansError(
    'INVALID_DATA',
    msg`None of the ${plural(candidates.length, 'column')} of ${inputName(table)} holds numbers${shown}; check ${option('delimiter')}, ${option('skipRows')} and ${option('naValues')}.`,
  );
}
