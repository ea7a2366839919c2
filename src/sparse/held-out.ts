// A fit gathers the rows that share rare columns, so every row lies nearer to its own mean than a new row would. That
// would show a gap around each cluster of pure noise. Means that lack a whole fold of the rows do not.
import { range, sum } from '../base/lists.js';
import { rowsOfCluster, type Sample } from '../describe/sample.js';
import { checkpoint, shouldYield } from '../engine/host.js';
import type { Csr } from './store.js';

const FOLDS = 2;

/** From each row to every cluster's mean without that row's fold, unless that would leave no weight. Row after row. */
export async function heldOutSquares(
  { values, indices, offsets, dimensions }: Csr,
  { labels, weights, starts }: Pick<Sample, 'labels' | 'weights' | 'starts'>,
  signal?: AbortSignal,
): Promise<Float64Array> {
  const k = starts.length - 1;
  const squares = new Float64Array(labels.length * k);
  const mean = new Float64Array(dimensions);
  const foldOf = (row: number): number => (row - starts[labels[row]]) % FOLDS;

  function measure(cluster: number, kept: number[], held: number[]): void {
    const total = sum(kept.map((row) => weights[row]));
    // The mean's squared length grows by (before + step)² − before² with each value.
    let squaredLength = 0;
    for (const row of kept) {
      for (let at = offsets[row]; at < offsets[row + 1]; at++) {
        const [before, step] = [mean[indices[at]], (weights[row] / total) * values[at]];
        squaredLength += step * (2 * before + step);
        mean[indices[at]] = before + step;
      }
    }
    for (const row of held) {
      let [own, rest] = [0, squaredLength];
      for (let at = offsets[row]; at < offsets[row + 1]; at++) {
        const center = mean[indices[at]];
        own += (values[at] - center) * (values[at] - center);
        rest -= center * center;
      }
      squares[row * k + cluster] = own + Math.max(0, rest);
    }
    for (const row of kept) for (let at = offsets[row]; at < offsets[row + 1]; at++) mean[indices[at]] = 0;
  }

  for (let fold = 0; fold < FOLDS; fold++) {
    const held = range(labels.length).filter((row) => foldOf(row) === fold);
    for (let cluster = 0; cluster < k; cluster++) {
      if (shouldYield()) await checkpoint(signal);
      const members = rowsOfCluster(starts, cluster).filter((row) => weights[row] > 0);
      const others = members.filter((row) => foldOf(row) !== fold);
      measure(cluster, others.length > 0 ? others : members, held);
    }
  }
  return squares;
}
