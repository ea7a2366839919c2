import { describe, expect, test } from 'vitest';
import { findColumns } from '../../src/base/columns.js';
import { randomKey, uniformAt } from '../../src/base/random.js';
import { openFiles } from '../../src/ingest/open-files.js';
import { inspectTable } from '../../src/ingest/read-table.js';
import { fileOf, lines, read, readPaths, stream, useScanner } from './support.js';

const TOWNS = `town,kind,x,y,day
Alby,a,1,10,2024-01-01
"Brzeg, Opole",b,2.0,,2024-02-01
Dole,,3,30,2024-03-01
Hamm,NA,4,50,2024-04-01T12:00
`;

describe('columns', () => {
  const NAMES = ['Town name', '2019', 'x', 'X', 'a,b', 'v[0]', 'v[1]'];

  test.each([
    [' town  NAME ', [0]],
    ['2019,2', [1]],
    ['X,x', [3, 2]],
    ['3-4,1', [2, 3, 0]],
    ['a,b', [4]],
    ['"a,b",v', [4, 5, 6]],
    [
      [1, 'a,b'],
      [0, 4],
    ],
  ])('%j', (list, found) => expect(findColumns(NAMES, list, '--columns')).toEqual(found));

  test.each([
    ['town_nmae', /--columns names "town_nmae".*did you mean "Town name"\?/],
    ['zebra', /the columns are Town name, 2019/],
    ['0', /count from 1/],
    ['2-99999999999', /there are 7 columns/],
  ])('refuses %j', (list, message) => expect(() => findColumns(NAMES, list, '--columns')).toThrow(message));

  test('a role keeps a column out of the default, but not out of --columns', async () => {
    const found = await read(TOWNS, { label: 'kind', groupBy: 'town', outcome: 'y' });
    expect(found.rows).toEqual([[1], [2], [3], [4]]);
    expect([found.label.values, [...found.label.codes]]).toEqual([
      ['a', 'b', 'NA'],
      [0, 1, -1, 2],
    ]);
    expect([...found.outcome.values]).toEqual([10, NaN, 30, 50]);
    const { rows, weights, group } = await read(TOWNS, { columns: 'y,x', weight: 'x', groupBy: 'kind' });
    expect([rows[1], weights]).toEqual([
      [30, 3],
      [1, 3, 4],
    ]);
    expect([group.values, group.dropped]).toEqual([
      ['a', 'NA', 'b'],
      [0, 0, 1],
    ]);
  });

  test('text among numbers matters only where it would be clustered', async () => {
    const text = 'x,y\n1,2\n3,4b\n5,7\n';
    expect((await read(text, { label: 'y' })).label.values).toEqual(['2', '4b', '7']);
    expect((await read(text, { where: 'x!=3' })).rows).toEqual([
      [1, 2],
      [5, 7],
    ]);
    const { contents, columns } = await inspectTable(fileOf(`${text},9\n`));
    expect([contents.table.shape.rows, contents.columns]).toEqual([4, ['x']]);
    expect(columns).toEqual([
      { name: 'x', type: 'number', count: 3, missing: 1 },
      { name: 'y', type: 'text', count: 4, missing: 0 },
    ]);
  });
});

describe.each([false, true])('rows (scanner: %s)', (scans) => {
  test.each([
    ['kind=a,b', [1, 2]],
    ['KIND != a', [2, 3, 4]],
    ['kind=', [3]],
    ['town="Brzeg, Opole",Hamm', [2, 4]],
    ['x=2', [2]],
    ['y<=30', [1, 3]],
    [
      ['x>1', 'day<2024-04-01'],
      [2, 3],
    ],
  ])('--where %j', async (where, xs) => {
    if (scans) useScanner();
    expect((await read(TOWNS, { where, columns: 'x' })).rows.flat()).toEqual(xs);
    expect((await stream(fileOf(TOWNS), {}, { where })).matches).toEqual(
      [1, 2, 3, 4].map((x) => Number(xs.includes(x))),
    );
  });

  test('--missing and dates', async () => {
    if (scans) useScanner();
    expect([...(await read(TOWNS)).keptRows]).toEqual([0b1101]);
    expect((await read(TOWNS, { missing: 'zero' })).rows[1]).toEqual([2, 0]);
    const { rows, imputation } = await read(TOWNS, { missing: 'mean' });
    expect([rows[1], imputation.values]).toEqual([
      [2, 30],
      [2.5, 30],
    ]);
    expect((await read(TOWNS, { missing: 'mean', weight: 'y' })).weights).toEqual([10, 30, 30, 50]);
    const withDates = async (...args) => {
      const opened = await openFiles(...args);
      opened.sources[0].dates = { columns: ['day'], areNumbers: false };
      return opened;
    };
    const dates = await readPaths(fileOf(TOWNS), { columns: 'day' }, withDates);
    expect(dates.rows[3]).toEqual([Date.UTC(2024, 3, 1, 12)]);
  });

  test.each([
    [TOWNS, { missing: 'error' }, /line 3: the column "y" is empty.*--missing/],
    [TOWNS, { where: 'town=alby' }, /None of the 4 rows.*did you mean "Alby"/],
    [TOWNS, { where: 'town' }, /--where must look like/],
    [TOWNS, { where: 'x>big' }, /needs one number/],
    [TOWNS, { weight: 'town' }, /line 2.*"town" holds "Alby"/],
    [TOWNS, { exclude: 'x,y' }, /None of the 3 columns .* holds numbers/],
    [TOWNS, { sample: 1e-9 }, /kept none/],
    [TOWNS, { sample: 10 }, /sample must be a fraction/],
    ['x,w\n1,2\n2,-1\n', { weight: 'w' }, /line 3: the weight is -1/],
    ['x,w\n1,0\n2,0\n', { weight: 'w' }, /0 in every row/],
    ['x,y\n1,\n,2\n', {}, /Every row .* lacks a value in x \(1\), y \(1\)/],
    ['x,y\n1,2\n1e39,3\n', { precision: 'f32' }, /line 3.*"1e39".*float32/],
    ['x,y\n1,2\n5,2\ninf,3\n', {}, /line 4.*"inf"/],
    ['x,y\n', {}, /a header but no rows/],
    ['\n\n', {}, /no rows/],
  ])('refuses %j with %j', async (text, options, message) => {
    if (scans) useScanner();
    await expect(read(text, options)).rejects.toThrow(message);
  });
});

