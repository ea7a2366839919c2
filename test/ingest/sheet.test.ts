import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { InputFile } from '../../src/ingest/bytes/input-file.js';
import { ingestTuning } from '../../src/ingest/limits.js';
import { fileOf, lines, override, read, stream, useScanner } from './support.js';
import { workbookOf } from './workbook.js';

const ROWS = [
  [1.5, 20.5, 3],
  [2.25, 12, 4.5],
  [7.75, 11.5, 3.5],
  [8.5, 30.5, 7],
  [4.25, 33, 6.5],
];
const NAMES = ['Ash', 'Bay', 'Box', 'Oak', 'Yew'];
const BODY = lines(5, (row) => `${NAMES[row]},${ROWS[row]}`);
const NUMBERS = lines(5, (row) => `${ROWS[row]}`);
const TABLE = `tree,h,w,m\n${BODY}`;
const SUMS = '24.25,107.5,24.5';

/** The same cells in a workbook. */
function asWorkbook(text: string) {
  const cellOf = (cell: string) => (/^[\d.]+$/.test(cell) ? Number(cell) : cell);
  return workbookOf({ Data: text.split('\n').map((line) => line.split(',').map(cellOf)) });
}

describe.each(['text', 'text in pieces', 'a workbook'])('in %s', (kind) => {
  const open = async (text: string, options = {}) => {
    if (kind === 'text in pieces') {
      useScanner(24);
      override(ingestTuning, { footerBytes: 120 });
    }
    const path = fileOf(kind === 'a workbook' ? asWorkbook(text) : text);
    const found = await read(kind === 'a workbook' ? asWorkbook(text) : text, options);
    // Labelled output has a row for each row that was read for the fit.
    expect((await stream(path, options)).cells).toHaveLength(found.rows.length + found.droppedRows);
    return found;
  };

  test.each([
    [
      'years under titles',
      `Source,Survey\n\nUpdated,2024-01-01\n\ntree,2021,2022,2023\n${BODY}`,
      '2021,2022,2023',
      /2 title rows/,
    ],
    ['uneven years', `Heights\ntree,1990,2000,2005\n${BODY}`, '1990,2000,2005', /--no-header/],
    ['0, 1, 2', `0,1,2\n${NUMBERS}`, '0,1,2', /--no-header/],
    ['units', `tree,h,w,m\n,m,cm,kg\n${BODY}`, 'h,w,m', /2 of .*"m cm kg".*--header/],
    ['units that tell names apart', `tree,h,h,m\n,(m),(ft),(kg)\n${BODY}`, 'h (m),h (ft),m (kg)', /one header/],
    ['groups below', `tree,h,w,m\nKind,early,early,late\n${BODY}`, 'h,w,m', /one header/],
    ['groups above', `,Size,,Mass\ntree,h,w,m\n${BODY}`, 'h,w,m', /one header/],
    ['merged groups', `tree,Size,,Mass\n,min,max,max\n${BODY}`, 'Size min,Size max,Mass max', /one header/],
    ['years below a group', `tree,Output,,\n,2021,2022,2023\n${BODY}`, '2021,2022,2023', /one header/],
    ['years as groups', `,2020,,2021\ntree,a,b,a\n${BODY}`, '2020 a,2020 b,2021 a', /one header/],
    ["pandas' levels", `,A,A,B\n,x,y,x\ntree,,,\n${BODY}`, 'A x,A y,B x', /1 to 3/],
    ['three rows under a title', `Table 4\n\ntree,Size,,Mass\n,a,b,c\n(1),(2),(3),(4)\n${BODY}`, 'a,b,c', /3 to 5/],
    ['bare column numbers', `tree,h,w,m\nA,1,2,3\n${BODY}`, 'h,w,m', /one header/],
    ['column numbers that a spreadsheet negated', `tree,h,w,m\n-1,-2,-3,-4\n${BODY}`, 'h,w,m', /one header/],
    ['a total first and last', `tree,h,w,m\nTotal,${SUMS}\n${BODY}Total,${SUMS}\n`, 'h,w,m', /first row.*last row/s],
    ['numbered notes', `h,w,m\n${NUMBERS}(1) provisional\n(2) estimated\n`, 'h,w,m', /Skipped 2 .* below/],
    ['column numbers above', `0,1,2,3\ntree,h,w,m\n${BODY}`, 'h,w,m', /one header/],
    ['a line of counts', `5,3\n${NUMBERS}`, 'c1,c2,c3', /line of counts.*--skip-rows 0/],
    ['counts as wide as a row', `5,3,2\n${NUMBERS}`, 'c1,c2,c3', /line of counts/],
    ['a total last', `${TABLE}Total,${SUMS}\n`, 'h,w,m', /"Total" is the total.*--skip-footer 0/],
    ['a total first', `tree,h,w,m\nAll trees,${SUMS}\n${BODY}`, 'h,w,m', /first row.*--header keeps/],
    ['a total by another name', `tree,h,w,m\nForest,${SUMS}\n${BODY}`, 'h,w,m', /"Forest" is the total/],
    ['a total with no name', `${TABLE},${SUMS}\n`, 'h,w,m', /is the total/],
    ['a rounded total with a mean', `${TABLE}Total,24.3,108,4.9\n`, 'h,w,m', /is the total/],
    ['statistics', `${TABLE}\nMean,4.85,21.5,4.9\nMax,8.5,33,7\n`, 'h,w,m', /last 2 rows.*"Mean" is the mean/],
    ['a total and notes', `${TABLE}Total,${SUMS}\n\nSource: survey\n`, 'h,w,m', /--skip-footer 1 keeps/],
    ['notes', `h,w,m\n${NUMBERS}Source: survey\n\nNotes\n1,Provisional figures\n`, 'h,w,m', /Skipped 4 .* below/],
    ['padded notes', `${TABLE},,,\nCollected in spring,,,\nYear,2024,,\n`, 'h,w,m', /Skipped 2 .* below/],
    ['more notes than rows', `${TABLE}\n${lines(8, () => 'See p. 4')}`, 'h,w,m', /Skipped 8 .* below/],
  ])('finds the table with %s', async (_, text, columns, notice) => {
    const found = await open(text);
    expect([found.rows, found.columns.join(), found.droppedRows]).toEqual([ROWS, columns, 0]);
    expect(found.notices).toMatch(notice);
  });

  test.each([
    ['a firm named Total', `${TABLE}Total,9,40,2\n`, {}, /"Total" .* is not the sum.*--skip-footer 1\./],
    ['the same, first', `tree,h,w,m\nTotal,9,40,2\n${BODY}`, {}, /--where 'tree!=Total'/],
    ['a large last row', `${TABLE}Fir,90,400,200\n`, {}, /^(?!.*total)/is],
    ['values that could be years', `tree,h,w,m\nFir,1990,2000,2010\n${BODY}`, {}, /^(?!.*header)/s],
    ['a total, when asked', `${TABLE}Total,${SUMS}\n`, { skipFooter: 0 }, /^(?!.*total)/is],
    ['a first total, when asked', `tree,h,w,m\nTotal,${SUMS}\n${BODY}`, { header: true }, /^(?!.*total)/is],
    ['counts that do not count the rows', `6,3,2\n${NUMBERS}`, {}, /^(?!.*counts)/s],
    ['counts, when asked', `5,3,2\n${NUMBERS}`, { skipRows: 0 }, /^(?!.*counts)/s],
  ])('keeps %s', async (_, text, options, notice) => {
    const { rows, notices } = await open(text, options);
    expect(rows).toHaveLength(6);
    expect(notices).toMatch(notice);
  });

  const [ABOVE, BELOW] = ['Ash,1.5,20.5,3\nBay,2.25,12,4.5\n', BODY.slice(BODY.indexOf('Box'))];
  const grouped = (east, west) => `tree,h,w,m\n${ABOVE}${east},3.75,32.5,7.5\n${BELOW}${west},20.5,75,17\n`;
  test.each([
    ['column numbers', `h,w,m\n1,2,3\n${NUMBERS}`, "--where 'h!=1'", { where: 'h!=1' }],
    ['subtotals', grouped('Subtotal', 'Subtotal'), "--where 'tree!=Subtotal'", { where: 'tree!=Subtotal' }],
    ['named subtotals', grouped('A total', 'B total'), "'tree!=A total,B total'", { where: 'tree!=A total,B total' }],
    ['subtotals with no label', grouped('', ''), `--where 'tree!=""'`, { where: 'tree!=""' }],
    [
      'a second table',
      `h,w,m,,p,q\n${lines(5, (row) => `${ROWS[row]},,${row < 4 ? '7.5,9' : ','}`)}`,
      '--columns h,w,m',
      { columns: ['h', 'w', 'm'] },
    ],
  ])('warns of %s, with the flag that gives the table', async (_, text, advice, options) => {
    expect((await open(text)).notices).toContain(advice);
    expect((await read(kind === 'a workbook' ? asWorkbook(text) : text, options)).rows).toEqual(ROWS);
  });

  test('advises to skip column numbers where a condition would lose data too', async () => {
    const text = `h,w,m\n1,2,3\n1,2,9\n${NUMBERS}`;
    expect((await open(text)).notices).toContain('--skip-rows 2 --no-header');
    expect((await open(text, { skipRows: 2, header: false })).rows).toEqual([[1, 2, 9], ...ROWS]);
  });

  test('does not take a name, a named empty column or counting data for any of those', async () => {
    for (const text of [
      TABLE.replace('Box', 'Total Wines'),
      `h,gap,w\n${lines(5, (row) => `${row}.5,,7`)}`,
      `h,w,m\n${lines(6, (row) => `${row + 1},${row + 2},${row + 3}`)}`,
    ])
      expect((await open(text)).notices).not.toMatch(/subtotals|two tables|numbers the columns/);
  });

  test("leaves out pandas' row numbers under named levels", async () => {
    const { rows, notices } = await open(`group,A,A,B\nfield,x,y,x\n${lines(5, (row) => `${row},${ROWS[row]}`)}`);
    expect(rows).toEqual(ROWS);
    expect(notices).toContain('row index');
  });

  test('keeps small whole numbers that add up by chance, and rows that lack their values', async () => {
    expect((await open('1,1\n1,2\n2,1\n2,2\n6,6\n')).rows).toHaveLength(5);
    expect((await open(`tree,h,w,m\nElm,,,\n${BODY}Red Fir,,,\nFig,NA,NA,NA\n`)).droppedRows).toBe(3);
  });

  test('skips as many lines as it is told to, and finds a header below skipped lines', async () => {
    expect((await open(`${TABLE}Fir,1,2,3\n\nthe end\n\n`, { skipFooter: 3 })).rows).toEqual(ROWS);
    const { rows, columns } = await open(`7,7,7,7\ntree,Output,,\n,2021,2022,2023\n${BODY}`, { skipRows: 1 });
    expect([rows, columns]).toEqual([ROWS, ['2021', '2022', '2023']]);
  });

  test('advises the flag that gives the table, and never to exclude its columns', async () => {
    const below = `${TABLE}ends,about,just,here\n`;
    await expect(open(below)).rejects.toThrow(/^(?!.*--exclude).*give --skip-footer 1;/);
    expect((await open(below, { skipFooter: 1 })).rows).toEqual(ROWS);
    const above = `tree,h,w,m\nElm,1,2,3\nname,a,b,c\n${BODY}`;
    await expect(open(above)).rejects.toThrow(/^(?!.*--exclude).*give --skip-rows 2 --header;/);
    expect((await open(above, { skipRows: 2, header: true })).rows).toEqual(ROWS);
    await expect(open(`tree,h,w,m\nElm,x,x,x\n${BODY}Fir,1,x,2\n`)).rejects.toThrow(/^(?!.*--exclude).*--na-values x /);
  });
});

