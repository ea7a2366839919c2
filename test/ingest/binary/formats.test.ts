import { readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, onTestFinished, test } from 'vitest';
import { host, useHost } from '../../../src/engine/host.js';
import { InputFile } from '../../../src/ingest/bytes/input-file.js';
import { unpackLz4, unpackSnappy } from '../../../src/ingest/columnar/codecs/lz.js';
import { unpackZstd } from '../../../src/ingest/columnar/codecs/zstd.js';
import { Scratch } from '../../../src/ingest/columnar/scratch.js';
import { toVector } from '../../../src/ingest/columnar/values.js';
import { limits } from '../../../src/ingest/limits.js';
import { openRows } from '../../../src/ingest/read-rows.js';
import { missingSpellings } from '../../../src/ingest/records/cells.js';
import { fileOf, override, read, readPaths, stream } from '../support.js';
import { binary, useSlices } from './support.js';

const ROWS = [
  [1.5, 2],
  [3.25, -4],
  [5, 6],
];
const more = (name) => binary(`more/${name}`);
const parquet = (columns, options = {}) =>
  Buffer.from(
    parquetWriteBuffer({
      columnData: Object.entries(columns).map(([name, data]) => ({ name, data, type: 'DOUBLE' })),
      ...options,
    }),
  );
const vecs = (rows, Type) =>
  Buffer.concat(
    rows.flatMap((row) => [Int32Array.of(row.length), Type.from(row)].map(({ buffer }) => Buffer.from(buffer))),
  );
const csv = (rows) => `x,y,w\n${rows.map((row) => row.map((value) => value ?? '').join()).join('\n')}\n`;

test('fvecs, ivecs and bvecs are told apart by name, and every row is held to the first', async () => {
  useSlices(1);
  expect((await read(vecs(ROWS, Float32Array), {}, 'a.fvecs')).rows).toEqual(ROWS);
  expect((await read(gzipSync(vecs([[-1, 2]], Int32Array)), {}, 'a.ivecs.gz')).rows).toEqual([[-1, 2]]);
  expect(
    (
      await read(
        vecs(
          [
            [255, 2, 3],
            [4, 5, 6],
          ],
          Uint8Array,
        ),
        {},
        'a.bvecs',
      )
    ).rows.flat(),
  ).toEqual([255, 2, 3, 4, 5, 6]);
  await expect(read(vecs([[1, 2], [3], [4, 5, 6]], Float32Array), {}, 'a.fvecs')).rejects.toThrow(/row 2 has 1 value/);
  await expect(read(vecs(ROWS, Float32Array).subarray(0, 30), {}, 'a.fvecs')).rejects.toThrow(/cut short/);
});

describe('npz', () => {
  test('gives its largest matrix of numbers, or the array that is named', async () => {
    expect(await readPaths(more('stored.npz'))).toMatchObject({ rows: ROWS, warnings: [] });
    const { rows, notices } = await readPaths(more('several.npz'));
    expect(rows).toEqual(ROWS);
    expect(notices).toMatch(/Read the array "X" .* passed over y, names.* small; --sheet/);
    expect((await readPaths(more('several.npz'), { sheet: 'small' })).rows).toEqual([ROWS[0]]);
    await expect(readPaths(more('several.npz'), { sheet: 'z' })).rejects.toThrow(
      /no array "z"; give --sheet one of y, X/,
    );
    await expect(readPaths(more('several.npz'), { sheet: 'names' })).rejects.toThrow(/the type "<U1"/);
  });

  test.each(['coo', 'csr', 'csc', 'dia', 'bsr'])("gives SciPy's %s matrix, with repeats added up", async (layout) => {
    useSlices(100);
    expect((await readPaths(more(`${layout}.npz`))).rows).toEqual([
      [1.5, 0, 0, 2, 0, 0],
      [0, 0, 0, 0, 0, 0],
      [0, 0, 8, 0, 0, 0],
      [0, -4, 0, 0, 0, 0],
    ]);
  });

  test.each(['several.npz', 'csr.npz'])('%s is held to its unpacked size', async (name) => {
    const real = host();
    onTestFinished(() => useHost(real));
    useHost({ ...real, freeBytes: () => 100 });
    await expect(readPaths(more(name))).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringMatching(/unpacks to/),
    });
  });
});

