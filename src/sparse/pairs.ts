// The distances between all pairs of sparse rows, for the standard silhouette.
import { rowsByCode } from '../base/buckets.js';
import type { PieceSums } from '../cluster/scores/pair-pass.js';
import { checkpoint, shouldYield } from '../engine/host.js';
import type { Csr } from './store.js';

/** Below this share of two rows' squared lengths, |x|² + |y|² − 2 x·y has lost too many digits. */
const MIN_SHARE = 1e-5;

function squaredDistance({ values, indices, offsets }: Csr, first: number, second: number): number {
  let [left, right, total] = [offsets[first], offsets[second], 0];
  while (left < offsets[first + 1] || right < offsets[second + 1]) {
    const leftColumn = left < offsets[first + 1] ? indices[left] : Infinity;
    const rightColumn = right < offsets[second + 1] ? indices[right] : Infinity;
    const difference =
      (leftColumn <= rightColumn ? values[left++] : 0) - (rightColumn <= leftColumn ? values[right++] : 0);
    total += difference * difference;
  }
  return total;
}

/** The entries column after column, and for each stored entry its place there and the end of its column. */
function byColumn({ values, indices, offsets, dimensions }: Csr) {
  const owners = new Int32Array(values.length);
  for (let row = 0; row < offsets.length - 1; row++) owners.fill(row, offsets[row], offsets[row + 1]);
  const [rows, places, ends] = [owners.slice(), owners.slice(), owners.slice()];
  const sorted = new Float64Array(values.length);
  let place = 0;
  for (const entries of rowsByCode(indices, dimensions)) {
    const end = place + entries.length;
    for (const at of entries) {
      rows[place] = owners[at];
      sorted[place] = values[at];
      ends[at] = end;
      places[at] = place++;
    }
  }
  return { rows, sorted, places, ends };
}

/** Hands over each row as a piece of its own. The rows are in order of cluster. */
export async function forEachRow(
  csr: Csr,
  norms: Float64Array,
  { labels, k, signal }: { labels: Int32Array; k: number; signal?: AbortSignal },
  visit: (sums: PieceSums) => void,
): Promise<void> {
  const { values, offsets } = csr;
  const { rows, sorted, places, ends } = byColumn(csr);
  const work = new Float64Array(labels.length);
  function measure(row: number): PieceSums {
    work.fill(0, row);
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      const value = values[at];
      for (let place = places[at] + 1, end = ends[at]; place < end; place++) work[rows[place]] += value * sorted[place];
    }
    const byCluster = new Float64Array(k - labels[row]);
    for (let other = row + 1; other < labels.length; other++) {
      const lengths = norms[row] + norms[other];
      const square = lengths - 2 * work[other];
      work[other] = Math.sqrt(square >= MIN_SHARE * lengths ? square : squaredDistance(csr, row, other));
      byCluster[labels[other] - labels[row]] += work[other];
    }
    return { start: row, end: row + 1, byCluster, byRow: work.subarray(row) };
  }
  for (let row = 0; row < labels.length; row++) {
    if (shouldYield()) await checkpoint(signal);
    visit(measure(row));
  }
}
