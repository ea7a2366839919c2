import { expect, test } from 'vitest';
import { describe, kmeans } from '../../src/index.js';
import { seededRandom } from '../support/awkward.js';

test.each([2, 3, 4])('a fit with k = %i makes no gap in noise as wide as an embedding', async (k) => {
  const random = seededRandom(1);
  const noise = { values: Float32Array.from({ length: 1500 * 512 }, () => random() + random()), dimensions: 512 };
  expect((await describe(await kmeans(noise, { k }), noise)).distinctGroups).toHaveLength(1);
});
