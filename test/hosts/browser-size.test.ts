import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { kernelText } from '../../src/generated/kernel.js';

test('the clustering core is at most 80 KB gzipped, with its kernel and its worker', async () => {
  const { outputFiles } = await build({
    stdin: {
      contents: "export { createDataset, KMeansModel, kmeans, WasmeansError } from 'wasmeans';",
      resolveDir: '.',
    },
    platform: 'browser',
    format: 'esm',
    bundle: true,
    minify: true,
    write: false,
  });
  expect(outputFiles[0].text).toContain(kernelText.slice(0, 12));
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThanOrEqual(80_000);
});
