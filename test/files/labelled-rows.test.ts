import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parquetReadObjects } from 'hyparquet';
import { expect, test } from 'vitest';
import { scratch, wasmeans } from '../support/cli.js';

const START = { 'start.csv': 'x,y\n0,0\n10,0\n' };
const FIT = ['--columns', 'x,y', '--initial-centers', 'start.csv', '--max-iter', '0'];

const SHOP = `id;zip;country;paid;price;x;y;v
9007199254740993;00501;NA;true;1,5;3;4;[1, 2]
2;10001;DE;FALSE;;10;2;[3, 4.5]
3;10002;;NA;2;;0;[5, 6]
`;

const SHOP_ROWS = [
  { zip: '00501', country: 'NA', paid: true, price: 1.5, v: [1, 2], distance: 5 },
  { zip: '10001', country: 'DE', paid: false, price: null, v: [3, 4.5], distance: 2 },
  { zip: '10002', country: null, paid: null, price: 2, v: [5, 6], distance: null },
];

function run(files, ...commands) {
  const cwd = scratch({ ...START, ...files });
  const results = commands.map((args) => wasmeans(args, { cwd }));
  for (const { status, stderr } of results) expect(status, stderr).toBe(0);
  return { ...results.at(-1), read: (name) => readFileSync(join(cwd, name)) };
}

test('Parquet gets the type that loses nothing of each column', async () => {
  const { read } = run({ 'in.csv': SHOP }, [
    'fit',
    'in.csv',
    ...FIT,
    '--with-distance',
    '--assignments',
    'out.parquet',
  ]);
  const rows = await parquetReadObjects({ file: new Uint8Array(read('out.parquet')).buffer });
  expect(rows).toMatchObject(SHOP_ROWS);
  expect(rows.map(({ id, prediction }) => [id, prediction])).toEqual([
    [9007199254740993n, 0n],
    [2n, 1n],
    [3n, null],
  ]);
});

test('predict writes JSON Lines from a pipe, with the kept columns in their order', () => {
  const cwd = scratch({ ...START, 'in.csv': SHOP });
  wasmeans(['fit', 'in.csv', ...FIT, '--model', 'm.json'], { cwd });
  const keep = ['--keep', 'zip,country,paid,price,v', '--with-distance'];
  wasmeans(['predict', 'm.json', '-', ...keep, '-o', 'out.jsonl'], { cwd, input: SHOP });
  const expected = SHOP_ROWS.map((row, index) => `${JSON.stringify({ ...row, prediction: [0, 1, null][index] })}\n`);
  expect(readFileSync(join(cwd, 'out.jsonl'), 'utf8')).toBe(expected.join(''));
});

test('text far down a column of numbers makes all of it text', () => {
  const rows = Array.from({ length: 3000 }, (_, row) => `${row === 2999 ? 'A7' : row},${row % 11},0`);
  const { read } = run({ 'in.csv': `code,x,y\n${rows.join('\n')}\n` }, [
    'fit',
    'in.csv',
    ...FIT,
    '--assignments',
    'out.json',
  ]);
  const written = JSON.parse(read('out.json'));
  expect([written[1], written[2999].code]).toEqual([{ code: '1', x: 1, y: 0, prediction: 0 }, 'A7']);
});

test('CSV keeps a vector in its one cell, and names come before the distance', () => {
  const flags = ['--keep', 'v,id', '--with-distance', '--names', '=low,high', '--assignments', '-'];
  const { stdout } = run({ 'in.csv': SHOP }, ['fit', 'in.csv', ...FIT, ...flags]);
  expect(stdout).toBe(
    `v,id,cluster_name,distance,prediction\n"[1, 2]",9007199254740993,'=low,5,0\n"[3, 4.5]",2,high,2,1\n"[5, 6]",3,,,\n`,
  );
});

test('a distance is to the centre of the own group and the own cluster', () => {
  const grouped = [
    'fit',
    'in.csv',
    '-k',
    '1',
    '--group-by',
    'g',
    '--keep',
    'g',
    '--with-distance',
    '--assignments',
    '-',
  ];
  expect(run({ 'in.csv': 'g,x\na,0\nb,10\na,2\nb,16\n' }, grouped).stdout).toBe(
    'g,distance,prediction\na,1,0\nb,3,0\na,1,0\nb,3,0\n',
  );
  const limited = ['fit', 'in.csv', ...FIT, '--balanced', '--keep', 'x', '--with-distance', '--assignments', '-'];
  expect(run({ 'in.csv': 'x,y\n1,0\n2,0\n' }, limited).stdout).toBe('x,distance,prediction\n1,1,0\n2,8,1\n');
});

test.each(['csv', 'tsv', 'parquet', 'jsonl', 'xlsx'])(
  'predict reads our own %s, with guarded and displaced names',
  (ending) => {
    const { stdout } = run(
      { 'in.csv': '-x,distance\n0,0\n0,1\n1,50\n1,52\n' },
      [
        'fit',
        'in.csv',
        '-k',
        '2',
        '--sort-clusters',
        'distance',
        '--model',
        'm.json',
        '--with-distance',
        '--assignments',
        `out.${ending}`,
      ],
      ['predict', 'm.json', `out.${ending}`, '--keep', 'prediction'],
    );
    expect(stdout).toBe('previous_prediction,prediction\n0,0\n0,0\n1,1\n1,1\n');
  },
);

test('a name of a format that is not written is refused before the input is read', () => {
  const result = wasmeans(['fit', 'absent.csv', '-k', '2', '--assignments', 'out.xls'], { cwd: scratch() });
  expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('does not write .xls') });
});
