import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { describe, expect, test } from 'vitest';
import { readSparkEstimator } from '../../src/formats/spark/estimator.js';
import { unquoteColumn } from '../../src/formats/spark/names.js';
import { sparkModelFiles } from '../../src/formats/spark/write.js';
import { dataFile, integerColumn, vectorColumn } from '../../src/formats/spark/write-data.js';
import { KMeansModel, kmeans, loadModel } from '../../src/index.js';
import recorded from '../fixtures/spark/answers.json';
import { scratch, wasmeans, wasmeansJson } from '../support/cli.js';
import { labelsOfTable } from './agreement.js';
import { OUR_MODELS, SPARK_MODELS, TABLE } from './cases.mjs';

const saved = (name) => resolve('test/fixtures/spark', name);

function partsOf(folder) {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => /(^|\/)part-/.test(name));
  return new Map(names.sort().map((name) => [name, readFileSync(join(folder, name))]));
}

function footerOf(bytes) {
  const { schema, key_value_metadata } = parquetMetadata(new Uint8Array(bytes).buffer);
  const fields = schema.map(({ name, type, repetition_type, converted_type }) => [
    name,
    type,
    repetition_type,
    converted_type,
  ]);
  return { fields: fields.slice(1), spark: key_value_metadata.find(({ key }) => key.endsWith('row.metadata')).value };
}

