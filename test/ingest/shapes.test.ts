import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { fileOf, read, stream } from './support.js';

const ROWS = [
  [1.5, 2],
  [3.25, -4],
  [5, 6],
];
const KEYS = ['ash', 'bay', 'oak'];
const [X, Y] = [0, 1].map((column) => ROWS.map((row) => row[column]));
const keyed = (values) => Object.fromEntries(KEYS.map((key, row) => [key, values[row]]));
const records = ROWS.map(([x, y]) => ({ x, y }));
const json = (value, options = {}) => read(JSON.stringify(value), options, 't.json');

describe('JSON', () => {
  test.each([
    ['columns with a text index', { x: keyed(X), y: keyed(Y) }, 'x,y', /for columns.*--transpose/],
    ['rows with a text index', keyed(records), 'x,y', /for rows.*--transpose/],
    ['a vector for each word', keyed(ROWS), 'c1,c2', /for rows.*--transpose/],
    ['lists of numbers', { x: X, y: Y }, 'x,y', /for columns.*--transpose/],
    ['lists in a reply', { at: 4.5, units: { x: 'm' }, daily: { day: KEYS, x: X, y: Y } }, 'x,y', /^(?!.*transpose)/s],
    ['rows after a page number', [{ page: 1 }, records], 'x,y', ''],
    ['a reply in a list', [{ status: 200, data: records }], 'x,y', ''],
    ['a longer list of text', { links: [...'abcd'].map((href) => ({ href })), data: records }, 'x,y', ''],
    ['fields and rows', { result: { fields: [{ id: 'x' }, { id: 'y' }], rows: ROWS } }, 'x,y', ''],
    ['a header in the rows', { range: 'A1', values: [['x', 'y'], ...ROWS] }, 'x,y', ''],
    [
      'a series by date',
      { about: { symbol: 'A' }, series: Object.fromEntries(records.map((row, day) => [`2024-03-0${day + 1}`, row])) },
      'x,y',
      '',
    ],
    [
      "pandas' table",
      {
        schema: { fields: [{}, {}, {}, {}], primaryKey: ['no'], pandas_version: '1' },
        data: records.map((row, at) => ({ no: 90 - at * at, ...row })),
      },
      'x,y',
      /no/,
    ],
  ])('with %s', async (_, document, columns, notice) => {
    const found = await json(document);
    expect([found.rows, found.columns.join()]).toEqual([ROWS, columns]);
    expect(found.notices).toMatch(notice);
  });

  test('a few words with long vectors are rows, and keep their words', async () => {
    const vectors = keyed([1, 2, 3].map((step) => Array.from({ length: 50 }, (_, at) => Math.sin(step * at))));
    const { cells } = await stream(fileOf(JSON.stringify(vectors)));
    expect(cells.map((row) => row.at(-1))).toEqual(KEYS);
  });

  test('the advice turns a wrong guess, and chooses another table', async () => {
    const wide = { x: { a: 1, b: 2 }, y: { a: 3, b: 4 }, z: { a: 5, b: 6 } };
    const { rows, columns } = await json(wide, { transpose: true });
    expect([rows.join(';'), columns.join()]).toEqual(['1,3,5;2,4,6', 'x,y,z']);
    const graph = { nodes: records, links: [1, 2, 3, 4].map((to) => ({ to })) };
    expect((await json(graph)).notices).toMatch(/"links" .* not "nodes"; --sheet/);
    expect((await json(graph, { sheet: 'nodes' })).rows).toEqual(ROWS);
  });

  test('a stray word does not turn the table', async () => {
    expect((await json({ x: keyed(['n/a', 1, 2]), y: keyed(Y) })).droppedRows).toBe(1);
    await expect(json({ x: keyed(['oops', 1, 2]), y: keyed(Y) })).rejects.toThrow(/column "x" holds "oops"/);
  });

  test.each([{ width: 3, height: 2 }, { nrows: 2, ncols: 3 }, { shape: [2, 3] }])(
    'a flat grid with %j',
    async (sizes) => {
      const text = JSON.stringify({ ...sizes, values: [1.5, 9, 4, 2.5, 7, 8] }, null, 1);
      const { rows, notices } = await read(text);
      expect(rows).toEqual([
        [1.5, 9, 4],
        [2.5, 7, 8],
      ]);
      expect(notices).toMatch(/"values" .* into 2 rows.*--format jsonl/);
      expect((await read(text, { format: 'jsonl' })).rows).toHaveLength(1);
    },
  );

  test('one long row says so', async () => {
    const values = Array.from({ length: 30 }, (_, at) => at + 0.5);
    for (const text of [JSON.stringify({ unit: 'cm', values }), `${values}\n`]) {
      expect((await read(text)).notices).toMatch(/one row of 30 columns.*--transpose/);
      expect((await read(text, { transpose: true })).rows).toEqual(values.map((value) => [value]));
    }
  });

  test('one record stays one record', async () => {
    expect((await json({ n: 1, v: [2, 3], at: { x: 4 } })).rows).toEqual([[1, 2, 3, 4]]);
  });
});

