import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { beforeEach, describe, expect, test } from 'vitest';
import { ingestTuning } from '../../src/ingest/limits.js';
import { parseNumber } from '../../src/ingest/records/cells.js';
import { lines, override, read, readPaths, useScanner } from './support.js';

const FOLDER = 'test/fixtures/ingest/spellings';
const CLEAN = readFileSync(`${FOLDER}/clean.csv`, 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map((line) => line.split(',').slice(1).map(Number));
const ROWS = [
  [1.5, 2],
  [3.25, -4],
  [5, 6],
];
const PLAIN = 'x,y\n1.5,2\n3.25,-4\n5,6\n';

describe.each(['csv-parse', 'the scanner'])('through %s', (path) => {
  beforeEach(() => void (path === 'the scanner' && useScanner()));

  test.each(readdirSync(FOLDER).filter((name) => !/typo|cut/.test(name)))('%s gives the clean rows', async (name) => {
    expect((await readPaths(`${FOLDER}/${name}`)).rows).toEqual(CLEAN);
  });

  test('says what was dropped and skipped, and where a file is damaged', async () => {
    const { droppedRows, notices } = await readPaths(`${FOLDER}/missing-cells.csv`);
    expect(droppedRows).toBe(4);
    expect(notices).toMatch(/\(text\): town.*Dropped 4 rows of 12 .* income \(2\), share \(2\), shops \(2\)/s);
    await expect(readPaths(`${FOLDER}/typo-in-number.csv`)).rejects.toThrow(
      /line 4.*"income".*"11 90\.\.0".*--na-values.*--exclude/,
    );
    await expect(readPaths(`${FOLDER}/cut-short.csv`)).rejects.toThrow(/line 9: the quote that opens/);
  });

  test.each([
    ['old Mac line ends', PLAIN.replaceAll('\n', '\r')],
    ['mixed line ends, none at the end', 'x,y\r\n1.5,2\n3.25,-4\r5,6'],
    ['Ctrl-Z', `${PLAIN}\x1a`],
    ['pipes', PLAIN.replaceAll(',', '|')],
    ['aligned columns', '    x   y\n  1.5   2 \n 3.25\t -4\n    5   6\n'],
    ['padding', ' X , y \n 1.5 , "2" \n3.25,\t-4\n5,6\n'],
    ['trailing delimiters on the rows alone', 'x,y\n1.5,2,\n3.25,-4,,\n5,6,\n'],
    ['many empty columns', PLAIN.replaceAll('\n', ',,,,,,\n')],
    ['a NUL in text', 'x,y,t\n1.5,2,a\0\n3.25,-4,b\n5,6,c\n'],
    ['a comment as wide as the table', `${PLAIN}# the end, at last\n`],
    ['a title', `Survey of towns, villages, and so on\n\n${PLAIN}`],
    ['a title padded by a spreadsheet', `Survey,\n,\n${PLAIN},\n`],
    ['a title as wide as the table', `Source,Survey\n\n${PLAIN}`],
    ['comments', `# made on Monday\n# by a script, twice\n${PLAIN}# the end\n`],
    ["NumPy's header", '# x y\n1.500000000000000000e+00 2\n3.25 -4\n5 6\n'],
    ['a repeated header', 'x,y\n1.5,2\n3.25,-4\nx,y\n5,6\n'],
    ["R's row names", '"x" "y"\n"1" 1.5 2\n"2" 3.25 -4\n"3" 5 6\n'],
    ["pandas' row numbers", ',x,y\n0,1.5,2\n1,3.25,-4\n2,5,6\n'],
    ["Spark's escapes", 'x,y,t\n1.5,2,"say \\"a\\", b"\n3.25,-4,c\n5,6,d\n'],
    ['quotes as plain text', 'x\ty\tt\n1.5\t2\t"Big" Joe\n3.25\t-4\t5" nail\n5\t6\td\n'],
    ['commas and semicolons in text', 'x\ty\tt\n1.5\t2\ta,b;c\n3.25\t-4\ta,b;c\n5\t6\ta,b;c\n'],
    ['accounting', 'x,y\n$1.50,$2\n$3.25,($4)\n$5,+6\n'],
    ['UTF-16 with no mark', iconv.encode(PLAIN, 'utf-16be')],
    ['UTF-32', iconv.encode(PLAIN, 'utf-32le', { addBOM: true })],
    ['gzip in two members', Buffer.concat([gzipSync(PLAIN.slice(0, 9)), gzipSync(PLAIN.slice(9))])],
  ])('reads %s', async (_, content) => {
    const { rows, columns } = await read(content);
    expect([rows, columns.join().toLowerCase()]).toEqual([ROWS, 'x,y']);
  });

  test.each([
    ['1,5;2\n3,25;-4\n5;6\n', {}],
    ['1,5 2\n3,25 -4\n5 6\n', {}],
    ['1.5,2,2024-03-01 12:30\n3.25,-4,2024-03-02 13:00\n5,6,2024-03-03 9:15\n', {}],
    ['Survey\n1.5,2\n3.25,-4\n5,6\n', {}],
    ['1.5::2\n3.25::-4\n5::6\n', { delimiter: '::' }],
    ['1.5→2\n3.25→-4\n5→6\n', { delimiter: '→' }],
    ["'1,5',2\n'3,25',-4\n5,6\n", { quote: "'" }],
    ['7,7\n8,8\n1.5,2\n3.25,-4\n5,6\n', { skipRows: 2 }],
    ['7,8\n1.5,2\n3.25,-4\n5,6\n', { header: true }],
    ['2019,2020\n1.5,2\n3.25,-4\n5,6\n', {}],
    ['1,5;2\n3,25;-4\n-999,5;1\n5;6\n', { naValues: ['-999,5'] }],
    ['1.5,2\n3.25,-4\n-999.0,1\n5,6\nnada,1\n', { naValues: ['-999,nada'] }],
  ])('reads %j with %j', async (content, options) => {
    expect((await read(content, options)).rows).toEqual(ROWS);
  });

  test('keeps a first row that could only be data', async () => {
    expect((await read('0,1\n2,3\n4,7\n')).rows).toHaveLength(3);
    expect((await read('2019,2020\n2001,2003\n1999,2010\n')).rows).toHaveLength(3);
    expect((await read('?,2,a\n1,3,b\n4,7,c\n')).droppedRows).toBe(1);
  });

  test('takes a series above other numbers for a header, and says so', async () => {
    const body = lines(20, (row) => `s${row},${[1, 2, 3, 4, 5].map((column) => Math.sin(row + column * column))}`);
    for (const names of ['0,1,2,3,4', '400,410,420,430,440']) {
      const { columns, notices } = await read(`name,${names}\n${body}`);
      expect([columns.join(), notices]).toEqual([names, expect.stringContaining('--no-header')]);
    }
  });

  test.each(['0,1', '2019,2020'])("skips pandas' row numbers beside the names %s", async (names) => {
    const { rows, columns, droppedRows } = await read(`,${names}\n0,1.5,2\n1,3.25,-4\n2,5,6\n`);
    expect([rows, columns.join(), droppedRows]).toEqual([ROWS, names, 0]);
  });

  test.each([';', '\t', '|'])(
    'does not cut a decimal comma at the edge of mostly text, between %j',
    async (delimiter) => {
      const table = [
        ['name', 'plan', 'city', 'spend'],
        ['Ash', 'basic', 'Oslo', '474,24'],
        ['Elm', 'pro', 'Bern', '8,5'],
        ['Oak', 'basic', 'Oslo', '30,75'],
      ];
      for (const rows of [table, table.slice(1), table.map((cells) => cells.toReversed())]) {
        const text = rows.map((cells) => `${cells.join(delimiter)}\n`).join('');
        expect((await read(text)).rows).toEqual([[474.24], [8.5], [30.75]]);
      }
    },
  );

  test('reads one column of decimal commas', async () => {
    expect((await read('length,\n1.5,\n2,\n')).columns).toEqual(['length']);
    expect((await read('length\n1,5\n2\n1 250,75\n')).rows).toEqual([[1.5], [2], [1250.75]]);
  });

  test('names blank and repeated columns apart', async () => {
    expect((await read('x,,x,x_2\n1.5,2,3,4\n')).columns).toEqual(['x', 'c2', 'x_3', 'x_2']);
  });

  test('asks about 1,250 and 1.250 only where nothing settles them', async () => {
    await expect(read('x,y\n"1,250",2\n300,4\n')).rejects.toThrow(/line 2.*"x".*"1,250".*--decimal/);
    await expect(read('x;y\n1.250;2\n300;4\n')).rejects.toThrow(/line 2.*"x".*"1\.250".*--decimal/);
    expect((await read('x,y\n"1,250",2.5\n')).rows).toEqual([[1250, 2.5]]);
    expect((await read('x;y\n1.250;2,5\n')).rows).toEqual([[1250, 2.5]]);
    expect((await read('x,y\n1.250,2\n')).rows).toEqual([[1.25, 2]]);
    expect((await read('x;y\n1.250;2\n', { decimal: ',' })).rows).toEqual([[1250, 2]]);
  });

  test('a column of text does not settle them', async () => {
    const text = 'host,bytes\n10.0.0.1,"1,250"\n192.168.100.200,"2,500"\n10.0.0.3,900\n';
    await expect(read(text)).rejects.toThrow(/line 2.*"bytes".*"1,250".*--decimal/);
  });

  test('99,999 as a string of missing values is 99 and 999', async () => {
    expect((await read('x\n99\n99999\n999\n', { naValues: '99,999' })).rows).toEqual([[99999]]);
  });

  test('quotes a comma in the flags that it suggests', async () => {
    await expect(read('"size, m",y\n1,2\n"none, yet",3\n4,5\n')).rejects.toThrow(
      /--na-values '"none, yet"'.*--exclude '"size, m"'/,
    );
  });

  test('reports ragged rows', async () => {
    expect((await read('x,y\n1,2\n3\n5,6\n7,9\n')).notices).toMatch(/1 row with too few cells, first at .*line 3/);
    await expect(read('x,y\n1,2\n\n3,4,5\n5,6\n')).rejects.toThrow(/line 4: there are 3 cells .* 2 columns/);
  });

  test('counts lines through quoted line breaks', async () => {
    await expect(read('t,x\r\n"a\r\nb\nc",1\r\nd,2\r\ne,3z\r\n')).rejects.toThrow(/line 6:/);
  });

  test('decodes legacy code pages', async () => {
    const text = 'town;Größe €\nKöln;1\nMünchen;2\n';
    expect((await read(iconv.encode(text, 'windows-1252'))).columns).toEqual(['Größe €']);
    const { label } = await readPaths(`${FOLDER}/semicolon-windows-1250.csv`, { encoding: 'cp1250', label: 1 });
    expect(label.values).toContain('Győr');
  });
});

describe('a guess from the first rows is checked on the rest', () => {
  beforeEach(() => {
    useScanner(256);
    override(ingestTuning, { headBytes: 128 });
  });

  test('a column that starts empty is clustered', async () => {
    const { columns, droppedRows } = await read(`x,y\n${lines(200, (row) => `${row % 7},${row < 100 ? '' : row}`)}`);
    expect([columns, droppedRows]).toEqual([['x', 'y'], 100]);
  });

  test('a column that turns to text is skipped, and costs no rows', async () => {
    const { columns, rows } = await read(`x,y\n${lines(200, (row) => `${row % 7},${row < 40 ? row || '' : 'abc'}`)}`);
    expect([columns, rows.length]).toEqual([['x'], 200]);
  });

  test('a column that turns to numbers is an error, with every other such column', async () => {
    const text = `x,y\n${lines(200, (row) => `${row === 190 ? '1o' : row},${row < 40 ? 'abc' : row}`)}`;
    await expect(read(text)).rejects.toThrow(/line 2.*"y".*"x" \(line 192, "1o"\).*--exclude y,x/);
  });

  test('a late decimal comma is learned, and a late change of mark is an error', async () => {
    const start = `x;y\n${lines(200, (row) => `${row};1`)}`;
    expect((await read(`${start}1.250;2,5\n`)).rows.at(-1)).toEqual([1250, 2.5]);
    await expect(read(`${start.replace('0;1', '0.5;1')}2,5;1\n`)).rejects.toThrow(/line 202.*"2,5".*--decimal/);
  });

  test('a late backslash before a quote is named as the cause', async () => {
    const text = `x,t\n${lines(200, (row) => `${row},a`)}1,"say \\"a\\", b"\n`;
    await expect(read(text)).rejects.toThrow(/line 202: .* and not as \\"/);
  });

  test('a late accent is decoded', async () => {
    const text = `t,x\n${'aaaaaaaaaaaaaaaaaaaaaaaaaaaaaa,1\n'.repeat(32_000)}café,2\n`;
    useScanner(2 ** 18);
    expect((await read(iconv.encode(text, 'latin1'), { label: 't' })).label.values[1]).toBe('café');
  });
});

test.each([
  ['1,250.50', '.', 1250.5],
  ['12,34,567', '.', 1234567],
  ["1'250.5", '.', 1250.5],
  ['1\u202f250,5\u00a0€', ',', 1250.5],
  ['1.250.000', ',', 1250000],
  ['-$5', '.', -5],
  ['$(5.00)', '.', -5],
  ['5,00-', ',', -5],
  ['−1,5E+03', ',', -1500],
  ['R$ 3', undefined, 3],
  ['="007"', '.', 7],
  ['.5', '.', 0.5],
  ...['1,25', '12,5000', '1.2.3', '0x10', '1e999', 'Infinity', '1 2', '--5', '5e', '2024-03', '0,250'].map((text) => [
    text,
    '.',
    NaN,
  ]),
  ['1.25', ',', NaN],
  ['1.250', undefined, NaN],
])('%j under the mark %j is %d', (text, mark, value) => {
  expect(parseNumber(text, mark)).toBe(value);
});
