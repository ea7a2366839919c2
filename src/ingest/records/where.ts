import { quoted, splitList } from '../../base/columns.js';
import { WasmeansError } from '../../base/error.js';
import { msg, option } from '../../base/message.js';
import { looseNumber, parseNumber } from './cells.js';
import { dateOf } from './iso-date.js';

export type Operator = '=' | '!=' | '<' | '<=' | '>' | '>=';

export interface Condition {
  column: string;
  operator: Operator;
  values: string[];
  /** Whether the column's numbers are dates in epoch milliseconds. */
  holdsDates?: boolean;
}

const ORDERINGS: Record<string, (left: number, right: number) => boolean> = {
  '<': (left, right) => left < right,
  '<=': (left, right) => left <= right,
  '>': (left, right) => left > right,
  '>=': (left, right) => left >= right,
};

function parseCondition(text: string): Condition {
  const parts = /^\s*(?:"([^"]+)"\s*|(.+?))(!=|<>|<=|>=|==|=|<|>)(.*)$/s.exec(text);
  if (!parts) {
    throw new WasmeansError(
      'INVALID_OPTION',
      msg`${option('where')} must look like 'colour=red,blue' or 'age>=18', in quotes, not ${quoted(String(text))}.`,
    );
  }
  const operator = (parts[3] === '==' ? '=' : parts[3] === '<>' ? '!=' : parts[3]) as Operator;
  const values = splitList(parts[4]);
  const isOrdered = !Number.isNaN(parseNumber(values[0], '.')) || !Number.isNaN(dateOf(values[0]));
  if (operator in ORDERINGS && !(values.length === 1 && isOrdered)) {
    throw new WasmeansError(
      'INVALID_OPTION',
      msg`${option('where')} ${quoted(text)} needs one number such as 12.5, or one date such as 2024-03-01, after ${operator}.`,
    );
  }
  return { column: (parts[1] ?? parts[2]).trim(), operator, values };
}

export function parseWhere(where: string | readonly string[] = []): Condition[] {
  return [where].flat().map(parseCondition);
}

/** Whether the cell's number is all that the condition looks at. */
export function comparesNumbers({ operator, values, holdsDates }: Condition): boolean {
  return operator in ORDERINGS && (holdsDates || Number.isNaN(dateOf(values[0])));
}

/**
 * A test of one trimmed cell, given its number if that is known. Equal means the same text or the same number, so that
 * 17850 finds `17850.0`. A cell that is not a number (or a date) is neither less nor more than one.
 */
export function compileCondition({
  operator,
  values,
  holdsDates,
}: Condition): (text: string, value?: number) => boolean {
  const compare = ORDERINGS[operator];
  if (compare) {
    const date = dateOf(values[0]);
    if (!Number.isNaN(date)) return (text, value) => compare(holdsDates ? (value as number) : dateOf(text), date);
    const bound = parseNumber(values[0], '.');
    return (text, value = looseNumber(text)) => compare(value, bound);
  }
  const texts = new Set(values);
  // Longer ids that differ can round to the same double.
  const numbers = new Set(
    values
      .map((value) => (holdsDates ? dateOf(value) : parseNumber(value, '.')))
      .filter((value) => Math.abs(value) < 2 ** 53),
  );
  const wanted = operator === '=';
  return (text, value) => (texts.has(text) || (numbers.size > 0 && numbers.has(value ?? looseNumber(text)))) === wanted;
}
