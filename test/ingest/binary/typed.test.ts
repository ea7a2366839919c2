import { readdirSync } from 'node:fs';
import { describe, test } from 'vitest';
import { binary, expectTyped, useSlices } from './support.js';

const FOLDER = binary('typed');

describe.each(readdirSync(FOLDER).filter((name) => !name.startsWith('cells')))('every type in %s', (name) => {
  test('is read whole', () => expectTyped(FOLDER, name));
  test('is read in slices, on workers', () => {
    useSlices(900);
    return expectTyped(FOLDER, name);
  });
});
