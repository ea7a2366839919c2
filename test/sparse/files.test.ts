import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { contentsOf } from '../../src/dataset/dataset.js';
import { kmeans, readDataset, saveDataset, writePredictions } from '../../src/index.js';
import { messyRows } from './support.js';

const folder = mkdtempSync(join(tmpdir(), 'wasmeans-sparse-'));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name: string, lines: string[]) {
  writeFileSync(join(folder, name), `${lines.join('\n')}\n`);
  return join(folder, name);
}

const { dense } = messyRows(1, { rows: 60, dimensions: 50 });
const pairs = (row: number[]) => [...row.entries()].filter(([, value]) => value !== 0);
const svm = dense.map((row, at) =>
  [at % 4, ...pairs(row).map(([column, value]) => `${column + 1}:${value}`)].join(' '),
);
const entries = dense.flatMap((row, at) => pairs(row).map(([column, value]) => `${at + 1} ${column + 1} ${value}`));
const libsvm = file('rows.svm', [...svm, '1 3:nan 4:2']);
const narrow = file('narrow.svm', ['0 1:2', '1 2:1 12:3']);
const mtx = file('rows.mtx', ['%%MatrixMarket matrix coordinate real general', `60 50 ${entries.length}`, ...entries]);
const csv = file('rows.csv', dense.map(String));

test.each([
  [libsvm, {}],
  [libsvm, { where: 'label!=2', sample: 0.7 }],
  [libsvm, { weight: 'label', missing: 'zero' }],
  [[narrow, libsvm], { precision: 'f32' }],
  [mtx, {}],
  [csv, {}],
] as const)('%s is read sparsely as it is densely, with %j', async (input, options) => {
  const written = [];
  for (const sparse of [true, false]) {
    const data = await readDataset(input, { ...options, sparse });
    const { table, keptRows, droppedRows } = contentsOf(data);
    expect(!!table.sparse).toBe(sparse);
    await saveDataset(data, join(folder, 'out.jsonl'));
    const lines = readFileSync(join(folder, 'out.jsonl'), 'utf8').trim().split('\n');
    written.push({ rows: lines.map((line) => JSON.parse(line)), keptRows: keptRows?.join(), droppedRows });
  }
  expect(written[0]).toEqual(written[1]);
});

test('predict labels a sparse file as it does the dense one, even if that has fewer columns', async () => {
  const model = await kmeans(await readDataset(libsvm, { sparse: true }), { k: 4 });
  const output = join(folder, 'labels.csv');
  for (const input of [libsvm, narrow]) {
    const texts = [];
    for (const sparse of [true, false]) {
      await writePredictions(model, input, { output, sparse, keep: ['label'], where: 'label<3' });
      texts.push(readFileSync(output, 'utf8'));
    }
    expect(texts[0]).toBe(texts[1]);
  }
});

test('a file that would take over 1 GB dense is kept sparse, and a small one is not', async () => {
  const wide = await readDataset(file('wide.svm', [...new Array(5000).fill('0 7:1'), '1 30000:2']));
  expect([wide.rows, wide.dimensions, !!contentsOf(wide).table.sparse]).toEqual([5001, 30_000, true]);
  expect(contentsOf(await readDataset(libsvm)).table.sparse).toBeUndefined();
});

test.each([
  [{ scale: 'minmax' }, 'would fill in the zeros'],
  [{ exclude: ['c3'] }, 'exclude can take a sparse column'],
  [{ columns: '1-4' }, 'columns can take a sparse column'],
] as const)('%j is refused by name', (options, message) =>
  expect(readDataset(libsvm, { sparse: true, ...options })).rejects.toThrow(message),
);

test('2^20 hashed columns are read', async () => {
  const data = await readDataset(file('hashed.svm', new Array(200).fill('0 7:1 1048576:2')));
  expect([data.rows, data.dimensions]).toEqual([200, 2 ** 20]);
});

test.each([true, false])(
  'predict refuses means that the model lacks as a bad option, with sparse %s',
  async (sparse) => {
    const model = await kmeans(await readDataset(libsvm, { sparse: true }), { k: 4 });
    const options = { output: join(folder, 'none.csv'), sparse, missing: 'mean' };
    await expect(writePredictions(model, libsvm, options)).rejects.toMatchObject({ code: 'INVALID_OPTION' });
  },
);

test('predict names the line of an empty row under cosine', async () => {
  const model = await kmeans(await readDataset(narrow, { sparse: true }), { k: 2, distanceMeasure: 'cosine' });
  const input = file('empty.svm', ['5 1:1', '0 12:1', '0', '0 2:1']);
  const options = { output: join(folder, 'none.csv'), sparse: true, where: 'label=0' };
  await expect(writePredictions(model, input, options)).rejects.toThrow(/empty\.svm, line 3 is all zeros/);
});