test.each([
  ['gene,2019,2020,2021\nx,1.5,3.25,5\ny,2,-4,6\n', 'x,y'],
  ['x;1,5;3,25;5\ny;2;-4;6\n', 'x,y'],
  ['1.5 3.25 5\n2 -4 6\n', 'c1,c2'],
  ['id,note,a,b,c\nx,one,1.5,3.25,5\ny,two,2,-4,6\n', 'x,y'],
  ['%%MatrixMarket matrix array real general\n2 3\n1.5\n2\n3.25\n-4\n5\n6\n', 'c1,c2'],
])('transposes %j', async (text, columns) => {
  const found = await read(text, { transpose: true });
  expect([found.rows, found.columns.join()]).toEqual([ROWS, columns]);
});

describe('ARFF', () => {
  const header =
    "% Trees\n@RELATION t\n@attribute 'x x' REAL\n@attribute\ty integer [0, 9]\n@attribute kind {0, 1}\n@data\n";

  test.each(["1.5,2,0 % first\n%\n3.25, -4, '1'\n?,1,1\n5\t6\t0", '{0 1.5, 1 2}\n{0 3.25,1 -4,2 1}\n{0 5, 1 6}\n'])(
    'reads %j',
    async (data) => {
      const { rows, columns, label } = await read(header + data);
      expect([rows, columns, label.values]).toEqual([ROWS, ['x x', 'y'], ['0', '1']]);
    },
  );

  test('refuses a row that does not fit', async () => {
    await expect(read(`${header}1,2,0\n1,2\n`)).rejects.toThrow(/line 8: the row has 2 values for 3 attributes/);
    await expect(read(`${header}{3 1}\n`)).rejects.toThrow(/line 7: "3" is not an index below 3/);
  });
});

describe('Matrix Market', () => {
  const matrix = (text: string) => read(`%%MatrixMarket matrix ${text}`);

  test.each([
    ['coordinate real general\n%\n3 2 4\n3 2 1.5E1\n1 1 2\n1 1 0.5\n1 2 -1\n', '2.5,-1;0,0;0,15'],
    ['coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n', '0,1;1,1'],
    ['array integer symmetric\n3 3\n1\n2\n3\n4\n5\n6\n', '1,2,3;2,4,5;3,5,6'],
    ['array real skew-symmetric\n3 3\n1\n2\n3\n', '0,-1,-2;1,0,-3;2,3,0'],
  ])('reads %j', async (text, rows) => {
    expect((await matrix(text)).rows.join(';')).toBe(rows);
  });

  test.each([
    ['coordinate real general\n2 2 2\n1 1 1\n', /1 of its 2 values, so it may be cut short/],
    ['coordinate real general\n2 2 1\n0 1 1\n', /line 3: "0 1 1" is not a row from 1 to 2/],
    ['coordinate real general\n2 2 1\n1 1 1\n2 2 1\n', /line 4: there are more than/],
    ['coordinate complex general\n', /is complex/],
    ['coordinate real general\n900000000000 2 1\n1 1 1\n', /900,000,000,000 rows .* needs/],
  ])('refuses %j', async (text, message) => {
    await expect(matrix(text)).rejects.toThrow(message);
  });
});

test('a row of LIBSVM may have no label', async () => {
  expect((await read('0,2 1:1.5 2:2\n 1:3.25 2:-4\n1 1:5 2:6\n')).rows).toEqual(ROWS);
});

test.each([
  ['windows-1252', 'São Paulo,Tromsø,Genève,Köln,A Coruña,Forlì'],
  ['windows-1252', 'Côte d’Ivoire,Curaçao,São Tomé'],
  ['windows-1252', 'Ålesund,Bodø,Næstved'],
  ['windows-1252', 'Cantù'],
  ['windows-1252', 'Þórshöfn,Ísafjörður,Garðabær'],
  ['windows-1252', 'Area m²,°C,£,µg'],
  ['windows-1250', 'Győr,Pécs'],
  ['windows-1250', 'Łódź,Kraków,Gdańsk'],
  ['windows-1250', 'Plzeň,Třebíč,Děčín'],
  ['windows-1250', 'Brašov,Iaşi,Piteşti,Brăila,Constanţa'],
  ['iso-8859-2', 'Świnoujście,Elbląg'],
  ['windows-1254', 'İzmir,Muğla,Eskişehir,Aydın'],
  ['windows-1257', 'Šiauliai,Klaipėda,Panevėžys'],
  ['windows-1251', 'Москва,Казань,Пермь'],
  ['windows-1253', 'Αθήνα,Πάτρα,Βόλος'],
  ['macintosh', 'Zürich,Genève,Neuchâtel'],
  ['shift_jis', '東京都,大阪府,北海道,さいたま市,神奈川県'],
  ['gbk', '北京市,上海市,广东省,浙江省,四川省'],
  ['euc-kr', '서울특별시,부산광역시,경기도,강원도'],
])('guesses %s from %s', async (encoding, list) => {
  const names = list.split(',');
  const { cells } = await stream(
    fileOf(iconv.encode(`name,x\n${names.map((name) => `${name},1\n`).join('')}`, encoding)),
  );
  expect(cells.map(([name]) => name)).toEqual(names);
});
