import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { kernelText } from '../../src/generated/kernel.js';

const CORE = 'createDataset, KMeansModel, kmeans, WasmeansError';
const RECORDS = [
  { id: 1, x: 0, plan: 'a' },
  { id: 2, x: 2, plan: 'a' },
];

async function bundleOf(names) {
  const stdin = { contents: `export { ${names} } from 'wasmeans';`, resolveDir: '.' };
  const options = {
    platform: 'browser',
    format: 'esm',
    bundle: true,
    minify: true,
    write: false,
    external: ['./echarts.js'],
  };
  return (await build({ stdin, ...options })).outputFiles[0].text;
}

const load = (text) => import(/* @vite-ignore */ `data:text/javascript;base64,${Buffer.from(text).toString('base64')}`);

test('the clustering core is at most 80 KB gzipped, with its kernel and its worker', async () => {
  const text = await bundleOf(CORE);
  expect(text).toContain(kernelText.slice(0, 12));
  expect(gzipSync(text).length).toBeLessThanOrEqual(80_000);
});

test('the core alone scales and fits arrays, and says what records need', async () => {
  const { kmeans } = await load(await bundleOf(CORE));
  expect((await kmeans([[1], [3]], { k: 1, scale: 'zscore' })).summary.rawCenters).toEqual([[2]]);
  await expect(kmeans(RECORDS, { k: 1 })).rejects.toThrow('prepare, profile and explore');
});

test('with prepare in the bundle, kmeans takes records', async () => {
  const { kmeans } = await load(await bundleOf('kmeans, prepare'));
  const { summary } = await kmeans(RECORDS, { k: 1, columns: ['x', 'plan'] });
  expect([summary.columns, summary.clusterCenters]).toEqual([['x', 'plan=a'], [[1, 1]]]);
});
