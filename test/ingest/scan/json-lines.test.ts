import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Scanner } from '../../../src/ingest/csv/scanner.js';
import { parseValue } from '../../../src/ingest/jsonl/parse.js';
import { packShape } from '../../../src/ingest/jsonl/shape.js';
import { ingestTuning, limits } from '../../../src/ingest/limits.js';
import { RecordShape } from '../../../src/ingest/readers/flatten.js';
import { NUMBER, RecordCursor, TEXT } from '../../../src/ingest/records/cursor.js';
import { fileOf, lines, override, readPaths, stream } from '../support.js';
import { numeral, orDamage, runs, timeout, walk } from './support.js';

const LINES = { delimiter: '\n', runs: false, quote: '', escape: '' };

const space = fc.constantFrom('', '', ' ', ' \t');
const key = fc.constantFrom(
  '"a"',
  '"b"',
  '"ab"',
  '"é"',
  '"\\u00e9"',
  '"type"',
  '"values"',
  '"a key of over sixteen bytes"',
);
const fragment = fc.constantFrom(...'a1.5, é-', 'NA', 'NaN', 'word', '\\"', '\\\\', '\\n', '\\u0031', '\\/');
const string = fc.string({ unit: fragment, maxLength: 3 }).map((text) => `"${text}"`);
const number = fc.oneof(
  fc.constantFrom('1', '12', '-0', '0.5'),
  fc.double({ min: -9, max: 9, noNaN: true }).map(String),
);
const scalar = fc.oneof(number, number, string, fc.constantFrom('null', 'true', 'false', 'NaN', '-Infinity'));
const joined = (item, [open, close]) =>
  fc.tuple(fc.array(item, { maxLength: 3 }), space).map(([items, gap]) => open + items.join(`,${gap}`) + gap + close);
const objectOf = (value) =>
  joined(
    fc.tuple(key, space, value).map(([name, gap, field]) => `${name}:${gap}${field}`),
    '{}',
  );
const flat = fc.oneof(scalar, scalar, joined(number, '[]'), joined(string, '[]'), joined(scalar, '[]'));
const nested = fc.oneof(flat, flat, objectOf(flat), joined(flat, '[]'));
const record = fc.oneof({ arbitrary: objectOf(nested), weight: 5 }, nested, objectOf(numeral));

