import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { host, useHost } from '../../src/engine/host.js';
import { InputFile } from '../../src/ingest/bytes/input-file.js';
import { withInputs } from '../../src/ingest/bytes/inputs.js';
import { ingestTuning, limits } from '../../src/ingest/limits.js';
import { scratch } from '../support/cli.js';
import { fileOf, lines, override, read, readPaths, stream, useScanner } from './support.js';

const ROWS = [
  [1.5, 2],
  [3.25, -4],
  [5, 6],
];
const binary = (name) => `test/fixtures/ingest/binary/${name}`;
const objects = ROWS.map(([x, y]) => ({ x, y, note: 'a "]}, b', tags: ['a', 'b'] }));
const xml = (record) => `<?xml version="1.0"?>\n<!-- <no> -->\n<rows>\n${ROWS.map(record).join('\n')}\n</rows>`;

test.each([
  ['a JSON list of objects', JSON.stringify(objects, null, 2), 'x,y'],
  ['a JSON list of lists', JSON.stringify(ROWS), 'c1,c2'],
  ['a JSON list with a header', JSON.stringify([['x', 'y'], ...ROWS]), 'x,y'],
  ['a wrapped JSON list', JSON.stringify({ count: 3, result: { items: objects } }), 'x,y'],
  ["pandas' split layout", JSON.stringify({ columns: ['x', 'y'], index: [0, 1, 2], data: ROWS }), 'x,y'],
  ["pandas' columns layout", '{"x":{"0":1.5,"1":3.25,"2":5},"y":{"0":2,"1":-4,"2":6}}', 'x,y'],
  ['JSON Lines', `\ufeff${objects.map((row) => JSON.stringify(row)).join('\r\n')}\n{"x":NaN,"y":1}`, 'x,y'],
  ['JSON Lines of lists', lines(3, (row) => JSON.stringify(ROWS[row])), 'c1,c2'],
  ['nested JSON', lines(3, (row) => JSON.stringify({ at: { v: ROWS[row] } })), 'at.v[0],at.v[1]'],
  ['XML attributes', xml(([x, y]) => `<row x="${x}" y='${y}' t="a > b"/>`), 'x,y'],
  ['XML children', xml(([x, y]) => `<row>\n<x> ${x} </x><y><![CDATA[${y}]]></y></row>`), 'x,y'],
  ['LIBSVM', '1 1:1.5 2:2 # a\n-1 qid:3 2:-4 1:3.25\n\n1 1:5 2:6', 'c1,c2'],
])('reads %s', async (_, content, columns) => {
  const found = await read(content, {}, 'data');
  expect([found.rows, found.columns.join()]).toEqual([ROWS, columns]);
});

test('LIBSVM fills in zeros and has a label', async () => {
  const { rows, label } = await read('+1 3:2\n-1\n+1 1:4\n');
  expect([rows, label.values]).toEqual([
    [
      [0, 0, 2],
      [0, 0, 0],
      [4, 0, 0],
    ],
    ['+1', '-1'],
  ]);
});

test('a vector of nothing but NaN is a row of missing values', async () => {
  const text = lines(4, (row) => `{"v":[${ROWS[row] ?? 'NaN,NaN'}]}`);
  const { rows, droppedRows } = await read(text, { columns: 'v' }, 't.jsonl');
  expect([rows, droppedRows]).toEqual([ROWS, 1]);
});

test('a key that comes late is a column', async () => {
  const { columns, droppedRows } = await read(lines(400, (row) => (row < 300 ? '{"x":1}' : '{"y":2,"x":3}')));
  expect([columns, droppedRows]).toEqual([['x', 'y'], 300]);
});

test('XML decodes references and expands no entity of a DTD', async () => {
  const text = '<!DOCTYPE r [<!ENTITY e "boom">]><r><p t="&e;&amp;lt;&#x41;&#10;b" x="1"/><p t="c" x="2"/><end/></r>';
  const { label, notices } = await read(text, { label: 't' });
  expect(label.values).toEqual(['&e;&lt;A\nb', 'c']);
  expect(notices).toMatch(/skipped <end> \(1\)/);
});

