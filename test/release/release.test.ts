// The two promises to users: results keep their values, and saved files open whole. See record.mjs.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadConfig, loadModel, saveModel, writePredictions } from '../../src/index.js';
import { scratch, wasmeans, wasmeansJson } from '../support/cli.js';
import { CONVERTED, FITS, labelsIn, REPORTS, SETTINGS_FROM, TABLES } from './cases.mjs';

const ROOT = resolve('test/fixtures/release');
const INPUTS = join(ROOT, 'inputs');

/** Sentences and automatic choices, which may improve. They must keep their type. */
const MAY_IMPROVE = ['warnings', 'start', 'reasons', 'suggestedK', 'elbow', 'advice'];

const kindOf = (value) => (Array.isArray(value) ? 'list' : typeof value);

/** Every field of `released` is in `now` with the same value. `now` may have more. */
function expectKept(now, released, path = 'result') {
  if (typeof released !== 'object' || released === null) return expect(now, path).toBe(released);
  if (Array.isArray(released)) expect(now, path).toHaveLength(released.length);
  for (const [key, value] of Object.entries(released)) {
    expect(now, path).toHaveProperty([key]);
    if (!MAY_IMPROVE.includes(key)) expectKept(now[key], value, `${path}.${key}`);
    else if (key !== 'elbow') expect(kindOf(now[key]), `${path}.${key}`).toBe(kindOf(value));
  }
}

function workingFolder() {
  const cwd = scratch();
  cpSync(INPUTS, cwd, { recursive: true });
  return cwd;
}

describe.each(readdirSync(ROOT).filter((name) => name !== 'inputs'))('the release %s', (commit) => {
  const saved = (name) => join(ROOT, commit, name);
  const text = (name) => readFileSync(saved(name), 'utf8');
  const results = JSON.parse(text('results.json'));

  test.each(FITS)('the fit $name gives the same JSON and the same centres in a version 1 model', ({ name, args }) => {
    const cwd = workingFolder();
    expectKept(wasmeansJson([...args, '--model', 'model.json'], { cwd }), results[name]);
    const { version, clusterCenters, columns } = JSON.parse(text(`${name}.json`));
    expect(JSON.parse(readFileSync(join(cwd, 'model.json'), 'utf8'))).toMatchObject({
      version,
      clusterCenters,
      columns,
    });
  });

  test.each(REPORTS)('$name gives the same JSON', ({ name, args }) => {
    expectKept(wasmeansJson(args, { cwd: workingFolder() }), results[name]);
  });

  test.each(TABLES)('$name prints the same table', ({ name, args }) => {
    expect(wasmeans(args, { cwd: INPUTS }).stdout).toBe(text(`${name}.csv`));
  });

  test.each(Object.entries(JSON.parse(text('labels.json'))))('%s labels alike', async (name, expected) => {
    const output = join(scratch(), 'out.csv');
    const columns = expected.flags[1];
    await writePredictions(await loadModel(saved(name)), join(INPUTS, expected.rows), { output, columns });
    expect(labelsIn(readFileSync(output, 'utf8'))).toBe(expected.labels);
  });

  test.each(FITS)('the model $name opens whole', async ({ name }) => {
    expect((await loadModel(saved(`${name}.json`))).toJSON()).toEqual(JSON.parse(text(`${name}.json`)));
  });

  test.each(CONVERTED.pmml)('the model %s gives the same PMML', async (name) => {
    const path = join(scratch(), 'model.pmml');
    await saveModel(await loadModel(saved(`${name}.json`)), path);
    expect(readFileSync(path, 'utf8')).toBe(text(`${name}.pmml`));
  });

  test('the settings open whole, and give the fit that they were saved from', async () => {
    const { version: _, ...settings } = JSON.parse(text('settings.json'));
    expect(await loadConfig(saved('settings.json'))).toEqual(settings);
    const fit = wasmeansJson(['fit', 'shop.csv', '--config', saved('settings.json')], { cwd: INPUTS });
    expectKept(fit, results[SETTINGS_FROM]);
  });
});
