// Each layer lists its options in one table. Their types, checks and defaults, the flags, the settings file and the
// list of known options all derive from those tables.
import { invalidOption } from './checks.js';
import type { ColumnList } from './columns.js';
import type { Seed } from './random.js';

/** How a value is written as a flag and in a settings file. One of the form `object` is only for the library. */
export type Form =
  'number' | 'text' | 'choice' | 'switch' | 'seed' | 'name' | 'columns' | 'list' | 'repeated' | 'centers' | 'object';

export interface Kind<Value> {
  form: Form;
  /** Completes "must be …". */
  expected: string;
  accepts(value: unknown): value is Value;
}

export type HelpGroup =
  'clusters' | 'reading' | 'choosing' | 'preparing' | 'starting' | 'stopping' | 'fitting' | 'describing' | 'output';

export interface OptionSpec<Value = unknown> {
  kind: Kind<Value>;
  default?: Value;
  /** The command line adds the default. */
  help: string;
  /** Every command that takes this group gets the flag. With no group, a command must ask for it by name. */
  group?: HelpGroup;
  /** What the help calls the value, as `count` in `--max-iter <count>`. */
  valueName?: string;
  short?: string;
  /** The help of a switch's `--no-` flag, if it has one. */
  helpWhenOff?: string;
}

export type OptionTable = Record<string, OptionSpec>;

type ValueOf<Spec> = Spec extends { kind: Kind<infer Value> } ? Value : never;

/** The options as a caller gives them. */
export type OptionsOf<Table> = { -readonly [Name in keyof Table]?: ValueOf<Table[Name]> };

/** The options once they are checked and have their defaults. */
export type ResolvedOptions<Table> = OptionsOf<Table> & {
  -readonly [Name in keyof Table as Table[Name] extends { default: unknown } ? Name : never]: ValueOf<Table[Name]>;
};

export function kind<Value>(form: Form, expected: string, test: (value: unknown) => boolean): Kind<Value> {
  return { form, expected, accepts: test as Kind<Value>['accepts'] };
}

export function numberThat(expected: string, test: (value: number) => boolean): Kind<number> {
  return kind('number', expected, (value) => typeof value === 'number' && test(value));
}

export function wholeNumber(least: number): Kind<number> {
  return numberThat(`a whole number of at least ${least}`, (value) => Number.isSafeInteger(value) && value >= least);
}

export function oneOf<const Choice extends string>(...choices: Choice[]): Kind<Choice> {
  const shown = choices.map((choice) => (/\w/.test(choice) ? choice : JSON.stringify(choice)));
  const expected = shown.length > 1 ? `${shown.slice(0, -1).join(', ')} or ${shown.at(-1)}` : shown[0];
  return kind('choice', expected, (value) => choices.includes(value as Choice));
}

/** An option that no flag or file can give. Whatever uses it checks it. */
export function libraryOnly<Value>(): Kind<Value> {
  return kind('object', 'given', () => true);
}

const isText = (value: unknown): boolean => typeof value === 'string';
const isName = (value: unknown): boolean => isText(value) || typeof value === 'number';
const each = (test: (item: unknown) => boolean) => (value: unknown) => [value].flat().every(test);

function isSeed(value: unknown): boolean {
  return Number.isSafeInteger(value) || (typeof value === 'bigint' && BigInt.asIntN(64, value) === value);
}

export const TEXT = kind<string>('text', 'text', isText);
export const SWITCH = kind<boolean>('switch', 'true or false', (value) => typeof value === 'boolean');
export const SEED = kind<Seed>('seed', 'a signed 64-bit integer (a bigint beyond 2^53)', isSeed);
export const NAME = kind<string | number>('name', 'a name or a number', isName);
export const COLUMNS = kind<ColumnList>('columns', 'a list of columns', each(isName));
/** As a flag, its items have commas between them. */
export const LIST = kind<string | readonly (string | number)[]>('list', 'text or a list', each(isName));
/** As a flag, it is given once for each item. */
export const REPEATED = kind<string | readonly string[]>('repeated', 'text or a list of texts', each(isText));

export function checkOption<Value>(name: string, { accepts, expected }: Kind<Value>, value: unknown): Value {
  if (accepts(value)) return value;
  throw invalidOption(name, value, expected);
}

/** The table's own options, checked, with defaults for those that are absent or null. Others are left out. */
export function resolveOptions<Table extends OptionTable>(table: Table, given: object): ResolvedOptions<Table> {
  const resolved: Record<string, unknown> = {};
  for (const [name, spec] of Object.entries(table)) {
    const value = (given as Record<string, unknown>)[name] ?? spec.default;
    if (value !== undefined) resolved[name] = checkOption(name, spec.kind, value);
  }
  return resolved as ResolvedOptions<Table>;
}

/** Those of the options that the table lists, as they were given. */
export function pickOptions<Given extends object, Table extends OptionTable>(
  table: Table,
  given: Given,
): Pick<Given, keyof Table & keyof Given> {
  const entries = Object.entries(given).filter(([name, value]) => Object.hasOwn(table, name) && value !== undefined);
  return Object.fromEntries(entries) as Pick<Given, keyof Table & keyof Given>;
}
