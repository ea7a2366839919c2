import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratch, shell } from '../support/cli.js';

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
