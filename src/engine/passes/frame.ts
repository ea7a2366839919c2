import { range } from '../../base/lists.js';
import { uniformAt } from '../../base/random.js';
import type { RunOptions } from '../../base/types.js';
import { exponentOf, powerOfTwo } from '../../kernel/float-bits.js';
import type { Frame } from '../../kernel/search.js';
import type { Engine, Slot } from '../task.js';
import { gatherRows } from './gather.js';
import { valueRangeTask } from './value-range.js';

const MAX_SAMPLED = 63;

function median(values: Float64Array): number {
  return values.sort()[values.length >> 1];
}

/** From a sample's medians, so that no outlier can push the other rows far from the origin, where the filter is imprecise. */
export async function chooseFrame(engine: Engine, values: Slot, run: RunOptions): Promise<Frame> {
  const { rows, dimensions } = engine.shape;
  const count = Math.min(MAX_SAMPLED, Math.ceil(Math.sqrt(rows)));
  const picks = range(count).map((index) => Math.floor(((index + uniformAt([0, 0], index)) * rows) / count));
  const sample = (await gatherRows(engine, picks, { values }, run)).values;
  const origin = new Float64Array(dimensions);
  const column = new Float64Array(count);
  const squares = new Float64Array(count);
  for (let index = 0; index < dimensions; index++) {
    for (let row = 0; row < count; row++) column[row] = sample[row * dimensions + index];
    origin[index] = median(column);
    for (let row = 0; row < count; row++) {
      const offset = sample[row * dimensions + index] - origin[index];
      squares[row] += offset * offset;
    }
  }
  const spread = Math.sqrt(median(squares.filter((square) => square > 0)) ?? 0);
  const typical = spread || (await engine.run(valueRangeTask, { values }, run)).values.largest || 1;
  // The limit keeps the filter's least distance above those whose float64 squares underflow.
  return { origin, scale: powerOfTwo(Math.min(-exponentOf(typical), 440)) };
}
