// Spells library options as the command that gives the same fit.
import type { OptionSpec, OptionTable } from '../base/options.js';
import { asFlag, flagName, quoteForShell } from '../base/shell.js';

function flagsFor(name: string, { kind }: OptionSpec, value: unknown): string[] {
  if (value === undefined || value === null || kind.form === 'object' || kind.form === 'centers') return [];
  if (typeof value === 'boolean') return value ? [asFlag(name)] : [];
  if (typeof value !== 'object') return [`--${flagName(name)} ${quoteForShell(String(value))}`];
  const items = Array.isArray(value) ? value.map(String) : Object.entries(value).map((entry) => entry.join('='));
  if (kind.form === 'repeated') return items.map((item) => `--${flagName(name)} ${quoteForShell(item)}`);
  return items.length > 0 ? [asFlag(name, items)] : [];
}

/** It has those of `options` that `table` lists and that can change a result. */
export function fitCommand(inputs: readonly string[], k: number, table: OptionTable, options: object): string {
  const given: Record<string, unknown> = { ...options, k: undefined, threads: undefined };
  const flags = Object.entries(table).flatMap(([name, spec]) =>
    given[name] === false && spec.helpWhenOff ? asFlag(name, false) : flagsFor(name, spec, given[name]),
  );
  const paths = inputs.map((path) => quoteForShell(/^-./.test(path) ? `./${path}` : path));
  return ['wasmeans fit', ...paths, `-k ${k}`, ...flags].join(' ');
}
