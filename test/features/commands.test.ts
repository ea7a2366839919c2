import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parquetReadObjects } from 'hyparquet';
import { expect, test } from 'vitest';
import { readDataset, saveDataset } from '../../src/index.js';
import { SMALL_DUMP_USERS, smallDump } from '../extract/dumps.js';
import { scratch, wasmeans } from '../support/cli.js';

const SHOPS = 'name,size,sales,blank\n=a,1,10,\n"b,c",3,,\nd,5,0.5,\ne,9,20,\n';

test('the preset gives the same table from a dump and from what extract users wrote', () => {
  const dump = smallDump();
  const { stdout: csv } = wasmeans(['extract', 'users', dump]);
  expect(csv.split('\n').slice(1, -1)).toEqual(SMALL_DUMP_USERS);
  const fromDump = wasmeans(['prepare', dump, '--preset', 'stackexchange']);
  expect(fromDump.stdout).toMatch(/^reputation,been_user_number_days,profile_views,/);
  expect(wasmeans(['prepare', '-', '--preset', 'stackexchange'], { input: csv }).stdout).toBe(fromDump.stdout);
});

test('profile lists every column of a file, with its missing values', () => {
  const { stdout } = wasmeans(['profile', '-'], { input: SHOPS });
  expect(stdout).toMatch(/^name +text +4 +0 +- /m);
  expect(stdout).toMatch(/^size +integer +4 +0 +4\.5 +3\.4157 +1 +2\.5 +4 +6 +9 /m);
  expect(stdout).toMatch(/^sales +number +3 +1 +10\.167 /m);
  expect(stdout).toMatch(/^blank +empty +0 +4 /m);
});

test('a prepared table keeps its label and weight, as CSV and as Parquet', async () => {
  const folder = scratch({ 'shops.csv': SHOPS });
  const dataset = await readDataset(join(folder, 'shops.csv'), {
    columns: 'size',
    label: 'name',
    weight: 'size',
    log: 2,
  });
  for (const name of ['out.csv', 'out.parquet']) await saveDataset(dataset, join(folder, name));
  const [, three, five, nine] = [0, 2, 4, 8].map(Math.log1p);
  expect(readFileSync(join(folder, 'out.csv'), 'utf8')).toBe(
    `size,name,weight\n0,'=a,1\n${three},"b,c",3\n${five},d,5\n${nine},e,9\n`,
  );
  const file = new Uint8Array(readFileSync(join(folder, 'out.parquet'))).buffer;
  expect(await parquetReadObjects({ file, rowEnd: 2 })).toEqual([
    { size: 0, name: '=a', weight: 1 },
    { size: three, name: 'b,c', weight: 3 },
  ]);
  await expect(saveDataset(dataset, join(folder, 'shops.csv'))).rejects.toThrow('input');
});

test('a table is not written under the name of a format that wasmeans cannot write', () => {
  const { status, stderr } = wasmeans(['extract', 'answer-lengths', '.', '-o', 'out.feather'], { cwd: smallDump() });
  expect([status, stderr]).toEqual([2, expect.stringContaining('does not write .feather')]);
});