test('threads and pieces change nothing, and a sample is keyed by input row', async () => {
  const row = (at) => `${at},${at % 5 ? Math.sin(at) * 10 ** (at % 9) : ''},"g\n${(at * at) % 13}",${at % 3}`;
  const path = fileOf(`count,x,g,w\n${lines(1000, row)}`);
  const options = { sample: 0.4, seed: 7, missing: 'mean', groupBy: 'g', weight: 'w', where: 'count>=100' };
  const whole = await readPaths(path, { ...options, threads: 1 });
  const key = randomKey(7, 'sample');
  expect(whole.rows.map(([n]) => n)).toEqual(
    [...Array(1000).keys()].filter((n) => n >= 100 && uniformAt(key, n) < 0.4),
  );
  for (const threads of [1, 2, 3]) {
    useScanner(1000 * threads, 0);
    expect(await readPaths(path, { ...options, threads })).toEqual(whole);
  }
});

test('a piece with more rows than expected goes on in another shard', async () => {
  useScanner(2 ** 17);
  const text = lines(30_000, (row) => `${row},${row % 10_000 < 40 ? 'x'.repeat(500) : 'x'}`);
  expect((await read(text)).rows.flat()).toEqual([...Array(30_000).keys()]);
});

test('--where finds dates that a source gives as numbers', async () => {
  const records = [1, 2, 3].map((day) => [day, Date.UTC(2024, 0, day)]);
  const about = { name: 'dump', format: '', warnings: [], columns: ['x', 'day'], named: true, unit: 'row' };
  const source = { ...about, sample: records, batches: () => [{ records, lines: [1, 2, 3] }] };
  const open = () => ({ sources: [{ ...source, dates: { columns: ['day'], areNumbers: true } }], close() {} });
  for (const [where, rows] of [
    ['day>=2024-01-02', 2],
    ['day=2024-01-02', 1],
  ]) {
    expect((await readPaths('', { columns: 'x', where }, open)).rows).toHaveLength(rows);
  }
});

test('an abort stops the reading', async () => {
  useScanner(64, 0);
  const controller = new AbortController();
  const options = { signal: controller.signal, threads: 2, onProgress: () => controller.abort(new Error('stop')) };
  await expect(read(lines(5000, String), options)).rejects.toThrow('stop');
});

test('warns of an id, a total and a swamping column, and of nothing in a plain table', async () => {
  const rows = lines(9, (row) => `t${row},${row + 1},${(row * 7) % 5},${((row * 3) % 7) * 1000}`);
  const found = await read(`t,n,x,y\n${rows}`);
  expect(found.notices).toMatch(/column "n" looks like an id/);
  expect(found.scaleWarning).toBeUndefined();
  expect((await read(`t,n,x,y\n${rows}`, { exclude: 'n' })).scaleWarning).toMatch(/column y has over 99%/);
  const records = [1, 5, 6].map((x, row) => JSON.stringify({ t: ['a', 'b', 'Total'][row], x })).join('\n');
  expect((await read(records, {}, 't.jsonl')).notices).toMatch(/"Total"/);
  const plain = await read(lines(20, (row) => `${(row * 7) % 5},${(row * 3) % 7}`));
  expect([plain.warnings, plain.scaleWarning]).toEqual([[], undefined]);
});

test('a mean that overflows is an error, and fills no gap with NaN', async () => {
  await expect(read('x,y\n1e308,1\n1e308,2\n,3\n', { missing: 'mean' })).rejects.toThrow(/"x" is too large/);
});