test.each([
  'f8.npy',
  'f4-big-endian.npy',
  'f2.npy',
  'column-major.npy',
  'blocks.npy',
  'snappy.parquet',
  'zstd.parquet',
  'gzip.parquet',
  'book.xlsx',
])('reads %s, gzipped too', async (name) => {
  expect((await readPaths(binary(name))).rows).toEqual(ROWS);
  expect((await read(gzipSync(readFileSync(binary(name))))).rows).toEqual(ROWS);
});

test('reads whole numbers, Spark vectors, arrays and dates', async () => {
  expect((await readPaths(binary('i8-times-four.npy'))).rows).toEqual(ROWS.map((row) => row.map((x) => 4 * x)));
  expect((await readPaths(binary('nested.parquet'), { columns: 'features' })).rows).toEqual(
    ROWS.map((row) => [...row, 0]),
  );
  expect((await readPaths(binary('nested.parquet'), { columns: 'array' })).rows).toEqual(ROWS);
  expect((await readPaths(binary('zstd.parquet'), { where: 'day>2024-03-01', columns: 'y' })).rows.flat()).toEqual([
    -4, 0, 6,
  ]);
});

test.each([
  ['[\n{"x":1},\n{"x":2,}\n]', {}, /line 3: the record .* is not valid JSON/],
  ['[\n{"x":1},\n{"x":2', {}, /line 3: .* never closed/],
  ['{"x":1}\n{"x":"a\n{"x":3}\n', {}, /line 2: the record/],
  ['<r>\n<p x="1"/>\n<p x="2"/>\n<p x="3', {}, /line 4: .* not a whole tag/],
  ['<r>\n<p x="1"/>\n<p x="2"/>\n', {}, /line 1: <r> is never closed/],
  ['<r>\n<p><x>1</y></p></r>', {}, /line 2: <\/y> closes <x>/],
  ['1 1:2\n1 1:2 oops\n', { format: 'libsvm' }, /line 2: "oops" is not index:value/],
  ['1 1:2\n1 999999999:2\n', {}, /line 2, has 999,999,999 columns/],
  [gzipSync(lines(999, String)).subarray(0, 200), {}, /incomplete gzip/],
  [readFileSync(binary('f8.npy')).subarray(0, 150), {}, /cut short/],
  [readFileSync(binary('complex.npy')), {}, /"<c16"/],
  [readFileSync(binary('zstd.parquet')).subarray(0, 300), {}, /cannot be read as Parquet/],
  [
    Buffer.from(parquetWriteBuffer({ columnData: [1, 2].map((value) => ({ name: 'x', data: [value] })) })),
    {},
    /two columns named "x"/,
  ],
  [readFileSync(binary('book.xlsx')).subarray(0, 900), {}, /damaged or incomplete zip/],
  [readFileSync(binary('book.xlsx')), { sheet: 'typos' }, /row 5: the column "x" holds "3o"/],
  [readFileSync(binary('book.xlsx')), { sheet: 'Town' }, /did you mean "Towns"/],
  [Buffer.from('\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01\0\0\0\x01\x08\x02', 'latin1'), {}, /neither text nor/],
  ['x\n1\n', { encoding: 'klingon' }, /encoding must be/],
])('refuses damaged input %#', async (content, options, message) => {
  await expect(read(content, options)).rejects.toThrow(message);
});