test.each(['pandas.parquet', 'pandas.feather'])(
  '%s declares its index, categories, booleans and times',
  async (name) => {
    const reader = await openRows(more(name));
    reader.close();
    expect(Object.fromEntries(reader.declared)).toEqual({ zip: 'category', ok: 'boolean', day: 'time', id: 'index' });
    expect(reader.sample[1]).toEqual(['3.25', '20', 'false', '2024-03-01T00:00:00.000Z', '8']);
  },
);

test('Arrow: a union is left out, a null struct hides its fields, and dictionaries grow and are replaced', async () => {
  expect((await stream(more('union.arrow'))).cells.join(';')).toBe('1.5,1;3.25,;5,3');
  expect((await readPaths(more('union.arrow'))).notices).toMatch(/Left out union/);
  expect((await stream(more('dictionaries.arrow'))).cells.join('')).toBe('aabadc');
  const unclosed = readFileSync(binary('typed/stream.arrow')).subarray(0, -8);
  expect((await read(unclosed, { columns: 'double' })).notices).toMatch(/may be cut short/);
  await expect(read('FEA1\0\0\0\0')).rejects.toThrow(/version 1/);
});

test('a list column is as wide as its longest list, wherever that is', async () => {
  expect((await stream(more('late-list.parquet'))).cells.join(';')).toBe('1,2,;3,4,;5,,;6,7,8');
  const reader = await openRows(more('late-list.parquet'));
  reader.close();
  expect(reader.lists).toEqual([{ name: 'v', start: 0, length: 3, inCell: false }]);
});

describe('typed columns give what the same table gives as text', () => {
  const rows = Array.from({ length: 300 }, (_, row) => [
    row % 97 === 50 ? null : row / 4,
    row % 13,
    row === 7 ? null : row % 3,
  ]);
  const columns = Object.fromEntries(['x', 'y', 'w'].map((name, at) => [name, rows.map((row) => row[at])]));
  test.each([
    {},
    { columns: 'y,x', precision: 'f32' },
    { weight: 'w' },
    { columns: 'y,w', weight: 'y', missing: 'zero' },
    { missing: 'mean', outcome: 'y' },
    { sample: 0.4, seed: 3, label: 'w' },
    { where: 'y>4', groupBy: 'w' },
    { naValues: '12' },
    { where: 'y>4', columns: 'x,y' },
    { columns: 'x,y', missing: 'mean' },
  ])('with %j', async (options) => {
    const pick = ({ rows, weights, keptRows, droppedRows, label, group, outcome }) => ({
      rows,
      weights,
      keptRows,
      droppedRows,
      label,
      group,
      outcome,
    });
    const expected = pick(await read(csv(rows), options));
    useSlices(600);
    for (const threads of [1, 2]) {
      expect(pick(await read(parquet(columns, { rowGroupSize: 120 }), { ...options, threads }))).toEqual(expected);
    }
  });

  test.each([
    [[1, 2, Infinity], {}, /row 3: the column "x" holds "Infinity"/],
    [[1, 1e300, 3], { precision: 'f32' }, /row 2: .* too large for float32/],
    [[1, 2, Number.NaN], { missing: 'error' }, /row 3: the column "x" is empty/],
  ])('and refuse %j', async (x, options, message) => {
    useSlices(1);
    await expect(read(parquet({ x }), options)).rejects.toThrow(message);
  });
});

test('text is taken for words without being decoded only if it is no number and no missing value', () => {
  const isWords = (text) => {
    const bytes = Buffer.from(text);
    const bounds = { starts: Int32Array.of(0), ends: Int32Array.of(bytes.length) };
    return toVector({ length: 1, bytes, width: 0, bounds }, { kind: 'text' }, new Scratch()).isWords(0);
  };
  expect([...missingSpellings(), ' NA ', 'None ', 'USD 5', '5 kr', '1e3', 'USD 1e3 EUR'].filter(isWords)).toEqual([]);
  expect(['red', 'New York', 'a-b', 'a longer name 1'].every(isWords)).toBe(true);
});

