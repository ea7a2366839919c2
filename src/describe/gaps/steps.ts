// Counts, ratings and flags come in steps, and the empty space between two steps is no gap between groups.
import { randomKey, uniformAt } from '../../base/random.js';
import type { ClusterSample } from '../../cluster/scores/silhouette.js';
import { countBelow } from '../../engine/passes/gather.js';
import { columnOf } from '../sample.js';

const PROBED_ROWS = 128;
const KEY = /* @__PURE__ */ randomKey(0, 'steps');

function hasSteps({ values, labels: { length: rows } }: ClusterSample, column: number): boolean {
  const probes = Math.min(rows, PROBED_ROWS);
  const seen = new Set<number>();
  for (let probe = 0; probe < probes; probe++) {
    seen.add(values[Math.floor((probe * rows) / probes) * (values.length / rows) + column]);
  }
  return seen.size > 1 && seen.size < 0.9 * probes;
}

/** Two or three whole numbers that lie well apart, such as 0 and 100, are places and not steps of a scale. */
function arePlaces(levels: Float64Array): boolean {
  return levels.length <= 3 && levels.every((level, at) => Number.isInteger(level) && !(level - levels[at - 1] < 3));
}

/**
 * The sample's values, with those of each stepped column spread evenly up to halfway to the next step. Beside a step
 * that is far wider than its neighbour they spread less, so that a real gap stays empty.
 */
export function withoutSteps(sample: ClusterSample): Float64Array {
  const dimensions = sample.values.length / sample.labels.length;
  let spread: Float64Array | undefined;
  for (let column = 0; column < dimensions; column++) {
    if (!hasSteps(sample, column)) continue;
    const values = columnOf(sample, column);
    const levels = Float64Array.from(new Set(values)).sort();
    if (arePlaces(levels)) continue;
    spread ??= sample.values.slice();
    for (let row = 0; row < values.length; row++) {
      const at = countBelow(levels, values[row]);
      const below = at > 0 ? levels[at] - levels[at - 1] : levels[1] - levels[0];
      const above = at + 1 < levels.length ? levels[at + 1] - levels[at] : below;
      const [down, up] = [Math.min(below, 2 * above) / 2, Math.min(above, 2 * below) / 2];
      const index = row * dimensions + column;
      spread[index] += uniformAt(KEY, index) * (down + up) - down;
    }
  }
  return spread ?? sample.values;
}
