import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch, wasmeans } from '../support/cli.js';

test("a group's model never gets a name that Windows reserves", () => {
  const cwd = scratch({ 'in.csv': 'g,x\nCON,1\naux.b,2\nCom1,3\nconsole,4\n' });
  expect(wasmeans(['fit', 'in.csv', '-k', '1', '--group-by', 'g', '--model', 'models'], { cwd }).status).toBe(0);
  expect(readdirSync(join(cwd, 'models')).sort()).toEqual(['CON_.json', 'Com1_.json', 'aux_.b.json', 'console.json']);
});