describe('several inputs', () => {
  test.each([false, true])('a folder of parts is read in order, by name (scanner: %s)', async (scans) => {
    if (scans) useScanner();
    const folder = scratch({
      _SUCCESS: 'x',
      '.part-1.crc': 'x',
      'part-1': 'x,y\n1.5,2\n',
      'part-2.gz': gzipSync('Y;X\n-4;3.25\n'),
      'part-3': '',
      'part-4': 'x,y\n',
      'part-10': '5,6\n',
    });
    expect((await readPaths(folder)).rows).toEqual(ROWS);
    const { cells, places } = await stream(folder);
    expect([cells, places[1]]).toEqual([ROWS.map((row) => row.map(String)), `${join(folder, 'part-2.gz')}, line 2`]);
  });

  test('sparse parts add up their columns, and others must agree', async () => {
    expect((await readPaths(scratch({ a: '0 1:1\n', b: '1 2:3\n' }))).rows).toEqual([
      [1, 0],
      [0, 3],
    ]);
    await expect(readPaths(scratch({ a: 'x,y\n1,2\n', b: 'x,z\n1,2\n' }))).rejects.toThrow(/b has no column "y"/);
    await expect(readPaths('no/such.csv')).rejects.toMatchObject({ code: 'IO' });
  });

  test.each([3, 10_000])('a pipe of %d rows streams, or is held and read twice', async (count) => {
    const text = Buffer.from(`x,t\n${lines(count, (row) => `${row},${'t'.repeat(900)}`)}`);
    async function* pipe() {
      for (let at = 0; at < text.length; at += 65_000) yield text.subarray(at, at + 65_000);
    }
    const expected = [...Array(count).keys()];
    expect((await stream([new InputFile('pipe', { pipe: pipe() })], {}, { numbers: [0] })).numbers).toEqual(expected);
    const held = new InputFile('pipe', { pipe: pipe() });
    await withInputs([held], async (files) => {
      for (let time = 0; time < 2; time++) expect((await readPaths(files)).rows.flat()).toEqual(expected);
    });
    held.close();
  });
});

test('the streaming reader gives plain lines where it can, and refuses text for a number', async () => {
  useScanner();
  const path = fileOf('t,x\na,1\n\n"b",2\nc\nd,4x\n');
  expect((await stream(path)).plain).toEqual(['a,1', undefined, undefined, 'd,4x']);
  await expect(stream(path, {}, { numbers: [1] })).rejects.toThrow(/line 6: the column "x" holds "4x"/);
});

describe('limits', () => {
  test.each([
    [
      `x,y\n${lines(50, (row) => `${row},1`)}"${lines(900, String)}`,
      /line 52: one record runs past the limit of 1,000 bytes/,
    ],
    ['1'.repeat(5000), /line 1: one record runs past/],
    [`[{"x":"${'a'.repeat(5000)}`, /line 1: one record runs past/],
    [lines(2, () => '1,'.repeat(120)), /121 columns, over the limit of 100/],
    [`{"x":1}\n${'{"x":'.repeat(70)}1${'}'.repeat(70)}`, /line 2: .* deeper than the limit of 64/],
    ['<a>'.repeat(70), /deeper than the limit of 64/],
  ])('refuses input %#', async (content, message) => {
    useScanner();
    override(ingestTuning, { headBytes: 64 });
    override(limits, { recordBytes: 1000, columns: 100 });
    await expect(read(content)).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringMatching(message),
    });
  });

  test('refuses early what will not fit in memory', async () => {
    const real = host();
    const path = fileOf('1,2,3,4,5,6,7,8\n'.repeat(1_000_000));
    const shares = [0];
    useScanner(2 ** 19);
    useHost({ ...real, freeBytes: () => 1000 });
    try {
      const onProgress = ({ done, total }) => shares.push(done / total);
      await expect(readPaths(path, { onProgress, threads: 1 })).rejects.toThrow(
        /Reading about [\d,]+ rows of 8 columns needs .* --sample/,
      );
      expect(shares.at(-1)).toBeLessThan(0.1);
      await expect(readPaths(binary('book.xlsx'))).rejects.toThrow(/unpacks to at least/);
    } finally {
      useHost(real);
    }
  });
});
