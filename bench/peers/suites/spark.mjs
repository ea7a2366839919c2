import { pyspark } from '../../../test/support/python.mjs';
import { cachedFile, writeValues } from '../../data/cache.mjs';
import { sparseDocuments } from '../../data/documents.mjs';
import { mixture } from '../../data/generators.mjs';
import { loadWorkload } from '../../data/workloads.mjs';
import { formatRatio, formatSeconds, formatTiming, note, printTable } from '../../support/table.mjs';
import { interleave } from '../../support/timing.mjs';
import { check, ITERATIONS, WORKLOAD_HEADER, workloadCells } from '../cases.mjs';
import { startPeer } from '../python-peer.mjs';

export const description = "The PySpark estimator against MLlib's, on one cluster and one cached DataFrame";

const SOLVERS = ['row', 'block'];
const WARM_UP = { rows: 100_000, iterations: 3 };
/** Unless the command line asks for repeats, a contender that takes longer than this runs once. */
const LONG_SECONDS = 15;

function wideMixture(scale) {
  const [rows, dimensions, k] = [Math.round(2_000_000 * scale), 38, 100];
  const generate = () => mixture(rows, { dimensions, clusters: k, spread: 1.25, sizeRatio: 4, spreadRatio: 1.5 });
  const path = cachedFile(`mixture${dimensions}-${rows}.f64`, (file) => writeValues(file, generate().values));
  return { name: 'mixture', dimensions, rows, k, precision: 'f64', path };
}

/** With stronger topics, a fit would converge before its iterations are up. */
function documents(scale) {
  const [rows, dimensions] = [Math.round(500_000 * scale), 100_000];
  return {
    name: 'documents',
    paths: sparseDocuments(rows, dimensions, 20).paths,
    dimensions,
    rows,
    k: 20,
    distance: 'cosine',
    precision: 'f64',
  };
}

const WORKLOADS = {
  users: (scale) => ({ ...loadWorkload('users-full', { scale }), name: 'users', k: 10 }),
  mixture: wideMixture,
  documents,
};

async function timeFits(cluster, workload, contenders, repeats) {
  const { name, path, paths, dimensions, rows, k, distance = 'euclidean' } = workload;
  const load = (count) => cluster.call(paths ? 'load_sparse' : 'load', { path, paths, dimensions, rows: count });
  const fits = (iterations) =>
    Object.fromEntries(
      contenders.map((contender) => [contender, () => cluster.call('fit', { contender, k, iterations, distance })]),
    );
  await load(Math.min(Math.ceil(rows / 10), WARM_UP.rows));
  await interleave(fits(WARM_UP.iterations), { repeats: 1 });
  await load(rows);
  const timings = await interleave(fits(ITERATIONS), {
    repeats: repeats ?? 3,
    retire: (contender, soFar) => !repeats && soFar[contender].median > LONG_SECONDS,
  });
  for (const [contender, { result }] of Object.entries(timings)) {
    check(result.iterations === ITERATIONS, `${name}: ${contender} ran ${result.iterations} iterations`);
    check(result.rows === rows, `${name}: ${contender} counted ${result.rows} rows`);
  }
  return timings;
}

function comparison(timings, solvers) {
  const ours = timings.wasmeans;
  const cells = [ours, ...solvers.map((solver) => timings[solver])].map(formatTiming);
  if (solvers.length === 0) return cells;
  const [best] = solvers.map((solver) => timings[solver]).sort((left, right) => left.median - right.median);
  const costs = ours.result.cost / best.result.cost;
  return [...cells, formatRatio(best.median / ours.median), costs.toFixed(3)];
}

export async function run({ scale, repeats, workloads, peers, threads }) {
  const solvers = SOLVERS.filter((solver) => peers?.includes(`mllib-${solver}`) ?? true);
  const { python, env } = await pyspark();
  const cluster = await startPeer(python, new URL('../spark_cluster.py', import.meta.url), env);
  const [speeds, profiles] = [[], []];
  let version;
  try {
    version = await cluster.call('start', { executors: threads });
    for (const name of Object.keys(WORKLOADS).filter((candidate) => workloads?.includes(candidate) ?? true)) {
      note(`${name}, on Spark`);
      const workload = WORKLOADS[name](scale);
      const timings = await timeFits(cluster, workload, ['wasmeans', ...solvers], repeats);
      speeds.push([...workloadCells(workload), ...comparison(timings, solvers)]);
      note(`  ${speeds.at(-1).join(', ')}`);
      profiles.push([name, ...timings.wasmeans.result.stages.map(formatSeconds)]);
    }
  } finally {
    await cluster.close();
  }
  const against = solvers.length > 0 ? ['Speed-up on the faster', 'Cost, ours to its'] : [];
  printTable(
    `Spark ${version}, ${threads} executors of one core: k-means|| and ${ITERATIONS} iterations`,
    [...WORKLOAD_HEADER, 'wasmeans', ...solvers.map((solver) => `MLlib, ${solver}`), ...against],
    speeds,
  );
  printTable('Where the time of a Spark fit goes', ['Workload', 'Hand-over', 'Seeding, passes and model'], profiles);
}