test('a pipe is read on workers, with progress, until an abort', async () => {
  useSlices(320);
  const bytes = parquet({ x: Array.from({ length: 1000 }, (_, row) => row) });
  const piped = () => [
    new InputFile('pipe', {
      pipe: (async function* () {
        yield bytes;
      })(),
    }),
  ];
  expect((await readPaths(piped(), { threads: 2 })).rows.flat()).toEqual([...Array(1000).keys()]);
  const stopper = new AbortController();
  const shares = [];
  const onProgress = ({ done, total }) => shares.push(done / total) === 3 && stopper.abort();
  await expect(readPaths(piped(), { onProgress, signal: stopper.signal })).rejects.toMatchObject({
    name: 'AbortError',
  });
  expect(shares).toEqual([0.01, 0.02, 0.03]);
});

describe('damage', () => {
  test('in a column stops only a reading that uses it', async () => {
    const bytes = parquet({ x: [1.5, 2.5], y: [3.5, 4.5] }).fill(0xff, 5, 12);
    await expect(read(bytes)).rejects.toThrow(/cannot be read as Parquet in the column "x" .* --exclude x/);
    expect((await read(bytes, { exclude: 'x' })).rows.flat()).toEqual([3.5, 4.5]);
    expect((await stream(fileOf(bytes), {}, { numbers: [1], cells: [] })).numbers).toEqual([3.5, 4.5]);
  });

  test('as does a list that is over the limit', async () => {
    override(limits, { columns: 2 });
    await expect(readPaths(more('late-list.parquet'))).rejects.toThrow(/The list "v" .* over the limit of 2/);
    expect((await stream(more('late-list.parquet'), {}, { cells: [] })).cells.length).toBe(4);
  });

  test('is found by the checksum of a page', async () => {
    const bytes = readFileSync(binary('typed/snappy.parquet'));
    const { rows } = await read(bytes, { columns: 'double' });
    bytes[bytes.indexOf(Buffer.from(Float64Array.of(rows[2][0]).buffer))] ^= 1;
    await expect(read(bytes, { columns: 'double' })).rejects.toThrow(/fails its checksum/);
  });

  test.each([
    'typed/v2.parquet',
    'typed/lz4.arrow',
    'typed/stream.arrow',
    'more/several.npz',
    'more/csc.npz',
    'f8.npy',
  ])('%s cut short anywhere gets one error that says so', async (name) => {
    const bytes = readFileSync(binary(name));
    for (const length of [9, 13, 70, Math.floor(bytes.length / 2) | 1, bytes.length - 1]) {
      await expect(read(bytes.subarray(0, length), {}, 't')).rejects.toMatchObject({
        code: 'INVALID_DATA',
        message: expect.stringMatching(/cut short|incomplete/),
      });
    }
  });
});

test('Snappy and LZ4 repeat a match that overlaps itself, and give the start of what is cut short', () => {
  const text = (unpack, input, length) => {
    const output = Buffer.alloc(length);
    return output.toString('latin1', 0, unpack(Buffer.from(input, 'latin1'), output));
  };
  expect(text(unpackSnappy, '\x43\x08abc\xfe\x03\x00', 67)).toBe(`${'abc'.repeat(22)}a`);
  expect(text(unpackSnappy, '\x43\x08abc\xfe\x03', 67)).toBe('abc');
  expect(text(unpackLz4, '\x2fab\x02\x00\xff\x00\x10z', 277)).toBe(`${'ab'.repeat(138)}z`);
  expect(text(unpackLz4, '\x2fab\x02\x00\xff\x00\x10z', 5)).toBe('ababa');
  expect(() => text(unpackLz4, '\x20ab\x03\x00', 9)).toThrow(/before its start/);
});

test('zstd frames from libzstd unpack, one after another and in part', () => {
  const [packed, text] = [readFileSync(more('text.zst')), gunzipSync(readFileSync(more('text.gz')))];
  const output = Buffer.alloc(2 * text.length);
  expect(unpackZstd(Buffer.concat([packed, packed]), output)).toBe(output.length);
  expect(output.equals(Buffer.concat([text, text]))).toBe(true);
  expect(unpackZstd(packed.subarray(0, -1), output)).toBe(2 ** 17);
  expect(() => unpackZstd(packed.fill(0, 100, 200), output)).toThrow();
});
