import { join } from 'node:path';
import { expect, test } from 'vitest';
import { wordAll } from '../../src/base/message.js';
import { contentsOf } from '../../src/dataset/dataset.js';
import { ignoredOptions } from '../../src/fit/ignored-options.js';
import { kmeans, loadConfig, readDataset, saveConfig } from '../../src/index.js';
import { scratch, wasmeans } from '../support/cli.js';

const files = { 'in.csv': 'height,weight,count\n1,2,3\n4,5,6\n' };

test('prepare gives no two columns one name', async () => {
  const cwd = scratch(files);
  const args = ['prepare', 'in.csv', '--columns', '1-2', '--weight', 'count', '--outcome', 'height'];
  expect(wasmeans(args, { cwd }).stdout).toBe('height,weight,height_,weight_\n1,2,1,3\n4,5,4,6\n');
  wasmeans([...args, '-o', 'out.parquet'], { cwd });
  const { summary } = await kmeans(await readDataset(join(cwd, 'out.parquet')), { k: 1 });
  expect(summary.clusterCenters).toEqual([[2.5, 3.5, 2.5, 4.5]]);
});

test("a profile's report has standard output to itself", () => {
  const cwd = scratch(files);
  expect(wasmeans(['profile', 'in.csv', '--report', '-'], { cwd }).stdout).toMatch(/<\/html>\n$/);
  expect(wasmeans(['profile', 'in.csv', '--report', '-', '--json'], { cwd })).toMatchObject({ status: 2, stdout: '' });
});

test('an image and JSON cannot share standard output', () => {
  expect(wasmeans(['quantize', 'photo.png', '-o', '-', '--json'], { cwd: scratch({ 'photo.png': '' }) })).toMatchObject(
    {
      status: 2,
      stderr: expect.stringContaining('Only one output'),
    },
  );
});

test('settings that name a column by its number load again', async () => {
  const path = join(scratch(), 'settings.json');
  await saveConfig({ columns: 2, exclude: 1, log: 2 }, path);
  expect(await loadConfig(path)).toEqual({ columns: 2, exclude: 1, log: 2 });
});

test('no flag of fit is reported as an ignored option', async () => {
  const flags = wasmeans(['fit', '--help']).stdout.matchAll(/^ {2}(?:-\w, )?--(?:no-)?([\w-]+)/gm);
  const names = Array.from(flags, ([, flag]) => flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase()));
  const data = await readDataset(join(scratch(files), 'in.csv'));
  const options = Object.fromEntries([...names, 'other'].filter((name) => name !== 'columns').map((name) => [name, 1]));
  expect(names).toContain('saveConfig');
  expect(
    wordAll(ignoredOptions(options, contentsOf(data)))
      .filter((warning) => warning.includes('does not take'))
      .map((warning) => warning.split('"')[1]),
  ).toEqual(['help', 'other']);
});
