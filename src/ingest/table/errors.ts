import { closest, listSome, quoted } from '../../base/columns.js';
import { WasmeansError } from '../../base/error.js';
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
export function typeOf(tally: ReadCounts, column: number): ColumnType {
  const present = tally.matched - missingIn(tally, column);
  const words = tally.gaps[3 * column + WORDS];
  if (present === 0) return 'empty';
  if (2 * words > present) return 'text';
  return words + tally.gaps[3 * column + OTHER_MARK] > 0 ? 'mixed' : 'number';
}

export function inputName({ parts }: Joined): string {
  return parts.length === 1
    ? parts[0].source.name
    : `${parts[0].source.name} and ${plural(parts.length - 1, 'other file')}`;
}

/** A flag's list, as it would be typed in a shell. */
export function typed(items: readonly string[]): string {
  const text = items.map((item) => (item.includes(',') ? `"${item.replaceAll('"', '""')}"` : item)).join(',');
  if (/^[\w.,%+-]{1,60}$/.test(text)) return text;
  return /^[^'\p{C}]{1,200}$/u.test(text) ? `'${text}'` : 'with that text';
}

/** The cause and the remedy for a cell that is a number only under another decimal mark than `mark`. */
export function markFault(mark: Mark): string {
  return mark
    ? `which does not fit the decimal mark "${mark}" of the rest; mend it, or give --decimal "${mark === '.' ? ',' : '.'}"`
    : 'whose separator could mark decimals or thousands; give --decimal "." or --decimal ","';
}

/** One error for all the columns that must hold numbers and do not. */
export function notNumbers(table: Joined, roles: Roles, tally: ReadCounts, columns: number[]): WasmeansError {
  const faulty = new Set(columns);
  const examples = [...tally.examples.values()].filter(({ column, kind }) => kind !== MISSING && faulty.delete(column));
  const [{ column, kind, place, text }, ...others] = examples;
  const names = examples.map((example) => table.columns[example.column]);
  const count = tally.gaps[3 * column + WORDS] + tally.gaps[3 * column + OTHER_MARK];
  const rest = others.map(
    (other) => `${quoted(table.columns[other.column])} (${other.place.split(', ').at(-1)}, ${quoted(other.text)})`,
  );
  const more = count > 1 ? ` (the first of ${formatCount(count)} such cells)` : '';
  const also = rest.length > 0 ? `, and there is text in ${listSome(rest, 50)} too` : '';
  const start = `${place}: the column ${quoted(names[0])} holds ${quoted(text)}${more}${also}`;
  if (kind === OTHER_MARK && others.every((other) => other.kind === OTHER_MARK)) {
    const alike = others.length > 0 ? ` (as in ${listSome(names.slice(1))})` : '';
    const cell = `${place}: the column ${quoted(names[0])} holds ${quoted(text)}${alike}`;
    return new WasmeansError('INVALID_DATA', `${cell}, ${markFault(table.marks.values[column])}.`);
  }
  const isRole = column === roles.weight || column === roles.outcome;
  const leave = isRole ? 'choose another column' : `give --exclude ${typed(names.slice(0, 50))}`;
  const mend =
    typeOf(tally, column) === 'text' ? '' : `mend it, or give --na-values ${typed([text])} if it means missing, or `;
  const needed = roles.modes[column] & DATE ? 'a date such as 2024-03-01' : 'a number';
  return new WasmeansError('INVALID_DATA', `${start}, where ${needed} is needed; ${mend}${leave}.`);
}

export function noRows(table: Joined, { filters }: Roles, tally: ReadCounts): WasmeansError {
  const name = inputName(table);
  if (tally.inputRows === 0) {
    return new WasmeansError(
      'INVALID_DATA',
      `${name} has a header but no rows; if that line is data, give --no-header.`,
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
    `None of the ${plural(tally.inputRows, 'row')} of ${name} meets --where ${conditions.join(' and ')}; ${hint}`,
  );
}

export function noNumbers(table: Joined, { candidates }: Roles, tally: ReadCounts): WasmeansError {
  const [example] = [...tally.examples.values()].filter(({ kind }) => kind !== MISSING);
  const shown = example
    ? ` (${example.place} has ${quoted(example.text)} under ${quoted(table.columns[example.column])})`
    : '';
  return new WasmeansError(
    'INVALID_DATA',
    `None of the ${plural(candidates.length, 'column')} of ${inputName(table)} holds numbers${shown}; check --delimiter, --skip-rows and --na-values.`,
  );
}
