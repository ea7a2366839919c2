import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { KMeansModel, kmeans, loadConfig, loadModel, saveConfig, saveModel } from '../../src/index.js';
import { scratch } from '../support/cli.js';

const VERSION_1 = 'test/fixtures/models/version-1.json';
const text = readFileSync(VERSION_1, 'utf8');
const DAY = 86_400_000;
const ROWS = [
  [0, 0],
  [1, 1],
  [9, 8],
  [8, 9.1],
];

const load = (content: string | Uint8Array) => loadModel(join(scratch({ 'm.json': content }), 'm.json'));
const changed = (change: object) => JSON.stringify({ ...JSON.parse(text), ...change });

describe('a model of format version 1', () => {
  test('always loads, and predicts as worked out by hand', async () => {
    const model = await loadModel(VERSION_1);
    // 1 visit becomes −1, and 55 becomes (ln 55 − 2) / 2 ≈ 1. No days become −1, and 20 become 1.
    expect(model.predict([0, 0, 1])).toBe(0);
    expect(model.predict([DAY, 1.5 * DAY, 55])).toBe(1);
    expect(model.predict([0, 20 * DAY, Number.NaN])).toBe(2);
    expect(model.toJSON()).toEqual(JSON.parse(text));
  });

  test('loads after Windows has saved it, and with fields that a later release may add', async () => {
    for (const content of [`\ufeff${text}`, Buffer.from(`\ufeff${text}`, 'utf16le'), changed({ note: 1 })]) {
      expect((await load(content)).toJSON()).toEqual(JSON.parse(text));
    }
  });
});

test.each([
  ['', /m\.json is damaged: it is empty/],
  [text.slice(0, 300), /m\.json is damaged: it is cut short/],
  [changed({ clusterCenters: [[1, 2], [3]] }), /damaged: clusterCenters\[1\] is a list of 1 where .* a list of 2/],
  [changed({ clusterCenters: [[1, null]] }), /damaged: clusterCenters\[0\]\[1\] is null/],
  [changed({ clusterCenters: [] }), /damaged: clusterCenters is a list of 0/],
  [changed({ precision: undefined }), /damaged: precision is missing/],
  [changed({ imputation: { policy: 'zero', values: [0] } }), /damaged: imputation\.values/],
  [changed({ settings: { seed: 'x' } }), /damaged: in its settings, seed must be/],
  [changed({ version: '1' }), /damaged: version is "1"/],
  [text.replace('"source": 2', '"source": 3'), /damaged: preparation\.features\[0\]\.source is 3/],
  [changed({ version: 3 }), /format version 3, newer than the 2 that this wasmeans reads/],
  ['a,b\n1,2\n', /m\.json is not a wasmeans model;/],
  ['[1]', /m\.json is not a wasmeans model;/],
  ['{"k": 2, "trainingCost": 2}', /not a wasmeans model but the summary of a fit/],
  ['{"version": 1, "k": 2}', /not a wasmeans model but a file of settings/],
  ['<?xml version="1.0"?><PMML/>', /is PMML, which wasmeans writes but does not read/],
])('unusable model file %# says what is wrong with it', async (content, message) => {
  await expect(load(content)).rejects.toMatchObject({ code: 'INVALID_MODEL', message: expect.stringMatching(message) });
});

test.each(['model.json', 'model.json.gz'])('%s holds every bit of a prepared model', async (name) => {
  const model = await kmeans(ROWS, { k: 2, scale: 'zscore', missing: 'mean', seed: 2n ** 62n + 1n });
  const path = join(scratch(), name);
  await saveModel(model, path);
  const loaded = await loadModel(path);
  expect(loaded.clusterCenters).toEqual(model.clusterCenters);
  expect(loaded.toJSON().settings?.seed).toBe('4611686018427387905');
  expect(await loaded.computeCost(ROWS)).toBe(model.summary.trainingCost);
});

test('a model shares nothing with its JSON', () => {
  const json = JSON.parse(text);
  const model = KMeansModel.fromJSON(json);
  json.clusterCenters[0][0] = 7;
  model.toJSON().clusterCenters[0][0] = 7;
  expect(model.toJSON()).toEqual(JSON.parse(text));
});

test('a Spark model replaces an earlier one, but never a folder with other files', async () => {
  const folder = join(scratch(), 'model');
  await saveModel(await kmeans(ROWS, { k: 1 }), folder, { format: 'spark' });
  const model = await kmeans(ROWS, { k: 2 });
  await saveModel(model, folder, { format: 'spark' });
  expect((await loadModel(folder)).clusterCenters).toEqual(model.clusterCenters);

  writeFileSync(join(folder, 'notes.txt'), 'mine');
  await expect(saveModel(model, folder, { format: 'spark' })).rejects.toThrow(/would be lost/);
  const project = scratch();
  mkdirSync(join(project, 'data'));
  await expect(saveModel(model, project, { format: 'spark' })).rejects.toThrow(/would be lost/);
  expect(readdirSync(project)).toEqual(['data']);
});

describe('settings', () => {
  test('keep what decides a result, and nothing else', async () => {
    const path = join(scratch(), 'settings.json');
    const settings = { k: 1, seed: -(2n ** 63n), where: ['a>1'], header: false, initialCenters: [[0.1, 2]] };
    await saveConfig({ ...settings, threads: 3, signal: new AbortController().signal }, path);
    expect(await loadConfig(path)).toEqual(settings);
  });

  test.each([
    ['{"max-iter": 3}', /"max-iter", which is not a setting; did you mean "maxIter"\?/],
    ['{"tol": "small"}', /gives tol as "small", but it must be a number/],
    ['{"seed": 9007199254740993}', /in quotes beyond 2\^53/],
    ['{"k": 3,}', /is not valid JSON/],
    ['{"version": 2}', /has version 2/],
    ['[]', /must hold one object/],
    ['{"clusterCenters": []}', /holds a fit, not settings/],
  ])('%s is refused', async (content, message) => {
    await expect(loadConfig(join(scratch({ c: content }), 'c'))).rejects.toThrow(message);
  });
});
