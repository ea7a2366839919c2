import { kmeans } from '../../../dist/index.js';
import { pythonWith } from '../../../test/support/python.mjs';
import { sparseDocuments } from '../../data/documents.mjs';
import { formatCount, formatRatio, formatTiming, printTable } from '../../support/table.mjs';
import { interleave, timed } from '../../support/timing.mjs';
import { startPeer } from '../python-peer.mjs';

export const description = 'Ten iterations on sparse documents from one start, against scikit-learn and sparsekmeans';

const [TERMS, ITERATIONS] = [30_000, 10];

/** The first k rows, each at a length of its own, so that no row is equally far from two of them. */
function startOf({ values, indices, offsets }, k) {
  return Array.from({ length: k }, (_, row) => {
    const center = new Float64Array(TERMS);
    for (let at = offsets[row]; at < offsets[row + 1]; at++) center[indices[at]] = values[at] * (0.1 + row * 1e-6);
    return center;
  });
}

export async function run({
  scale,
  repeats = 3,
  threads,
  ks = [20, 100, 500],
  peers = ['scikit-learn', 'sparsekmeans'],
}) {
  const rows = Math.round(100_000 * scale);
  const { data, paths } = sparseDocuments(rows, TERMS);
  const python = peers.length > 0 && (await pythonWith('bench/peers/requirements-sparse.txt'));
  const peer = python && (await startPeer(python, new URL('../sparse_peers.py', import.meta.url)));
  const lines = [];
  try {
    for (const k of ks) {
      const options = { initialCenters: startOf(data, k), maxIter: ITERATIONS, tol: 0, threads };
      const request = { paths, dimensions: TERMS, k, iterations: ITERATIONS, threads };
      const contenders = Object.fromEntries(peers.map((name) => [name, () => peer.call(name, request)]));
      const ours = () => timed(async () => (await kmeans(data, options)).summary.trainingCost);
      const { wasmeans } = await interleave({ wasmeans: ours }, { repeats });
      lines.push([k, 'wasmeans', formatTiming(wasmeans), '', wasmeans.result.toFixed(4)]);
      for (const [name, timing] of Object.entries(await interleave(contenders, { repeats: 1 })))
        lines.push([
          k,
          name,
          formatTiming(timing),
          formatRatio(timing.median / wasmeans.median),
          timing.result.toFixed(4),
        ]);
    }
  } finally {
    if (peer) await peer.close();
  }
  const title = `${formatCount(rows)} documents, ${formatCount(TERMS)} terms, ${formatCount(data.values.length)} non-zeros`;
  printTable(title, ['k', 'Library', 'Time', 'Against ours', 'Cost'], lines);
}
