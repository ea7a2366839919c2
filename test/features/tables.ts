import { onTestFinished } from 'vitest';
import { randomKey, uniformStream } from '../../src/base/random.js';
import { arrayType } from '../../src/base/types.js';
import { contentsOf, type Dataset } from '../../src/dataset/dataset.js';
import { VALUES } from '../../src/engine/task.js';
import { tuning } from '../../src/engine/tuning.js';

export function rowsOf(dataset: Dataset) {
  const { dimensions, precision } = dataset;
  return [...contentsOf(dataset).table.blocks()].flatMap(({ buffer, address, rows }) => {
    const values = new (arrayType(precision))(buffer, address(VALUES), rows * dimensions);
    return Array.from({ length: rows }, (_, row) => [...values.subarray(row * dimensions, (row + 1) * dimensions)]);
  });
}

/** Columns: heavy-tailed counts, timestamps a few milliseconds apart, fractions, and a near copy of the first. */
export function awkwardRows(count: number) {
  const uniform = uniformStream(randomKey(5));
  return Array.from({ length: count }, () => {
    const tail = Math.floor(uniform() ** -1.5);
    return [tail, 1.7e12 + Math.floor(uniform() * 50), uniform() - 0.5, 2 * tail + uniform()];
  });
}

/** Puts even small tables on the workers, in shards of this size, until the test ends. */
export function useShards(shardBytes: number) {
  const usual = { ...tuning };
  Object.assign(tuning, { shardBytes, inlineNanos: 0, coldInlineNanos: 0 });
  onTestFinished(() => void Object.assign(tuning, usual));
}
