import { WasmeansError } from './error.js';
import { type Message, msg, option } from './message.js';
import { plural } from './text.js';

/** A caller's value, in a few words however large it is. */
export function showValue(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 57)}...` : value);
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  const { length } = value as ArrayLike<unknown>;
  if (!Array.isArray(value)) return length === undefined ? 'an object' : `a list of ${plural(length, 'value')}`;
  return length > 8 || value.some((item) => typeof item === 'object')
    ? `a list of ${plural(length, 'value')}`
    : `[${value.map(showValue).join(', ')}]`;
}

export function invalidArgument(subject: Message, value: unknown, expected: Message): WasmeansError {
  return new WasmeansError('INVALID_OPTION', msg`${subject} must be ${expected}, not ${showValue(value)}.`);
}

export function invalidOption(name: string, value: unknown, expected: Message): WasmeansError {
  return invalidArgument(option(name), value, expected);
}
