import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { binary, expectTyped, useSlices } from '../ingest/binary/support.js';
import { pythonWith } from '../support/python.mjs';

test('tables from pyarrow and polars are read rightly under every codec, in slices that split their pages', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'wasmeans-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const python = await pythonWith('bench/peers/ingest/requirements-tables.txt');
  execFileSync(python, [binary('write_typed.py'), folder, '12000']);
  const names = readdirSync(folder).filter((name) => !name.startsWith('cells'));
  expect(names.length).toBe(16);
  useSlices(500_000);
  for (const name of names) {
    await expectTyped(folder, name).catch((cause) => Promise.reject(new Error(`${name} is misread`, { cause })));
  }
});
