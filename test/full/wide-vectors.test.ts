// V8's pass that makes 256-bit code is experimental, and no result may depend on it.
import { spawnSync } from 'node:child_process';
import { beforeAll, describe, expect, test } from 'vitest';
import { CLI, scratch } from '../support/cli.js';
import { canInstallNode, nodeVersion, WIDE_FLAG, WIDE_VERSIONS } from '../support/node-versions.mjs';

/** Only optimised code is widened, so without this short runs would never reach it. */
const OPTIMISE_AT_ONCE = '--no-liftoff';
const PROPERTY_TESTS = ['bounds', 'seeding', 'bare']
  .map((name) => `test/kernel/${name}.test.ts`)
  .concat('test/cluster/promises.test.ts');

function run(node, args, options = {}) {
  const { status, stdout, stderr } = spawnSync(node, args, { encoding: 'utf8', maxBuffer: 2 ** 28, ...options });
  expect(status, stderr).toBe(0);
  return stdout;
}

let narrowBits: string | undefined;

describe.skipIf(!canInstallNode).each(WIDE_VERSIONS)('Node %s', (version) => {
  let node: string;
  beforeAll(() => {
    node = nodeVersion(version);
  });

  test('passes the property tests of the kernel and the promises under the flag', () => {
    const flags = [WIDE_FLAG, OPTIMISE_AT_ONCE].map((flag) => `--execArgv=${flag}`);
    const output = run(node, ['node_modules/vitest/vitest.mjs', 'run', '--project=quick', ...flags, ...PROPERTY_TESTS]);
    expect(output).toMatch(/Test Files.*4 passed/);
  });

  test('gives the same bits under the flag as this Node does without it', () => {
    const script = 'test/full/wide-bits.mjs';
    narrowBits ??= run(process.execPath, [script]);
    expect(run(node, [WIDE_FLAG, OPTIMISE_AT_ONCE, script])).toBe(narrowBits);
  });

  test('widens the dot products in the command, unless the environment says no', () => {
    const rows = Array.from({ length: 200 }, (_, row) => `${row % 7},${row % 11}\n`);
    const cwd = scratch({ 'rows.csv': `a,b\n${rows.join('')}` });
    const args = [
      OPTIMISE_AT_ONCE,
      '--no-wasm-lazy-compilation',
      '--print-wasm-code',
      CLI,
      'fit',
      'rows.csv',
      '-k',
      '5',
      '--columns',
      'a,b',
    ];
    const codeWith = (setting) => run(node, args, { cwd, env: { ...process.env, WASMEANS_WIDE_VECTORS: setting } });
    // An inner loop has eight wide products between two jumps and no spill. One that is half widened mixes the widths.
    const bodies = codeWith('')
      .split(/ j[a-z]+ /)
      .filter((body) => body.includes('vpmaddwd ymm'));
    const isInnerLoop = (body) => body.split('vpmaddwd ymm').length === 9 && !body.includes('vmovups');
    expect(bodies.filter(isInnerLoop).length).toBeGreaterThanOrEqual(4);
    expect(bodies.filter((body) => body.includes('vpmaddwd xmm')).length).toBe(0);
    const narrow = codeWith('0');
    expect([narrow.includes('vpmaddwd xmm'), narrow.includes('vpmaddwd ymm')]).toEqual([true, false]);
  });
});