/** What some part files say, less their times, their ids and the last digits of their numbers. */
async function meaningOf(parts) {
  const files = [];
  for (const [name, bytes] of [...parts].filter(([name]) => !name.endsWith('_SUCCESS')).sort()) {
    const rows = name.endsWith('.parquet') && (await parquetReadObjects({ file: new Uint8Array(bytes).buffer }));
    files.push([name, rows ? [footerOf(bytes), rows] : new TextDecoder().decode(bytes)]);
  }
  const text = JSON.stringify(files, (_, value) => (typeof value === 'number' ? value.toPrecision(10) : value), 1);
  return text.replace(/timestamp\\":\d+|_[\da-f]{12}/g, '');
}

describe('models that Spark saved', () => {
  test.each(Object.keys(SPARK_MODELS))(
    '%s predicts as it did in Spark, also after a trip through JSON',
    async (name) => {
      const model = await loadModel(saved(name));
      expect(await labelsOfTable(model)).toEqual(recorded.sparkModels[name]);
      expect(await labelsOfTable(KMeansModel.fromJSON(model.toJSON()))).toEqual(recorded.sparkModels[name]);
    },
  );

  test('a pipeline names its columns, and a model keeps its distance measure', async () => {
    expect((await loadModel(saved('centred'))).inputColumns).toEqual(['net pay', 'height.cm', 'constant', 'features']);
    expect((await loadModel(saved('cosine'))).distanceMeasure).toBe('cosine');
  });

  test("an estimator's settings keep all 64 bits of the seed", async () => {
    expect(await readSparkEstimator(saved('estimator'))).toEqual({
      compat: 'mllib',
      k: 7,
      maxIter: 5,
      tol: 0,
      initMode: 'random',
      initSteps: 2,
      seed: -6641708911384315134n,
      distanceMeasure: 'cosine',
      weight: 'w',
    });
    await expect(readSparkEstimator(saved('centred'))).rejects.toThrow(/PipelineModel, not the settings.*stages\//);
  });
});

describe('models for Spark', () => {
  test.each(Object.keys(OUR_MODELS))('%s gave our labels in Spark, from files that we still write', async (name) => {
    const model = await kmeans(TABLE.rows, OUR_MODELS[name].options);
    expect([...model.labels]).toEqual(recorded.ourModels[name]);
    expect(await meaningOf(sparkModelFiles(model))).toEqual(await meaningOf(partsOf(saved(name))));
    expect(await labelsOfTable(await loadModel(saved(name)))).toEqual(recorded.ourModels[name]);
  });

  test("each Parquet file has the schema and footer of Spark's own", async () => {
    const footers = (parts) =>
      new Set(
        [...parts].filter(([name]) => name.endsWith('.parquet')).map(([, bytes]) => JSON.stringify(footerOf(bytes))),
      );
    expect(footers(sparkModelFiles(await loadModel(saved('our-zscore'))))).toEqual(footers(partsOf(saved('centred'))));
  });

  test.each([
    ['a', 'a'],
    ['`a.b`', 'a.b'],
    ['`a``b`', 'a`b'],
    ['```a```', '`a`'],
  ])('%s names the column %s', (reference, name) => expect(unquoteColumn(reference)).toBe(name));
});

describe('a bad folder gets an error that says which kind it is', () => {
  const find = (folder, pattern) =>
    join(
      folder,
      [...partsOf(folder).keys()].findLast((name) => pattern.test(name)),
    );
  const edit = (pattern, change) => (folder) => {
    const file = find(folder, pattern);
    writeFileSync(file, change(readFileSync(file, 'latin1')), 'latin1');
  };
  const swap = (from, to, pattern = /^metadata/) => edit(pattern, (text) => text.replace(from, to));
  const remove = (name) => (folder) => rmSync(join(folder, name), { recursive: true });
  const withData = (indices, centers) => (folder) => {
    remove('data')(folder);
    mkdirSync(join(folder, 'data'));
    const columns = [integerColumn('clusterIdx', indices), vectorColumn('clusterCenter', centers)];
    writeFileSync(join(folder, 'data/part-0.parquet'), dataFile(columns));
  };
  const both = (first, second) => (folder) => [first(folder), second(folder)];
  const flipBit = (text) => text.slice(0, 150) + String.fromCharCode(text.charCodeAt(150) ^ 1) + text.slice(151);

  test.each([
    ['cut metadata', 'plain', edit(/^metadata/, (text) => text.slice(0, 99)), /damaged: its metadata is not/],
    ['a stray byte', 'centred', swap('net pay', 'net\xe9pay', /0_.*metadata/), /damaged: .*UTF-8/],
    ['no metadata', 'plain', remove('metadata'), /damaged: its metadata is missing/],
    ['no class', 'plain', swap('"class"', '"kind"'), /damaged: class in its metadata is missing/],
    ['no data', 'plain', remove('data'), /damaged: its data\/ is missing/],
    ['cut data', 'cosine', edit(/^data/, (text) => text.slice(0, 500)), /damaged: .*not a whole Parquet file/],
    ['a flipped bit', 'plain', edit(/^data/, flipBit), /damaged: .*does not match its checksum/],
    ['a lost centre', 'cosine', withData([0, 2], [[1], [2]]), /damaged: .*numbered from 0/],
    ['uneven centres', 'cosine', withData([0, 1], [[1], [2, 3]]), /damaged: centre 1 has 2 values/],
    ['NaN in a centre', 'cosine', withData([0], [[Number.NaN]]), /damaged: clusterCenter.0 .* is NaN/],
    ['a wrong k', 'rdd', swap('"k":3', '"k":4'), /damaged: it has 3 centres, and its k is 4/],
    ['a lost stage', 'centred', remove('stages'), /damaged: its stage 0_VectorAssembler/],
    ['a stage outside', 'centred', swap('"VectorAssembler_', '"/../'), /damaged: stageUids.0/],
    ['a later format', 'rdd', swap('"2.0"', '"3.0"'), /newer Spark .*format version is 3.0/],
    ['a later measure', 'cosine', swap('"cosine"', '"manhattan"'), /newer Spark .*manhattan/],
    ['a later layout', 'plain', both(swap(/"4\.[\d.]+"/, '"9.0.0"'), remove('data')), /newer Spark .*9\.0\.0/],
    ['another algorithm', 'plain', swap('KMeansModel', 'LDAModel'), /LDAModel, not a k-means model/],
    ['an estimator', 'estimator', () => {}, /not a fitted model; give it to fit as `config`/],
    ['no model at all', 'estimator', remove('metadata'), /is not a model that Spark saved/],
    ['another transformer', 'centred', swap('StandardScalerModel', 'PCAModel', /1_.*metadata/), /with PCAModel/],
    ['an indexed input', 'scaled', swap('"constant"', '"unused"', /1_.*metadata/), /with StringIndexerModel/],
    ['a vector among the inputs', 'centred', swap('"constant",', '', /0_.*metadata/), /4 values from 3 columns/],
    ['no KMeans stage', 'centred', swap('KMeansModel', 'LDAModel', /2_.*metadata/), /needs exactly one KMeansModel/],
  ])('%s', async (_, name, spoil, message) => {
    const folder = scratch();
    cpSync(saved(name), folder, { recursive: true });
    spoil(folder);
    await expect(loadModel(folder)).rejects.toMatchObject({
      code: 'INVALID_MODEL',
      message: expect.stringMatching(message),
    });
  });
});

describe('the command line', () => {
  const csv = [TABLE.columns, ...TABLE.rows].map((row) => `${row.join()}\n`).join('');

  test('a pipeline goes to JSON and back, and predicts the same', () => {
    const cwd = scratch({ 'table.csv': csv });
    expect(wasmeans(['convert', saved('centred'), '--to', 'json', '-o', 'model.json'], { cwd }).stderr).toBe('');
    expect(wasmeans(['convert', 'model.json', '--to', 'spark', '-o', 'again'], { cwd }).stderr).toMatch(
      /PipelineModel.load/,
    );
    const lines = wasmeans(['predict', 'again', 'table.csv'], { cwd }).stdout.trim().split('\n').slice(1);
    expect(lines.map((line) => Number(line.split(',').at(-1)))).toEqual(recorded.sparkModels.centred);
  });

  test.each([[[]], [['--to', 'spark']]])('convert %j is bad usage', (flags) => {
    expect(wasmeans(['convert', saved('plain'), ...flags]).status).toBe(2);
  });

  test('--config takes a saved estimator', () => {
    const cwd = scratch({ 'table.csv': csv.replace('constant', 'w') });
    expect(wasmeansJson(['fit', 'table.csv', '--config', saved('estimator')], { cwd })).toMatchObject({
      k: 7,
      seed: '-6641708911384315134',
      columns: ['height.cm', 'net pay', 'features'],
      start: "MLlib's random rows",
    });
  });
});
