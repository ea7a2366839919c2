import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { scratch, shell } from '../support/cli.js';

const NOBODY = 65534;
const FIT = ['fit', 'in.csv', '-k', '1', '--json'];

/** A copy of the command with no bytecode. Root may write anywhere, so it runs the command as another user. */
function install() {
  const cwd = scratch({ 'in.csv': 'x\n1\n3\n' });
  const [dist, cache] = [join(cwd, 'dist'), join(cwd, 'cache/wasmeans')];
  mkdirSync(dist);
  for (const name of readdirSync('dist').filter((name) => /^(cli|program-\w+)\.cjs$/.test(name))) {
    cpSync(join('dist', name), join(dist, name));
  }
  for (const folder of [cwd, dist]) chmodSync(folder, 0o777);
  const options = { cwd, env: { XDG_CACHE_HOME: join(cwd, 'cache') }, uid: process.getuid() || NOBODY };
  const run = (args: string[]) => String(spawnSync(process.execPath, ['dist/cli.cjs', ...args], options).stdout);
  function makeReadOnly() {
    chmodSync(dist, 0o555);
    onTestFinished(() => chmodSync(dist, 0o755));
  }
  return { dist, cache, run, makeReadOnly };
}

function bytecodeIn(folder: string) {
  const names = readdirSync(folder).filter((name) => name.includes('.bytecode'));
  return names.map((name) => statSync(join(folder, name)).ino);
}

describe.skipIf(process.platform === 'win32')('the command', () => {
  const isUnreachable = () => spawnSync(process.execPath, ['-v'], { uid: process.getuid() || NOBODY }).status !== 0;

  test('keeps one file of bytecode, which any run leaves and every other run accepts', ({ skip }) => {
    skip(isUnreachable());
    const { dist, cache, run } = install();
    run(['--version']);
    const first = bytecodeIn(dist);
    expect(first).toHaveLength(1);
    expect(JSON.parse(run(FIT)).clusterCenters).toEqual([[2]]);
    expect(bytecodeIn(dist)).toEqual(first);
    expect(existsSync(cache)).toBe(false);
  });

  test("uses the user's cache when its own folder is read-only, unless others may write there", ({ skip }) => {
    skip(isUnreachable());
    const { cache, run, makeReadOnly } = install();
    makeReadOnly();
    run(['--version']);
    const first = bytecodeIn(cache);
    expect(first).toHaveLength(1);
    expect(JSON.parse(run(FIT)).clusterCenters).toEqual([[2]]);
    expect(bytecodeIn(cache)).toEqual(first);
    shell('rm *; chmod 777 .', cache);
    expect(JSON.parse(run(FIT)).clusterCenters).toEqual([[2]]);
    expect(bytecodeIn(cache)).toEqual([]);
  });

  test.skipIf(!existsSync('/dev/full'))('fails when it cannot write a result, but not for a lost notice', () => {
    const cwd = scratch({ 'in.csv': 'x,name\n1,a\n3,b\n', 'full.txt': '' });
    const tooLarge = shell('ulimit -f 0; wasmeans fit in.csv -k 1 -q > full.txt', cwd);
    expect(tooLarge).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^error: Cannot write standard output/),
    });
    const unheard = shell('wasmeans fit in.csv -k 1 2> /dev/full', cwd);
    expect(unheard).toMatchObject({ status: 0, stdout: expect.stringContaining('1 cluster from 2 rows') });
  });
});
