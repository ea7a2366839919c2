import { arrayType, type RunOptions } from '../../base/types.js';
import { hashValues } from '../../kernel/float-bits.js';
import type { Space } from '../space.js';
import { type Slot, type Task, WEIGHTS } from '../task.js';

/** The hashes of the distinct rows of positive weight. It may stop once it has `limit` of them. */
export const distinctRowsTask: Task<{ values: Slot; limit: number }, number[]> = {
  name: 'distinctRows',
  plan: (_, { dimensions }) => ({ nanosPerRow: 30 + 5 * dimensions }),
  run({ buffer, blocks, shape }, request) {
    const { dimensions, precision, weighted } = shape;
    const hashes = new Set<number>();
    for (const { address, rows } of blocks) {
      const values = new (arrayType(precision))(buffer, address(request.values), rows * dimensions);
      const weights = weighted ? new Float64Array(buffer, address(WEIGHTS), rows) : undefined;
      for (let row = 0; row < rows && hashes.size < request.limit; row++) {
        if (weights?.[row] !== 0) hashes.add(hashValues(values, row * dimensions, dimensions, 0));
      }
    }
    return [...hashes];
  },
  merge: (left, right) => [...new Set([...left, ...right])],
};

/** How many rows of positive weight differ in any bit, however little, counting no further than `limit`. */
export async function countDistinctRows({ engine, view }: Space, limit: number, run: RunOptions): Promise<number> {
  return Math.min((await engine.run(distinctRowsTask, { values: view.values, limit }, run)).length, limit);
}
