import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { kmeans, loadModel, saveModel } from '../../src/index.js';
import { scratch } from '../support/cli.js';
import { AWKWARD, awkwardModel } from './awkward.js';
import { TABLE } from './cases.mjs';

async function exported(model) {
  const path = join(scratch(), 'model');
  await saveModel(model, path, { format: 'spark' });
  const stages = readdirSync(join(path, 'stages')).sort();
  return { path, first: join(path, 'stages', stages[0], 'metadata/part-00000') };
}

test.each([{}, { missing: 'mean', precision: 'f32', distanceMeasure: 'cosine' }])(
  'a pipeline with SQL loads as the model that it came from, under %j',
  async (options) => {
    const model = await awkwardModel(options);
    const { features } = model.toJSON().preparation;
    expect(features.some(({ signedLog }) => signedLog) && features.some(({ kind }) => kind === 'flag')).toBe(true);
    const loaded = await loadModel((await exported(model)).path);
    const { settings: _, clusterCenters: __, ...rest } = model.toJSON();
    expect(loaded.toJSON()).toMatchObject(rest);
    expect(await loaded.transform(AWKWARD)).toEqual(await model.transform(AWKWARD));
  },
);

test('a statement that was edited is not taken for the original', async () => {
  const { path, first } = await exported(await awkwardModel());
  writeFileSync(first, readFileSync(first, 'utf8').replace('log1p', 'sqrt'));
  await expect(loadModel(path)).rejects.toThrow(/prepares its features with SQLTransformer/);
});

test.each(['a__THIS__', `\${env:HOME}`])('the name %s, which Spark would rewrite, is refused', async (name) => {
  const path = join(scratch(), 'model');
  const model = await kmeans(TABLE.rows, { k: 2, columns: [name, 'b', 'c', 'd'], log: ['b'] });
  await expect(saveModel(model, path, { format: 'spark' })).rejects.toThrow(`"${name}" has`);
  expect(existsSync(path)).toBe(false);
});
