import { expect, test } from 'vitest';
import { describe, kmeans } from '../../src/index.js';
import { seededRandom } from '../support/awkward.js';

test('a fit makes no gap in noise as wide as an embedding', async () => {
  const random = seededRandom(1);
  const noise = { values: Float32Array.from({ length: 2000 * 768 }, () => random() + random()), dimensions: 768 };
  expect((await describe(await kmeans(noise, { k: 8 }), noise)).distinctGroups).toHaveLength(1);
});
