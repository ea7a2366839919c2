import { describe, expect, test } from 'vitest';
import { fileOf, read, stream } from './support.js';
import { workbookOf, zipOf } from './workbook.js';

const ROWS = [
  [1.5, 2],
  [3.25, -4],
  [5, 6],
];
const DATA = [['x', 'y'], ...ROWS];
const CSV = DATA.join('\n');

describe('a workbook', () => {
  const cover = [['Survey'], ['Edition', 3], ['Year', 2024]];
  const other = [
    ['a', 'b'],
    [1, 2],
    [3, 4],
  ];

  test.each([
    ['a chart tab', workbookOf({ Plot: null, Data: DATA })],
    ['a hidden sheet', workbookOf({ '.Lookup': other, Data: DATA })],
    ['a cover', workbookOf({ First: cover, Data: DATA, More: other })],
    ['a list of contents', workbookOf({ Contents: other, Data: DATA })],
    ['its parts at the root', workbookOf({ Data: DATA }, { folder: '' })],
    ['prefixed names', workbookOf({ Data: DATA }, { edit: (xml) => xml.replace(/<(\/?)/g, '<$1x:') })],
    ['a zip around it', zipOf({ 'a/book.xlsx': workbookOf({ Data: DATA }) })],
  ])('with %s gives the data', async (_, bytes) => {
    const { rows, columns } = await read(bytes);
    expect([rows, columns]).toEqual([ROWS, ['x', 'y']]);
  });

  test('names the sheets left aside, and reads any that has cells when asked', async () => {
    const bytes = workbookOf({ '.Lookup': other, Plot: null, Data: DATA });
    expect((await read(bytes)).notices).toMatch(/sheet "Data" .* not ".Lookup"; --sheet/);
    expect((await read(bytes, { sheet: 1 })).columns).toEqual(['a', 'b']);
    await expect(read(bytes, { sheet: 'plot' })).rejects.toThrow(/is a chart/);
  });

  test.each([
    ['', '2024-03-01T12:00:00.000Z'],
    ['date1904="1"', '2028-03-02T12:00:00.000Z'],
    ['date1904="true"', '2028-03-02T12:00:00.000Z'],
  ])('with the properties %j has every kind of cell', async (properties, date) => {
    const codes = ['d/m/yyyy\\ h:mm:ss.000', '[Red]0.0 &quot;days&quot;', '0.00E+00'];
    const formats = codes.map((code, at) => `<numFmt numFmtId="${164 + at}" formatCode="${code}"/>`).join('');
    const styles = [0, 14, 164, 165, 166].map((id) => `<xf numFmtId="${id}"/>`).join('');
    const parts = {
      'styles.xml': `<styleSheet><numFmts>${formats}</numFmts><cellXfs>${styles}</cellXfs></styleSheet>`,
      'sharedStrings.xml': '<sst><si/><si><r><t>R&amp;</t></r><r><t>D_x0021_</t></r><rPh><t>no</t></rPh></si></sst>',
    };
    const cells = [
      ...[1, 2, 3, 4].map((style) => `<c s="${style}"><v>45352.5</v></c>`),
      '<c t="s"><v>1</v></c>',
      '<c t="d"><v>01:05:00</v></c>',
      '<c t="b"><v>1</v></c>',
      '<c t="e"><f>1/0</f><v>#DIV/0!</v></c>',
      '<c r="J2" t="str"><f>A1</f><v>a &lt; b</v></c>',
    ];
    const path = fileOf(workbookOf({ Data: [[...'abcdefghij'], cells] }, { properties, parts }));
    expect((await stream(path)).cells).toEqual([
      [date, date, '45352.5', '45352.5', 'R&D!', '01:05:00', 'true', '#DIV/0!', '', 'a < b'],
    ]);
  });
});

describe('a zip', () => {
  test.each([0, 6])('at level %d gives its one table', async (level) => {
    const bytes = zipOf(
      { '__MACOSX/._t.csv': 'x', 'README.txt': 'Hello', 'Metadata_t.csv': 'a\n1', 't.csv': CSV },
      level,
    );
    const { rows, notices } = await read(bytes);
    expect(rows).toEqual(ROWS);
    expect(notices).toMatch(/file "t.csv" .* not "README.txt", "Metadata_t.csv"/);
  });

  test('of several tables asks which', async () => {
    const bytes = zipOf({ 'a.csv': CSV, 'b.csv': 'z\n1\n' });
    await expect(read(bytes)).rejects.toThrow(/"a.csv", "b.csv"; choose one, as with --sheet a.csv/);
    expect((await read(bytes, { sheet: 'a.csv' })).rows).toEqual(ROWS);
  });

  const withField = (offset: number, value: number) => {
    const bytes = zipOf({ 't.csv': CSV.repeat(200) });
    bytes.writeUInt32LE(value, bytes.lastIndexOf('PK\x01\x02') + offset);
    return bytes;
  };
  test.each([
    [withField(24, 10), /damaged .* zip archive/],
    [withField(16, 1), /incorrect data check in "t.csv"/],
    [withField(8, 0x80001), /"t.csv" in .* is encrypted/],
    [zipOf({ 'a.zip': zipOf({ 't.csv': CSV }) }), /inside another/],
    [zipOf({ mimetype: 'x', 'content.xml': 'x' }), /OpenDocument/],
    [zipOf({}), /holds no files/],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /Excel workbook \(\.xls\)/],
    ['MATLAB 5.0 MAT-file, Platform: GLNXA64', /MATLAB \.mat file/],
  ])('or another container is refused by name %#', async (bytes, message) => {
    await expect(read(bytes)).rejects.toThrow(message);
  });
});
