import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

/** Each may import only from itself and from those before it. */
const LAYERS = [
  'generated',
  'base',
  'kernel',
  'engine',
  'dataset',
  'cluster',
  'features',
  'model',
  'describe',
  'text',
  'fit',
  'sparse',
  'ingest',
  'extract',
  'formats',
  'report',
  'hosts',
  'files',
  'browser',
  'index',
  'cli',
];

const layerOf = (path: string) => LAYERS.indexOf(path.split(/[/.]/)[0]);

const files = readdirSync('src', { recursive: true, encoding: 'utf8' })
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => /(?<!\.d)\.ts$/.test(file) && !file.startsWith('generated/'));

const imports = files.flatMap((file) =>
  [...readFileSync(`src/${file}`, 'utf8').matchAll(/(?:\bfrom |^import |\bimport\()'([^']+)'/gm)].map(([, name]) => {
    const isLocal = name.startsWith('.');
    return { file, isLocal, target: isLocal ? posix.join(posix.dirname(file), name).replace(/js$/, 'ts') : name };
  }),
);

test('every source file belongs to a layer', () => {
  expect(files.filter((file) => layerOf(file) < 0)).toEqual([]);
});

test('imports flow one way', () => {
  expect(imports.filter(({ file, isLocal, target }) => isLocal && layerOf(target) > layerOf(file))).toEqual([]);
});

test('what a browser loads imports no package but the loader', () => {
  const core = imports.filter(({ file, isLocal }) => !isLocal && layerOf(file) <= LAYERS.indexOf('fit'));
  expect(core.map(({ target }) => target)).toEqual(['@assemblyscript/loader']);
});

test('every source file is an entry or is imported', () => {
  const imported = new Set(imports.map(({ target }) => target));
  const build = readFileSync('esbuild.config.mjs', 'utf8');
  const isEntry = (file: string) => build.includes(`src/${file}`) || /^hosts\/\w+\/worker\.ts$/.test(file);
  expect(files.filter((file) => !imported.has(file) && !isEntry(file))).toEqual([]);
});
