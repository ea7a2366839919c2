import { WasmeansError } from './error.js';

export function invalidOption(name: string, value: unknown, expected: string): WasmeansError {
  const shown = typeof value === 'string' ? JSON.stringify(value) : String(value);
  return new WasmeansError('INVALID_OPTION', `${name} must be ${expected}, not ${shown}.`);
}

export function oneOf<Choice extends string>(name: string, value: unknown, choices: readonly Choice[]): Choice {
  if (choices.includes(value as Choice)) return value as Choice;
  throw invalidOption(
    name,
    value,
    choices.length > 1 ? `${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}` : choices[0],
  );
}

export function wholeNumber(name: string, value: unknown, least: number): number {
  if (Number.isSafeInteger(value) && (value as number) >= least) return value as number;
  throw invalidOption(name, value, `a whole number of at least ${least}`);
}
