import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseGenerally } from '../../../src/ingest/csv/fallback.js';
import { Scanner } from '../../../src/ingest/csv/scanner.js';
import { ingestTuning } from '../../../src/ingest/limits.js';
import { NUMBER, RecordCursor, TEXT } from '../../../src/ingest/records/cursor.js';
import { fileOf, lines, override, read, readPaths, useScanner } from '../support.js';
import { numeral, orDamage, runs, timeout, walk } from './support.js';

const ROWS = [
  [1.5, -10.5, 3],
  [2.25, 12, 4e-7],
  [8.5, 30.5, 7],
];
const COLUMNS = ['v[0]', 'v[1]', 'v[2]'];
const table = (write, delimiter = ',') =>
  `name${delimiter}v\n${lines(3, (row) => `tree${delimiter}${write(ROWS[row])}`)}`;

describe.each(['csv-parse', 'the scanner'])('through %s', (path) => {
  const readAs = (text, options) => {
    if (path === 'the scanner') useScanner();
    return read(text, options);
  };

  test.each([
    ['a Python list', table((row) => `"[${row.join(', ')}]"`)],
    ['JSON', table((row) => `"${JSON.stringify(row)}"`)],
    ['a list between tabs', table((row) => `[${row.join(', ')}]`, '\t')],
    ['a list between semicolons', table((row) => `[${row.join(',')}]`, ';')],
    ['NumPy', table((row) => `[ ${row.map((value) => (value % 1 ? value : `${value}. `)).join('  ')}]`)],
    ['NumPy over lines', table((row) => `"[${row[0]} ${row[1]}\r\n ${row[2]}]"`)],
    ["NumPy's scalars", table((row) => `"[${row.map((value) => `np.float64(${value})`).join(', ')}]"`)],
    ['an array', table((row) => `"array([${row.join(', ')}], dtype=float32)"`)],
    ['a tensor of one row', table((row) => `"tensor([[${row.join(', ')}]])"`)],
    ['PostgreSQL', table((row) => `"{${row}}"`)],
  ])('a vector written as %s has a column for each element', async (_, text) => {
    expect(await readAs(text)).toMatchObject({ columns: COLUMNS, rows: ROWS });
  });

  test('vectors with no header keep their first row', async () => {
    const found = await readAs(lines(3, (row) => `tree,"[${ROWS[row].join(', ')}]"`));
    expect(found).toMatchObject({ columns: ['c2[0]', 'c2[1]', 'c2[2]'], rows: ROWS });
  });

  test.each([{}, { missing: 'zero' }, { missing: 'error' }, { columns: 'v' }, { naValues: '4' }, { label: 'v[0]' }])(
    'ragged and missing vectors give what JSON gives, with %j',
    async (options) => {
      const lists = [[1, 2, 3], [4, 5], [7, 8, 9], null, [1, 6, 2], [3, 4, 5], [6, 7, 8]];
      const outcome = (reading) =>
        reading.then(
          ({ columns, rows, notices }) => ({ columns, rows, notices }),
          ({ message }) => message.replace(/^\S+, line \d+/, ''),
        );
      const json = lines(7, (row) => JSON.stringify({ x: row / 2, v: lists[row] }));
      const csv = `x,v\n${lines(7, (row) => `${row / 2},${lists[row] ? `"${JSON.stringify(lists[row])}"` : ''}`)}`;
      expect(await outcome(readAs(csv, options))).toEqual(await outcome(read(json, options, 't.jsonl')));
    },
  );

  test('a vector that NumPy cut short is refused, unless it is left out', async () => {
    const text = 'x,v\n1.5,[0.1 0.2 ... 0.8 0.9]\n2.5,[0.3 0.1 ... 0.7 0.2]\n';
    await expect(readAs(text)).rejects.toThrow(/line 2: the vector in "v" was cut short .* --exclude v\.$/);
    expect((await readAs(text, { exclude: 'v' })).rows).toEqual([[1.5], [2.5]]);
  });

  test('text among vectors is reported on its line, counting the lines that vectors take', async () => {
    const text = `name,v\n${lines(9, (row) => (row === 6 ? 'oak,timed out' : 'oak,"[1.5 2\n 3]"'))}`;
    await expect(readAs(text)).rejects.toThrow('line 14: the column "v[0]" holds "timed out"');
  });

  test('lists of ids of all lengths, and marks of footnotes, stay text', async () => {
    const found = await readAs(
      `x,tags,note\n${lines(8, (row) => `${row}.5,"[${[7, 3, 9, 4].slice(row % 4)}]",[${row}]`)}`,
    );
    expect(found.columns).toEqual(['x']);
  });
});

