import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fitGroups, kmeans, quantize, readDataset } from '../../src/index.js';
import { scratch, wasmeans } from '../support/cli.js';

const files = { 'in.csv': 'x,y,--where\n1,2,a\n3,4,b\n5,9,a\n' };

test('the library names an option, and the command its flag', async () => {
  const cwd = scratch(files);
  await expect(readDataset(join(cwd, 'in.csv'), { groupBy: 'z' })).rejects.toThrow(/^groupBy names "z"/);
  expect(wasmeans(['fit', 'in.csv', '-k', '1', '--group-by', 'z'], { cwd }).stderr).toMatch(
    /^error: --group-by names "z"/,
  );
});

test('notices are worded for their reader too, and text from the file is left as it is', async () => {
  const cwd = scratch({ 'in.csv': `My report\n\n${files['in.csv']}` });
  const { warnings } = await readDataset(join(cwd, 'in.csv'));
  expect(warnings.join('\n')).toMatch(/skipRows.*\n.*: --where\./);
  const { stdout, stderr } = wasmeans(['fit', 'in.csv', '-k', '1', '--json'], { cwd });
  expect(stderr).toContain('--skip-rows');
  expect(JSON.parse(stdout).warnings.join('\n')).toContain('--skip-rows');
});

test('a row that fails within a group is placed within the group', async () => {
  const rows = [
    [1, 1],
    [2, 1],
    [1, 2],
    [0, 0],
  ];
  const { skipped } = await fitGroups(rows, { k: 1, groups: ['a', 'a', 'b', 'b'], distanceMeasure: 'cosine' });
  expect(skipped[0].reason).toContain('row 2 (index 1) of the group is all zeros');
});

test('a flag that takes one column says that a second replaces the first', () => {
  const args = ['fit', 'in.csv', '-k', '1', '--label', 'x', '--label', 'y'];
  expect(wasmeans(args, { cwd: scratch(files) })).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('--label takes one name, so "y" replaces "x"'),
  });
});

test('a number in place of the options is shown as the options', async () => {
  await expect(kmeans([[1], [2]], 2)).rejects.toThrow('{ k: 2 }');
});

test("an error never quotes a caller's whole array", async () => {
  const pixels = new Uint8ClampedArray(400_000);
  const calls = [
    quantize(pixels),
    quantize([...pixels]),
    kmeans([[1]], { k: [...pixels] }),
    kmeans([[1]], { k: 1, columns: [...pixels] }),
  ];
  for (const { reason } of await Promise.allSettled(calls))
    expect(reason.message).toMatch(/^.{0,100} 400,000 values\.$/);
});

test('restarts from given centres, and effort for a named start, get a warning', async () => {
  const given = await kmeans([[1], [2]], { initialCenters: [[1]], restarts: 3 });
  expect(given.summary.warnings).toEqual([expect.stringContaining('Ignored `restarts`')]);
  const named = await kmeans([[1], [2]], { k: 1, initMode: 'random', effort: 'quick' });
  expect(named.summary.warnings).toEqual([expect.stringContaining('Ignored `effort`')]);
});
