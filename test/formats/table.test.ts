import { join } from 'node:path';
import { strFromU8, unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { tableFormatOf } from '../../src/formats/table/format.js';
import { tableChunks } from '../../src/formats/table/typed.js';
import { scratch, wasmeans } from '../support/cli.js';

async function bytesOf(format, columns, batches) {
  const chunks = [];
  for await (const chunk of tableChunks(format, columns, batches)) chunks.push(Buffer.from(chunk));
  return Buffer.concat(chunks);
}

const COLUMNS = [
  { name: 'id', type: 'integer' },
  { name: '=note', type: 'text' },
  { name: 'v', type: 'list' },
];
const BATCHES = [[[9007199254740993n, '=1<2\t\x07_x0041_', [0.5, null]]], [], [[2, null, null]]];

test.each([
  ['out.PARQUET', 'parquet'],
  ['out.ndjson.gz', 'jsonl'],
  ['out.xlsx', 'xlsx'],
  ['out.tsv', 'tsv'],
  ['out.txt', 'csv'],
  ['run.2', 'csv'],
  ['-', 'csv'],
])('%s is written as %s', (name, format) => expect(tableFormatOf(name)).toBe(format));

test.each(['out.xls', 'out.feather', 'out.npy', 'out.csv.zst'])('%s is refused', (name) => {
  expect(() => tableFormatOf(name)).toThrow(/does not write \.\w+ files/);
});

test('JSON keeps every digit of an integer, and a list as a list', async () => {
  const first = '{"id":9007199254740993,"=note":"=1<2\\t\\u0007_x0041_","v":[0.5,null]}';
  const second = '{"id":2,"=note":null,"v":null}';
  expect(String(await bytesOf('jsonl', COLUMNS, BATCHES))).toBe(`${first}\n${second}\n`);
  expect(String(await bytesOf('json', COLUMNS, BATCHES))).toBe(`[\n${first},\n${second}\n]\n`);
  expect(String(await bytesOf('json', COLUMNS, []))).toBe('[]\n');
});

test('tab-separated text quotes a tab, and guards a formula', async () => {
  expect(String(await bytesOf('tsv', COLUMNS, BATCHES))).toBe(
    `id\t'=note\tv\n9007199254740993\t"'=1<2\t\x07_x0041_"\t[0.5,null]\n2\t\t\n`,
  );
});

test('a workbook stores text as text, and an integer too long for it as text too', async () => {
  const sheet = strFromU8(unzipSync(await bytesOf('xlsx', COLUMNS, BATCHES))['xl/worksheets/sheet1.xml']);
  const texts = Array.from(sheet.matchAll(/<t [^>]*>([^<]*)/g), ([, text]) => text);
  expect(texts).toEqual(['id', '=note', 'v', '9007199254740993', '=1&lt;2\t_x0007__x005F_x0041_', '[0.5,null]']);
  expect(sheet).toContain('<row r="3"><c r="A3"><v>2</v></c></row>');
});

test('a workbook refuses what a spreadsheet would cut off', async () => {
  const long = bytesOf('xlsx', [COLUMNS[1]], [[['x'.repeat(32_768)]]]);
  await expect(long).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED', message: expect.stringContaining('Cell A2') });
  const rows = Array.from({ length: 1025 }, () => new Array(1024).fill([]));
  await expect(bytesOf('xlsx', [], rows)).rejects.toThrow('1,048,575 rows');
});

test.each(['tsv', 'parquet', 'jsonl', 'json', 'xlsx'])('what prepare writes as %s is read back', (ending) => {
  const cwd = scratch({ 'in.csv': 'x,y,kind\n1.5,-2,a\n3,4e-9,b\n' });
  wasmeans(['prepare', 'in.csv', '--label', 'kind', '-o', `out.${ending}`], { cwd });
  expect(wasmeans(['prepare', join(cwd, `out.${ending}`), '--label', 'kind']).stdout).toBe(
    'x,y,kind\n1.5,-2,a\n3,4e-9,b\n',
  );
});