test('a longer vector far down adds its columns, as in JSON', async () => {
  useScanner(512);
  override(ingestTuning, { headBytes: 256 });
  const text = `name,v\n${lines(200, (row) => `oak,"[${row}.5, 2${row === 150 ? ', 9' : ''}]"`)}`;
  const { columns, rows } = await read(text, { missing: 'zero' });
  expect([columns, rows[149], rows[150]]).toEqual([COLUMNS, [149.5, 2, 0], [150.5, 2, 9]]);
});

test('files may have their vectors in different places, and be read on workers', async () => {
  useScanner(64, 0);
  const other = `v,name\n${lines(3, (row) => `"[${ROWS[row]}]",oak`)}`;
  const found = await readPaths([fileOf(table((row) => `"[${row}]"`)), fileOf(other)], { threads: 2 });
  expect(found.rows).toEqual([...ROWS, ...ROWS]);
});

test('the scanner reads any cell in a column of vectors as csv-parse and Number do', { timeout }, async () => {
  const item = fc.oneof({ arbitrary: numeral, weight: 12 }, fc.constantFrom('nan', '...', '', '7.', '12', 'x', '1-2'));
  const gap = fc.constantFrom(', ', ',', ' ', '   ', '\n ', '\r\n', ' ,', '\t');
  const vector = fc
    .tuple(fc.array(item, { minLength: 2, maxLength: 4 }), gap, fc.option(gap), fc.constantFrom('', '', ' '), fc.nat(3))
    .map(([items, usual, odd, padding, style]) => {
      const text = `[${padding}${items.join(usual).replace(usual, style === 1 ? (odd ?? '') : usual)}${padding}]`;
      return style === 0 ? text : `"${text}"`;
    });
  const layout = { width: 3, byHand: true, vectors: [{ name: 'v', cell: 1, start: 1, length: 3 }] };
  const mode = fc.constantFrom(NUMBER, NUMBER, NUMBER, NUMBER, NUMBER, 0, NUMBER | TEXT);
  let scannedRows = 0;
  const property = async (cell, delimiter, modes, naValues) => {
    const dialect = { delimiter, runs: delimiter === ' ', quote: '"', escape: '"' };
    const bytes = Buffer.from(`${['a', cell, '2'].join(delimiter)}\n`.repeat(2));
    const reading = { modes: Uint8Array.from(modes), marks: modes.map(() => ','), naValues };
    const general = await orDamage(async (rows) => {
      walk(new RecordCursor(await parseGenerally(bytes, dialect, 0), layout, reading), { modes }, 0, rows);
    });
    const scanner = new Scanner({ bytes, dialect }, layout, reading);
    expect(await orDamage((rows) => walk(scanner, { modes }, 0, rows))).toEqual(general);
    if (scanner.end > 0) scannedRows++;
  };
  const modes = fc.array(mode, { minLength: 5, maxLength: 5 });
  await fc.assert(
    fc.asyncProperty(vector, fc.constantFrom(...',;\t '), modes, fc.constantFrom([], ['12']), property),
    runs(600),
  );
  expect(scannedRows).toBeGreaterThan(20);
});
