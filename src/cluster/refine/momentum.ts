import type { Space } from '../../engine/space.js';
import { unitCenters } from '../centers.js';
import type { LloydSettings } from '../lloyd.js';

const MAX_MOMENTUM = 0.9;

/**
 * Where clusters touch, Lloyd's centres creep the same way for dozens of iterations. Nesterov's method goes past each
 * mean by a growing share of its last move, and starts afresh whenever that fails to lower the cost.
 */
export function momentum({ shape, distanceMeasure }: Space): LloydSettings['steer'] {
  let previous: Float64Array;
  let streak = 0;
  return (means, lastGain) => {
    const before = previous;
    previous = means;
    streak = lastGain > 0 ? streak + 1 : 0;
    // The first moves are large, and do not predict the next.
    if (streak < 2) return means;
    const share = Math.min(streak / (streak + 2), MAX_MOMENTUM);
    const next = means.map((mean, index) => mean + share * (mean - before[index]));
    return distanceMeasure === 'cosine' ? unitCenters(next, shape.dimensions) : next;
  };
}
