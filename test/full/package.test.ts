// The package as its users get it: packed, and installed outside the checkout.
import {
  copyFileSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { checkPackage, createPackageFromTarballData } from '@arethetypeswrong/core';
import { build as esbuild } from 'esbuild';
import { encode as encodePng } from 'fast-png';
import iconv from 'iconv-lite';
import type { Browser } from 'playwright-core';
import { publint } from 'publint';
import { preview, build as vite } from 'vite';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import * as library from '../../dist/index.js';
import { launchBrowser } from '../support/browser.js';
import { commitToGit, installInto, nodeRelease, pack, run } from '../support/packed.js';
import { pythonWith } from '../support/python.mjs';
import { describeFit, fitAll, makeRows } from './consumer/fit.mjs';

const root = mkdtempSync(join(tmpdir(), 'wasmeans-package-'));
const project = join(root, 'project');
const alone = join(root, 'alone');
const CZECH = 'výška;šířka;přibližně žluťoučký kůň\n1,5;2;3\n4;5,5;6\n';
const TWO_PAIRS = 'x,y\n0,0\n0,2\n10,0\n10,2\n';
const DOTS = encodePng({ width: 3, height: 1, channels: 3, data: Uint8Array.of(200, 0, 0, 210, 0, 0, 0, 0, 90) });
let tarball: string;
/** From one thread of this process. */
let fits: unknown;
let reading: unknown;

beforeAll(async () => {
  tarball = await pack(join(root, 'source'));
  await installInto(project, tarball);
  fits = await fitAll(library, 1);
  reading = await prepareReading();
});
afterAll(() => rmSync(root, { recursive: true }));

async function expectCommandWorks(folder: string) {
  writeFileSync(join(folder, 'pairs.csv'), TWO_PAIRS);
  const summary = JSON.parse(await run(folder, 'node_modules/.bin/wasmeans', 'fit', 'pairs.csv', '-k', '2', '--json'));
  expect(summary).toMatchObject({ clusterSizes: [2, 2], trainingCost: 4 });
}

/** With no @types/node at hand, and with the package's own declarations checked too. */
async function expectTypesCheck(folder: string, file: string, module: string) {
  if (file !== 'typed.ts') copyFileSync(join(folder, 'typed.ts'), join(folder, file));
  const options = ['--noEmit', '--strict', '--skipLibCheck', 'false', '--target', 'es2022', '--module', module];
  expect(await run(folder, resolve('node_modules/.bin/tsc'), ...options, file)).toBe('');
}

describe('the tarball', () => {
  test('satisfies publint', async () => {
    const { messages } = await publint({ pack: { tarball: new Uint8Array(readFileSync(tarball)).buffer } });
    expect(messages).toEqual([]);
  });

  test('has types that match its code under every way of resolving it', async () => {
    const packed = createPackageFromTarballData(readFileSync(tarball));
    expect(await checkPackage(packed, { excludeEntrypoints: ['kernel.wasm'] })).toMatchObject({ problems: [] });
  });

  test.each([
    ['typed.ts', 'nodenext'],
    ['typed.cts', 'node16'],
    ['typed.ts', 'preserve'],
  ])('compiles %s under --module %s', (file, module) => expectTypesCheck(project, file, module));

  test('installs in under 25 MB, and the command then writes nothing there', async () => {
    const modules = join(project, 'node_modules');
    const sizes = () =>
      readdirSync(modules, { recursive: true }).map((name) => [name, statSync(join(modules, name)).size]);
    const installed = sizes();
    expect(Number.parseInt(await run(project, 'du', '-sk', modules), 10) * 1024).toBeLessThan(25e6);
    await expectCommandWorks(project);
    expect(sizes()).toEqual(installed);
  });

  test('carries the licences of the charts that it ships', () => {
    const licences = readFileSync(join(project, 'node_modules/wasmeans/dist/LICENSES.md'), 'utf8');
    for (const text of ['## echarts', '## zrender', 'Apache Software Foundation', 'Mike Bostock'])
      expect(licences).toContain(text);
  });
});

test('an install from a git URL builds the command and the typed import', async () => {
  const folder = join(root, 'from-git');
  await installInto(folder, await commitToGit(join(root, 'repository')));
  await expectCommandWorks(folder);
  await expectTypesCheck(folder, 'typed.ts', 'nodenext');
  expect(JSON.parse(await run(folder, process.execPath, 'esm.mjs'))).toEqual({ fits, workers: 2 });
});

/** Writes what read.mjs reads and its bundles, where no package can be found. Returns what it should print. */
async function prepareReading() {
  mkdirSync(alone);
  const { values, dimensions } = makeRows();
  const rows = Array.from({ length: 120_000 }, (_, row) => values.subarray(row * dimensions, (row + 1) * dimensions));
  writeFileSync(join(alone, 'large.csv'), rows.join('\n'));
  writeFileSync(join(alone, 'czech.csv'), iconv.encode(CZECH, 'windows-1250'));
  writeFileSync(join(alone, 'rows.xml'), '<rows><row><x>1</x><y>2</y></row><row><x>3</x><y>5</y></row></rows>');
  writeFileSync(join(alone, 'dots.png'), DOTS);
  const options = { entryPoints: [join(project, 'read.mjs')], bundle: true, platform: 'node' };
  await esbuild({ ...options, format: 'esm', outfile: join(alone, 'bundle.mjs') });
  await esbuild({ ...options, format: 'cjs', outfile: join(alone, 'bundle.cjs') });
  await esbuild({ ...options, format: 'cjs', outfile: join(project, 'read.cjs'), packages: 'external' });
  const model = await library.kmeans({ values, dimensions }, { k: 3, maxIter: 3, initMode: 'random' });
  const columns = [CZECH.split('\n')[0].split(';'), ['x', 'y']];
  return {
    readers: 2,
    fit: await describeFit(model),
    reloaded: model.clusterCenters,
    columns,
    hasChart: true,
    width: 3,
  };
}

describe.each(['20.0.0', 'latest'])('on Node %s', (version) => {
  let node: string;
  beforeAll(async () => {
    node = await nodeRelease(root, version);
  });

  test.each(['esm.mjs', 'commonjs.cjs', 'in-worker.mjs'])('%s gives the same bits on workers', async (program) => {
    expect(JSON.parse(await run(project, node, program))).toEqual({ fits, workers: 2 });
  });

  test.each([
    ['CommonJS', join(project, 'read.cjs')],
    ['a one-file ES module', join(alone, 'bundle.mjs')],
    ['a one-file CommonJS bundle', join(alone, 'bundle.cjs')],
  ])('%s reads a CSV on workers, and the other formats', async (_, program) => {
    expect(JSON.parse(await run(root, node, program, alone))).toEqual(reading);
  });
});

describe("the bare module gives the library's labels", () => {
  const { values, dimensions } = makeRows(3001, 5);
  const rows = Array.from({ length: 3001 }, (_, row) => [...values.subarray(row * dimensions, (row + 1) * dimensions)]);
  const [PYTHON, MODULE] = ['examples/python/cluster.py', 'node_modules/wasmeans/dist/kernel.wasm'];

  test.each([
    ['JavaScript', async () => [process.execPath, 'examples/javascript/cluster.mjs']],
    ['Python', async () => [await pythonWith('examples/python/requirements.txt'), PYTHON, MODULE]],
  ])('in the %s example', async (_, command) => {
    writeFileSync(join(project, 'rows.csv'), rows.join('\n'));
    const result = JSON.parse(await run(project, ...(await command()), 'rows.csv', '10'));
    const model = await library.kmeans(rows, { initialCenters: rows.slice(0, 10), tol: 0, empty: 'keep' });
    expect(model.summary.numIter).toBeGreaterThan(5);
    expect(result.labels).toEqual([...model.labels]);
    expect(result.centers.flat()).toEqual(model.clusterCenters.flat().map((value) => expect.closeTo(value, 13)));
    expect(result.cost).toBeCloseTo(model.summary.trainingCost, 9);
  });
});

describe('in a page built by Vite', () => {
  const ISOLATED = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };
  const STRICT = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'";
  const example = join(project, 'examples/browser');
  let browser: Browser;

  beforeAll(async () => {
    for (const root of [project, example]) await vite({ root, configFile: false, logLevel: 'error' });
    browser = await launchBrowser();
  });
  afterAll(() => browser?.close());

  async function visit(root: string, headers: Record<string, string>) {
    const server = await preview({ root, configFile: false, preview: { host: '127.0.0.1', port: 0, headers } });
    const page = await browser.newPage();
    const errors: Error[] = [];
    page.on('pageerror', (error) => errors.push(error));
    onTestFinished(async () => {
      await page.close();
      await server.close();
      expect(errors).toEqual([]);
    });
    await page.goto(server.resolvedUrls.local[0]);
    return page;
  }

  test.each([
    ['is isolated', ISOLATED, 2],
    ['is not isolated', {}, 0],
    ['allows workers from blobs', { ...ISOLATED, 'Content-Security-Policy': `${STRICT}; worker-src blob:` }, 2],
    ['forbids them', { ...ISOLATED, 'Content-Security-Policy': STRICT }, 0],
    ['requires Trusted Types', { ...ISOLATED, 'Content-Security-Policy': "require-trusted-types-for 'script'" }, 0],
  ])("a page that %s gives Node's bits, and can abort", async (_, headers, workers) => {
    const page = await visit(project, headers);
    expect(await page.evaluate('report()')).toEqual({ fits, workers });
    expect(await page.evaluate('abortLongFit()')).toBe('TimeoutError');
  });

  test('dist/browser.js works with no bundler', async () => {
    cpSync(join(project, 'node_modules/wasmeans/dist'), join(project, 'dist/wasmeans'), { recursive: true });
    const page = await visit(project, {});
    const fit = "import('/wasmeans/browser.js').then(({ kmeans }) => kmeans([[1], [3]], { k: 1 }))";
    expect(await page.evaluate(`${fit}.then((model) => model.clusterCenters)`)).toEqual([[2]]);
  });

  test('a report loads its charts on demand', async () => {
    const page = await visit(project, {});
    expect(await page.evaluate('reportSweep()')).toContain('<svg');
  });

  test('a policy that forbids WebAssembly gets an error with the remedy', async () => {
    const page = await visit(project, { 'Content-Security-Policy': "default-src 'self'" });
    await expect(page.evaluate('report()')).rejects.toThrow("'wasm-unsafe-eval' in a page's Content Security Policy");
  });

  test('the example clusters a CSV and a photo', async () => {
    const page = await visit(example, ISOLATED);
    const clustersOf = async (name: string, mimeType: string, content: string | Uint8Array) => {
      await page.setInputFiles('#file', { name, mimeType, buffer: Buffer.from(content) });
      await page.getByText(new RegExp(`^${name}: .* k = 2`)).waitFor();
      const rows = await page.locator('tbody tr').allInnerTexts();
      return rows.map((row) => row.trim().split('\t').slice(1).join(' ')).sort();
    };
    await page.locator('#k').fill('2');
    expect(await clustersOf('pairs.csv', 'text/csv', TWO_PAIRS)).toEqual(['2 0 1', '2 10 1']);
    expect(await clustersOf('dots.png', 'image/png', DOTS)).toEqual(['1 0 0 90', '2 205 0 0']);
  });
});
