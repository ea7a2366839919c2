import { expect, test } from 'vitest';
import { splitCenters } from '../../../src/cluster/centers.js';
import { fitClusters } from '../../../src/cluster/fit.js';
import { resolveSettings } from '../../../src/cluster/options.js';
import { driveStage } from '../../../src/hosts/spark/driver.js';
import { serveDriver } from '../../../src/hosts/spark/executor.js';
import { loadSegments } from '../../../src/hosts/spark/load.js';
import { kmeans } from '../../../src/index.js';
import { compress } from '../../../src/sparse/copy.js';

const ADDRESS = { host: '127.0.0.1', port: 0, secret: 'ab'.repeat(32) };
const PARTITIONS = 5;
const BATCH_ROWS = 700;

/** What Python would send for every `tasks`-th partition, so that no task's rows are consecutive. */
function inputOf({ values, dimensions, weights, isSparseAt }, index, tasks) {
  const partitionRows = values.length / dimensions / PARTITIONS;
  const items = [];
  for (let partition = index; partition < PARTITIONS; partition += tasks) {
    for (let offset = 0; offset < partitionRows; offset += BATCH_ROWS) {
      const rows = Math.min(BATCH_ROWS, partitionRows - offset);
      const first = partition * partitionRows + offset;
      const dense = values.subarray(first * dimensions, (first + rows) * dimensions);
      const header = { partition, offset, rows, dimensions };
      if (isSparseAt?.(first)) {
        const sparse = compress({ values: dense, dimensions });
        items.push(
          { kind: 'sparse', ...header, stored: sparse.values.length },
          sparse.values,
          sparse.indices,
          sparse.offsets,
        );
      } else items.push({ kind: 'rows', ...header, stored: dense.length }, dense);
      if (weights) items.push(weights.subarray(first, first + rows));
    }
  }
  items.push({ kind: 'end' });
  return { header: () => items.shift(), fill: (target) => target.set(items.shift()) };
}

/** Fits through real connections. `onPass` may start another attempt at a task. */
async function fitRemotely(matrix, tasks, { sparse, ...options }, onPass = () => {}) {
  const storage = { precision: 'f64', weighted: !!matrix.weights };
  const events = [];
  const endings = [];
  const startTask = (index) => {
    const driver = { ...ADDRESS, port: events[0].port };
    const assignment = { driver, index, attempt: endings.length, threads: 1, ...storage };
    const served = serveDriver(assignment, () => loadSegments(inputOf(matrix, index, tasks), storage));
    endings.push(served.then(() => 'finished').catch(() => 'failed'));
  };
  const { clusterCenters } = await driveStage(
    { address: ADDRESS, tasks, sparse, ...storage },
    (engine) => fitClusters(engine, resolveSettings(options), { threads: 1, onProgress: () => onPass(startTask) }),
    (event) => {
      if (events.push(event) === 1) for (let index = 0; index < tasks; index++) startTask(index);
    },
  );
  return {
    centers: splitCenters(clusterCenters, matrix.dimensions),
    events: events.map(({ kind }) => kind),
    sparse: events.at(-1).sparse,
    endings: await Promise.all(endings),
  };
}

function wavyRows(rows, dimensions) {
  return {
    values: Float64Array.from({ length: rows * dimensions }, (_, index) => Math.tan(index ** 2) / 9),
    dimensions,
  };
}

test.each([
  ['the refined start, on more rows than it samples', 150_000, 2, 2, { k: 3 }],
  ['the exact start of one column', 50_000, 1, 3, { k: 4 }],
  [
    'k-means|| under cosine, with a task that has no rows',
    3000,
    4,
    6,
    { k: 5, initMode: 'k-means||', distanceMeasure: 'cosine' },
  ],
])('%s has the bits of a local fit', async (_, rows, dimensions, tasks, options) => {
  const matrix = wavyRows(rows, dimensions);
  const { centers, endings } = await fitRemotely(matrix, tasks, options);
  expect(centers).toEqual((await kmeans(matrix, { ...options, threads: 1 })).clusterCenters);
  expect(endings).toEqual(Array(tasks).fill('finished'));
});

test('a later attempt at a task replaces one that is still connected, and the result stays', async () => {
  const matrix = wavyRows(3000, 3);
  const options = { k: 60, initMode: 'k-means++' };
  let passes = 0;
  const remote = await fitRemotely(matrix, 2, options, (startTask) => passes++ === 0 && startTask(1));
  expect(remote.events).toEqual(['listening', 'loaded', 'lost', 'loaded']);
  expect(remote.endings).toEqual(['finished', 'failed', 'finished']);
  expect(remote.centers).toEqual((await kmeans(matrix, { ...options, threads: 1 })).clusterCenters);
});

/** Four topics with columns of their own, and some rows of no weight. Every third batch comes dense. */
function topicRows(rows, dimensions, weighted) {
  const values = new Float64Array(rows * dimensions);
  for (let row = 0; row < rows; row++) {
    for (let word = 0; word < 6; word++) {
      const draw = Math.floor(Math.abs(Math.sin(7 * row + word)) * 1e6);
      values[row * dimensions + (word < 3 ? 10 * (row % 4) + (draw % 10) : draw % dimensions)] =
        1 + Math.cos(row * word) / 2;
    }
  }
  const weights = weighted ? Float64Array.from({ length: rows }, (_, row) => (row % 7) / 3) : undefined;
  return { values, dimensions, weights, isSparseAt: (row) => Math.floor(row / BATCH_ROWS) % 3 > 0 };
}

async function localCenters({ values, dimensions, weights }, options) {
  return (await kmeans({ values, dimensions }, { ...options, weights, threads: 1 })).clusterCenters;
}

test.each([
  ['k-means||, in centres that travel without their zeros', 2500, 1500, false, { initMode: 'k-means||' }],
  ['k-means++ under cosine', 5000, 60, true, { initMode: 'k-means++', distanceMeasure: 'cosine' }],
  ['random rows', 5000, 60, false, { initMode: 'random', k: 40 }],
  ['the default start, on more rows than it samples', 15_000, 60, true, { effort: 'quick' }],
  ['dense storage', 5000, 60, true, { initMode: 'k-means||', sparse: false }],
])('sparse rows have the bits of a local fit with %s', async (_, rows, dimensions, weighted, given) => {
  const matrix = topicRows(rows, dimensions, weighted);
  const options = { k: 4, sparse: true, ...given };
  const { centers, sparse } = await fitRemotely(matrix, 3, options);
  expect(sparse).toBe(options.sparse);
  expect(centers).toEqual(await localCenters(matrix, options));
});

test('sparse rows outlast a lost task', async () => {
  const matrix = topicRows(5000, 60, false);
  const options = { k: 60, initMode: 'k-means++', distanceMeasure: 'cosine', sparse: true };
  let passes = 0;
  const remote = await fitRemotely(matrix, 2, options, (startTask) => passes++ === 0 && startTask(1));
  expect(remote.events).toEqual(['listening', 'loaded', 'lost', 'loaded']);
  expect(remote.centers).toEqual(await localCenters(matrix, options));
});

test('an empty sparse row is named by its number in the whole data set', async () => {
  const matrix = topicRows(5000, 60, false);
  matrix.values.fill(0, 3210 * 60, 3211 * 60);
  const fit = fitRemotely(matrix, 2, { k: 2, distanceMeasure: 'cosine', sparse: true });
  await expect(fit).rejects.toThrow(/row 3,?211\b/);
});