test('a long table loses the same total and notes from a file, from gzip and from a pipe', async () => {
  useScanner(500);
  override(ingestTuning, { headBytes: 200, footerBytes: 600 });
  const body = lines(400, (row) => `t${row};${row},5;${row % 7}`);
  const total = 'Total;80.000,0;1197\n';
  for (const text of [`n;x;y\r\n${body}${total}\r\n"Source" unknown\n`, `n;x;y\n${total}${body}`]) {
    const bytes = Buffer.from(text);
    async function* pipe() {
      for (let at = 0; at < bytes.length; at += 300) yield bytes.subarray(at, at + 300);
    }
    for (const input of [fileOf(bytes), fileOf(gzipSync(bytes)), [new InputFile('pipe', { pipe: pipe() })]]) {
      const { numbers } = await stream(input, {}, { numbers: [1] });
      expect(numbers).toEqual(Array.from({ length: 400 }, (_, row) => row + 0.5));
    }
  }
});

test.each([
  [
    'aligned names',
    'State name   h     w     m\nNew Ash      1.5   20.5  3\nBay          2.25  12    4.5\nArea 51      7.75  11.5  3.5\nOld Red Oak  8.5   30.5  7\nYew          4.25  33    6.5\n',
  ],
  ['names after single spaces', `tree h w m\n${BODY.replace('Bay', 'Sweet Bay').replaceAll(',', ' ')}`],
  ['word2vec', `5 3\n${lines(5, (row) => `${['"a', '#', '7', ',', 'b"'][row]} ${ROWS[row].join(' ')} `)}`],
  ['the start of a word2vec file', `2000000 3\n${BODY.replaceAll(',', ' ')}`],
  ['node2vec', `5 3\n${lines(5, (row) => `${(row * 37) % 11} ${ROWS[row].join(' ')}`)}`],
  [
    'word2vec with old line ends',
    `5 3\r \r${BODY.replace('Ash', '"a').replace('Box', 'b"').replaceAll(',', ' ').replaceAll('\n', '\r')}`,
  ],
  ['a total in a Markdown fence', `\`\`\`csv\n${TABLE}Total,${SUMS}\n\`\`\`\n`],
  ['a total of a total', `${TABLE}Total,${SUMS}\nTotal,48.5,215,49\n`],
  ['years under a title with commas', `Ash, bay, box, oak, yew\ntree,2021,2022,2023\n${BODY}`],
  ['GloVe', lines(5, (row) => `${['the', ',', '"', 'null', '*'][row]} ${ROWS[row].join(' ')}`)],
  [
    "Eurostat's flags",
    `unit,geo\\time\t2020 \t2021 \t2022 \nT,XX\t: c\t: \t1 \n${lines(5, (row) => `T,A${row}\t${ROWS[row].join(' p\t')} `)}`,
  ],
  ["Orange's three rows", `h\tw\tm\tkind\nc\tc\tc\td\n\t\t\tclass\n${lines(5, (row) => `${ROWS[row].join('\t')}\ta`)}`],
])('reads %s', async (_, text) => {
  expect((await read(text)).rows).toEqual(ROWS);
});

test('a value too many between spaces is not taken for part of a name', async () => {
  await expect(read('t x y\nRed Oak 1 2\nAsh 3 4\nBay 5 6 7\nYew 8 9\n')).rejects.toThrow(/line 4: there are 4 cells/);
});
