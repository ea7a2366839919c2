import { expect, test } from 'vitest';
import { splitCenters } from '../../../src/cluster/centers.js';
import { fitClusters } from '../../../src/cluster/fit.js';
import { resolveSettings } from '../../../src/cluster/options.js';
import { driveStage } from '../../../src/hosts/spark/driver.js';
import { serveDriver } from '../../../src/hosts/spark/executor.js';
import { loadSegments } from '../../../src/hosts/spark/load.js';
import { kmeans } from '../../../src/index.js';

const STORAGE = { precision: 'f64', weighted: false };
const ADDRESS = { host: '127.0.0.1', port: 0, secret: 'ab'.repeat(32) };
const PARTITIONS = 5;
const BATCH_ROWS = 700;

/** What Python would send for every `tasks`-th partition, so that no task's rows are consecutive. */
function inputOf({ values, dimensions }, index, tasks) {
  const partitionRows = values.length / dimensions / PARTITIONS;
  const items = [];
  for (let partition = index; partition < PARTITIONS; partition += tasks) {
    for (let offset = 0; offset < partitionRows; offset += BATCH_ROWS) {
      const rows = Math.min(BATCH_ROWS, partitionRows - offset);
      const start = (partition * partitionRows + offset) * dimensions;
      items.push(
        { kind: 'rows', partition, offset, rows, dimensions },
        values.subarray(start, start + rows * dimensions),
      );
    }
  }
  items.push({ kind: 'end' });
  return { header: () => items.shift(), fill: (target) => target.set(items.shift()) };
}

/** Fits through real connections. `onPass` may start another attempt at a task. */
async function fitRemotely(matrix, tasks, options, onPass = () => {}) {
  const events = [];
  const endings = [];
  const startTask = (index) => {
    const driver = { ...ADDRESS, port: events[0].port };
    const assignment = { driver, index, attempt: endings.length, threads: 1, ...STORAGE };
    const served = serveDriver(assignment, () => loadSegments(inputOf(matrix, index, tasks), STORAGE));
    endings.push(served.then(() => 'finished').catch(() => 'failed'));
  };
  const { clusterCenters } = await driveStage(
    { address: ADDRESS, tasks, ...STORAGE },
    (engine) => fitClusters(engine, resolveSettings(options), { threads: 1, onProgress: () => onPass(startTask) }),
    (event) => {
      if (events.push(event) === 1) for (let index = 0; index < tasks; index++) startTask(index);
    },
  );
  return {
    centers: splitCenters(clusterCenters, matrix.dimensions),
    events: events.map(({ kind }) => kind),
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
