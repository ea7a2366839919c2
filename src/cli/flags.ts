// Flags, made from the layers' tables of options.
import { type Command, Option } from 'commander';
import { invalidOption } from '../base/checks.js';
import { quoted, splitList } from '../base/columns.js';
import { msg, option } from '../base/message.js';
import { checkOption, type Form, type HelpGroup, type OptionSpec, type OptionTable } from '../base/options.js';
import { flagName } from '../base/shell.js';
import { ALL_OPTIONS } from '../files/options.js';
import { printNotices } from './console.js';

export interface FlagGroup {
  title: string;
  options: OptionTable;
}

type Name = keyof typeof ALL_OPTIONS;

/** Turns a flag's text into the value of the library option `name`. `previous` is from an earlier use of the flag. */
type Parser = (text: string, name: string, previous: unknown) => unknown;

const PARSERS: Partial<Record<Form, Parser>> = {
  number(text, name) {
    if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text.trim())) return Number(text);
    throw invalidOption(name, text, 'a number');
  },
  seed(text, name) {
    const fits = /^[+-]?\d+$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text);
    if (!fits) throw invalidOption(name, text, 'a signed 64-bit integer');
    return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
  },
  choice: (text) => text.toLowerCase(),
  // It stays one string, which the library splits: only it can tell a comma inside a name.
  columns: (text, _, previous) => (previous === undefined ? text : `${previous},${text}`),
  list: (text, _, previous = []) => [...(previous as string[]), ...splitList(text)],
  repeated: (text, _, previous = []) => [...(previous as string[]), text],
  name(text, name, previous) {
    if (previous !== undefined && previous !== text) {
      printNotices([msg`${option(name)} takes one name, so ${quoted(text)} replaces ${quoted(String(previous))}.`], {});
    }
    return text;
  },
};

function groupOf(group: HelpGroup, title: string): FlagGroup {
  const entries = Object.entries<OptionSpec>(ALL_OPTIONS).filter(([, spec]) => spec.group === group);
  return { title, options: Object.fromEntries(entries) };
}

export const CLUSTERS = groupOf('clusters', 'Clusters');
export const READING = groupOf('reading', 'Reading (all detected unless given)');
export const CHOOSING = groupOf('choosing', 'Choosing (columns by name, or by number and range: 2-10,12)');
export const PREPARING = groupOf('preparing', 'Preparing');
export const STARTING = groupOf('starting', 'Starting');
export const STOPPING = groupOf('stopping', 'Stopping');
export const FITTING = groupOf('fitting', 'Fitting');
export const DESCRIBING = groupOf('describing', 'Describing');
export const OUTPUT = groupOf('output', 'Output');

function filtered({ title, options }: FlagGroup, keeps: (name: Name) => boolean): FlagGroup {
  return { title, options: Object.fromEntries(Object.entries(options).filter(([name]) => keeps(name as Name))) };
}

/** Part of a group: `only(FITTING, 'threads')`. */
export function only(group: FlagGroup, ...names: Name[]): FlagGroup {
  return filtered(group, (name) => names.includes(name));
}

/** The rest of a group: `without(CHOOSING, 'groupBy')`. */
export function without(group: FlagGroup, ...names: Name[]): FlagGroup {
  return filtered(group, (name) => !names.includes(name));
}

function flagsOf(name: string, spec: OptionSpec): Option[] {
  const { kind, short, valueName = 'value', helpWhenOff } = spec;
  const names = `${short ? `-${short}, ` : ''}--${flagName(name)}`;
  const help = spec.default === undefined ? spec.help : `${spec.help} (default: ${spec.default})`;
  if (kind.form === 'switch') {
    return [new Option(names, help), ...(helpWhenOff ? [new Option(`--no-${flagName(name)}`, helpWhenOff)] : [])];
  }
  const flag = new Option(`${names} <${valueName}>`, help);
  // Centres are read from the file that the flag names, later.
  if (kind.form === 'centers') return [flag];
  return [
    flag.argParser((text, previous) => checkOption(name, kind, PARSERS[kind.form]?.(text, name, previous) ?? text)),
  ];
}

/** The action then gets each flag that was given, under its name in camel case, ready to be a library option. */
export function addFlags(command: Command, ...groups: FlagGroup[]): Command {
  for (const { title, options } of groups) {
    for (const flag of Object.entries(options).flatMap(([name, spec]) => flagsOf(name, spec))) {
      command.addOption(flag.helpGroup(`${title}:`));
    }
  }
  return command;
}
