import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { useHost } from '../../src/engine/host.js';
import { nodeHost } from '../../src/hosts/node/host.js';
import { createDataset, kmeans, readDataset, saveDataset } from '../../src/index.js';
import { scratch, shell, startWasmeans, wasmeans } from '../support/cli.js';

const ROWS = `joined,seen,visits\n${'2020-01-01,2020-01-21,55\n'.repeat(50_000)}`;
const files = { 'model.json': readFileSync('test/fixtures/models/version-1.json'), 'in.csv': ROWS, 'out.csv': 'old' };

function expectUntouched(folder: string) {
  expect(readdirSync(folder).sort()).toEqual(Object.keys(files).sort());
  expect(readFileSync(join(folder, 'out.csv'), 'utf8')).toBe('old');
}

describe.skipIf(process.platform === 'win32')('while writing', () => {
  test('Ctrl-C leaves the old file whole, and nothing else', async () => {
    const folder = scratch(files);
    const { child, ended } = startWasmeans(['predict', 'model.json', '-', '-o', 'out.csv'], folder);
    // The input stays open, so the command is still writing when its draft appears.
    child.stdin.on('error', () => {}).write(ROWS);
    await expect.poll(() => readdirSync(folder).length, { timeout: 30_000 }).toBe(4);
    child.kill('SIGINT');
    expect(await ended).toBe(130);
    expectUntouched(folder);
  });

  test('Ctrl-C ends a command that waits on a named pipe', async () => {
    const folder = scratch(files);
    shell('mkfifo pipe', folder);
    const { child, ended } = startWasmeans(['predict', 'model.json', 'pipe'], folder);
    const pipe = await open(join(folder, 'pipe'), 'w');
    onTestFinished(() => pipe.close());
    await pipe.write('joined,seen,visits\n');
    child.kill('SIGINT');
    expect([130, 'SIGINT']).toContain(await ended);
  });

  test('a disk that fills leaves the old file whole, and nothing else', () => {
    const folder = scratch(files);
    const { status, stderr } = shell('ulimit -f 100; wasmeans predict model.json in.csv -o out.csv', folder);
    expect(stderr).toMatch(/^error: Cannot write out\.csv: it would pass the limit on file size; [^\n]*\n$/);
    expect(status).toBe(1);
    expectUntouched(folder);
  });

  test.skipIf(!existsSync('/dev/full'))('a full standard output is a failure', () => {
    const { status, stderr } = shell('wasmeans predict model.json in.csv > /dev/full', scratch(files));
    expect(stderr).toMatch(/^error: Cannot write standard output: the disk is full; [^\n]*\n$/);
    expect(status).toBe(1);
  });

  test('a reader that has had enough ends the command quietly', () => {
    expect(shell('wasmeans predict model.json in.csv | head -2', scratch(files))).toMatchObject({
      stdout: 'joined,seen,visits,prediction\n2020-01-01,2020-01-21,55,2\n',
      stderr: '',
      status: 0,
    });
  });
});

test('an unwritable path is noticed before any input is read', async () => {
  // Standard input never ends, so a command that read it first would never end either.
  const { child, ended } = startWasmeans(['fit', '-', '-k', '2', '--report', 'absent/report.html'], scratch());
  expect(await Promise.all([ended, text(child.stderr)])).toEqual([
    1,
    expect.stringMatching(/^[^\n]*absent.report\.html[^\n]*\n$/),
  ]);
});

test('an output never replaces an input', () => {
  const cwd = scratch(files);
  expect(wasmeans(['fit', 'out.csv', '-k', '1', '--assignments', './out.csv'], { cwd }).stderr).toMatch(/an input/);
  expect(shell('wasmeans predict model.json - -o out.csv < out.csv', cwd).stderr).toMatch(/an input/);
  expectUntouched(cwd);
});

test.skipIf(process.platform !== 'linux')('under ulimit -v, the error names a way out that works', () => {
  const cwd = scratch({ 'in.csv': 'x\n1\n3\n' });
  const { status, stderr } = shell('ulimit -v 4000000; wasmeans fit in.csv -k 1', cwd);
  expect(stderr).toMatch(/^error: [^\n]*--disable-wasm-trap-handler[^\n]*\n$/);
  expect(status).toBe(1);
  if (!process.allowedNodeEnvironmentFlags.has('--disable-wasm-trap-handler')) return;
  const again = shell('ulimit -v 4000000; NODE_OPTIONS=--disable-wasm-trap-handler wasmeans fit in.csv -k 1', cwd);
  expect(again).toMatchObject({ stderr: '', stdout: expect.stringContaining('1 cluster from 2 rows') });
});

test('rows that would pass a memory cap are refused with the numbers, and the next fit works', async () => {
  useHost({ ...nodeHost, freeBytes: () => 20e6 });
  onTestFinished(() => useHost(nodeHost));
  await expect(kmeans({ values: new Float64Array(8e6), dimensions: 8 }, { k: 2 })).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringMatching(/needs \d+ MB of memory but 20 MB is free; use `precision: "f32"`/),
  });
  expect((await kmeans([[1], [3]], { k: 1 })).clusterCenters).toEqual([[2]]);
});

test('a damaged gzip or Parquet file is an error that names it', async () => {
  const rows = Array.from({ length: 5000 }, (_, row) => [Math.sin(row), row]);
  const whole = join(scratch(), 'whole.parquet');
  await saveDataset(await createDataset(rows), whole);
  const parquet = readFileSync(whole);
  const gzip = gzipSync(rows.join('\n'));
  const damaged = {
    'cut.csv.gz': gzip.subarray(0, gzip.length / 2),
    'no-checksum.csv.gz': gzip.subarray(0, -8),
    'overwritten.csv.gz': Buffer.from(gzip).fill(7, 5000, 5004),
    'cut.parquet': parquet.subarray(0, parquet.length / 2),
    'bad-footer.parquet': Buffer.from(parquet).fill(255, parquet.length - 100, parquet.length - 8),
    'bad-page.parquet': Buffer.from(parquet).fill(255, 5, 40),
  };
  const folder = scratch(damaged);
  for (const name of Object.keys(damaged)) {
    await expect(readDataset(join(folder, name))).rejects.toMatchObject({
      name: 'WasmeansError',
      message: expect.stringMatching(new RegExp(`${name}.*(damaged|cut short|cannot be read as Parquet)`)),
    });
  }
});
