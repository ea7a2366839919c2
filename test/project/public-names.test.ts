// Whatever is in these snapshots is supported from then on: add to them, but never take away.
import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { COMMANDS } from '../../src/cli/commands.js';

function flagsOf(command: Command, path: string): string[] {
  const own = command.options.map(({ flags }) => `${path} ${flags.replace(/<.*>/, '<value>')}`).sort();
  return [...own, ...command.commands.flatMap((inner) => flagsOf(inner, `${path} ${inner.name()}`))];
}

function exportsOf(entry: string) {
  const lists = [...readFileSync(`src/${entry}.ts`, 'utf8').matchAll(/^export (type )?\{([^}]*)\}/gm)];
  const names = lists.flatMap(([, type = '', list]) => list.match(/\w[\w ]*\w/g)?.map((name) => type + name) ?? []);
  const constants = readFileSync(`src/${entry}.ts`, 'utf8').match(/(?<=^export const )\w+/gm) ?? [];
  return [...names, ...constants].map((name) => `${entry}: ${name}`).sort();
}

test('the flags are those that were promised', async () => {
  const flags: string[] = [];
  for (const { name, load } of COMMANDS) {
    const command = new Command(name);
    (await load()).define(command);
    flags.push(...flagsOf(command, name));
  }
  await expect(`${flags.join('\n')}\n`).toMatchFileSnapshot('snapshots/flags.txt');
});

test('the exports are those that were promised', async () => {
  const values = exportsOf('index').filter((line) => !line.includes(' type '));
  const built = Object.keys(await import('../../dist/index.js')).map((name) => `index: ${name}`);
  expect(built.sort()).toEqual(values);
  await expect(`${['index', 'browser'].flatMap(exportsOf).join('\n')}\n`).toMatchFileSnapshot('snapshots/exports.txt');
});