test('the scanner gives what JSON.parse gives, and refuses what it refuses', { timeout }, async () => {
  const edit = fc.option(fc.tuple(fc.nat(999), fc.nat(1), fc.constantFrom('', ...'"\\,:.0e]}\t')), { freq: 2 });
  let [compared, scanned, refused] = [0, 0, 0];
  const property = async ([first, ...rest], change, pattern, naValues, isReversed) => {
    const [at, removed, added] = change ? [change[0] % first.length, change[1], change[2]] : [0, 0, ''];
    const texts = [first.slice(0, at) + added + first.slice(at + removed), ...rest];
    const shape = new RecordShape();
    for (const text of [first, ...texts]) await orDamage(() => shape.add(parseValue(text, 0), () => ''));
    const width = shape.listColumns([], '').length;
    fc.pre(width > 0 && texts[0].trim() !== '');
    const modes = Array.from({ length: width }, (_, column) => pattern[column % pattern.length]);
    const reading = { modes: Uint8Array.from(modes), marks: modes.map(() => '.'), naValues };
    const layout = { width, byHand: false, order: isReversed ? [...modes.keys()].reverse() : undefined };
    const general = await orDamage((rows) => {
      const records = texts.map(() => new Array(width).fill(null));
      for (const [line, text] of texts.entries()) shape.spread(parseValue(text, line), records[line]);
      walk(new RecordCursor({ records, lines: [...texts.keys()] }, layout, reading), { modes }, 0, rows);
    });
    const piece = { bytes: Buffer.from(`${texts.join('\r\n')}\n`), dialect: LINES };
    const scanner = new Scanner(piece, { ...layout, shape: packShape(shape) }, reading);
    expect(await orDamage((rows) => walk(scanner, { modes }, 0, rows))).toEqual(general);
    if (general === 'damaged') refused++;
    else [compared, scanned] = [compared + 1, scanned + Number(scanner.end > 0)];
  };
  const pattern = fc.array(fc.constantFrom(0, NUMBER, NUMBER, NUMBER, TEXT, NUMBER | TEXT), {
    minLength: 1,
    maxLength: 3,
  });
  const texts = fc.array(record, { minLength: 1, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(texts, edit, pattern, fc.constantFrom([], ['12', 'a']), fc.boolean(), property),
    runs(700),
  );
  expect(scanned).toBeGreaterThan(compared / 3);
  expect(refused).toBeGreaterThan(100);
});

const line = (row, more = {}) => JSON.stringify({ id: `p${row}`, x: row / 4, v: [row, -0.5], ...more });
const withLine = (text) => lines(60, (row) => (row === 50 ? text : line(row)));

/** What a file gives to the general reader, which takes small files, and then when it is scanned on workers. */
async function bothWays(content, options = {}) {
  const path = fileOf(content, 't.jsonl');
  const outcome = async () => [
    await readPaths(path, { threads: 2, ...options }).catch((error) => error.message),
    await stream(path).then(
      ({ columns, cells, places }) => ({ columns, cells, places }),
      (error) => error.message,
    ),
  ];
  const general = await outcome();
  override(ingestTuning, { headBytes: 64, pieceBytes: 300, workerBytes: 0 });
  expect(await outcome()).toEqual(general);
  return general[0];
}

test('records are scanned into rows, past blank lines and through gzip', async () => {
  const { columns, rows } = await bothWays(gzipSync(withLine(' ')));
  expect([columns, rows.length, rows[50]]).toEqual([['x', 'v[0]', 'v[1]'], 59, [12.75, 51, -0.5]]);
});

test.each([
  ['a field', { late: 7 }, {}, ['x', 'v[0]', 'v[1]', 'late']],
  ['a field that is asked for', { late: 7 }, { columns: 'late' }, ['late']],
  ['a longer list', { v: [1, 2, 7] }, {}, ['x', 'v[0]', 'v[1]', 'v[2]']],
])('%s that first comes far down gets its column', async (_, more, options, columns) => {
  const found = await bothWays(withLine(line(50, more)), { missing: 'zero', ...options });
  expect([found.columns, found.rows[49].at(-1), found.rows[50].at(-1)]).toEqual([columns, 0, 7]);
});

test('a field that is null at first and then a list has only the columns of the list', async () => {
  const found = await bothWays(lines(60, (row) => line(row, { w: row < 30 ? null : [1, 2] })));
  expect(found.provenance.header).toEqual(['id', 'x', 'v[0]', 'v[1]', 'w[0]', 'w[1]']);
});

test.each([
  ['over several lines', JSON.stringify(JSON.parse(line(50)), null, 1), 60],
  ['two on a line', `${line(50)} ${line(50)}`, 61],
  ['with a comma after it', `${line(50)},`, 60],
])('a record %s is read too', async (_, text, count) => {
  expect((await bothWays(withLine(text))).rows).toHaveLength(count);
});

test.each([
  ['a bad number', withLine('{"x":01}'), /line 51: the record that starts .* is not valid JSON/],
  ['text among numbers', withLine(line(50, { x: 'lost' })), /line 51: the column "x" holds "lost"/],
  ['a lost end', withLine(line(50)).slice(0, -9), /line 60: the JSON here is never closed/],
])('%s is reported on its line', async (_, text, message) => {
  expect(await bothWays(text)).toMatch(message);
});

test.each([
  [{ columns: 20 }, { v: new Array(30).fill(1) }, /line 51 has .* columns, over the limit of 20/],
  [{ nesting: 3 }, { deep: [[[[1]]]] }, /line 51: a record is nested deeper/],
])('the limit %j holds far down', async (lower, more, message) => {
  override(limits, lower);
  expect(await bothWays(withLine(line(50, more)))).toMatch(message);
});

test('files with different fields are joined by name', async () => {
  override(ingestTuning, { headBytes: 64, pieceBytes: 300 });
  const files = [lines(40, (row) => `{"a":${row},"b":1}`), lines(40, (row) => `{"c":2,"a":${row}}`)];
  const { columns, rows } = await readPaths(
    files.map((text) => fileOf(text, 't.jsonl')),
    { missing: 'zero' },
  );
  expect([columns, rows[39], rows[79]]).toEqual([
    ['a', 'b', 'c'],
    [39, 1, 0],
    [39, 0, 2],
  ]);
});
