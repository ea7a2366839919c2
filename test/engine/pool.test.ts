import { execFileSync } from 'node:child_process';
import { beforeEach, describe, expect, it } from 'vitest';
import { contentsOf } from '../../src/dataset/dataset.js';
import { useHost } from '../../src/engine/host.js';
import { claimArena } from '../../src/engine/storage/arenas.js';
import { stopIdleWorkers } from '../../src/engine/threads/pool.js';
import { nodeHost } from '../../src/hosts/node/host.js';
import { createDataset, kmeans, WasmeansError } from '../../src/index.js';
import { ALWAYS_ON_WORKERS, bitsOf, uniformRows, withTuning } from '../support/awkward.js';

const rows = uniformRows(6000, 4);
const options = { k: 20, initMode: 'random', threads: 2, tol: 0 };
let spawned = [];
let onPass = (_worker) => {};

beforeEach(() => {
  stopIdleWorkers();
  spawned = [];
  onPass = () => {};
  useHost({
    ...nodeHost,
    spawn(events) {
      const worker = nodeHost.spawn(events);
      spawned.push(worker);
      const post = (message, transfer) => {
        if (message.order.kind === 'pass') onPass(worker, message.order.pass);
        worker.post(message, transfer);
      };
      return { ...worker, post };
    },
  });
});

it('starts no worker for a small job', async () => {
  await kmeans(uniformRows(150, 4), { k: 3, threads: 8 });
  expect(spawned).toHaveLength(0);
});

it('keeps memory flat over 5,000 fits', async () => {
  const cluster = (seed) => kmeans(uniformRows(30 + (seed % 20), 3, seed), { k: 3, seed, initMode: 'k-means++' });
  for (let seed = 0; seed < 100; seed++) await cluster(seed);
  const arena = claimArena(0);
  const before = arena.memory.buffer.byteLength;
  for (let seed = 0; seed < 5000; seed++) await cluster(seed);
  expect(arena.memory.buffer.byteLength).toBe(before);
  expect(arena.isEmpty).toBe(true);
});

describe('on workers', () => {
  const onWorkers = (run) => () => withTuning(ALWAYS_ON_WORKERS, run);

  it(
    'reuses them, and lets timers run meanwhile',
    onWorkers(async () => {
      let ticks = 0;
      const timer = setInterval(() => ticks++, 0);
      await kmeans(rows, options);
      await kmeans(rows, options);
      clearInterval(timer);
      expect(spawned).toHaveLength(2);
      expect(ticks).toBeGreaterThan(0);
    }),
  );

  it(
    'runs many fits at once, on shared and separate rows',
    onWorkers(async () => {
      const dataset = await createDataset(rows);
      const cluster = (seed) => kmeans(seed % 2 ? dataset : rows, { ...options, seed, maxIter: 5 }).then(bitsOf);
      const together = await Promise.all(Array.from({ length: 24 }, (_, seed) => cluster(seed)));
      for (const [seed, bits] of together.entries()) expect(bits).toBe(await cluster(seed));
      dataset.dispose();
      expect(claimArena(0).isEmpty).toBe(true);
    }),
  );

  it(
    "rejects with an abort's reason at any pass, sends no further pass, and frees everything",
    onWorkers(async () => {
      const reason = new Error('enough');
      await expect(kmeans(rows, { ...options, signal: AbortSignal.abort(reason) })).rejects.toBe(reason);
      for (let last = 1; last <= 12; last++) {
        const controller = new AbortController();
        const passes = new Set();
        onPass = (_, pass) => passes.add(pass).size === last && queueMicrotask(() => controller.abort(reason));
        await expect(kmeans(rows, { ...options, signal: controller.signal })).rejects.toBe(reason);
        expect([passes.size, claimArena(0).isEmpty]).toEqual([last, true]);
      }
    }),
  );

  it(
    'reports a worker that dies in mid-pass, and recovers',
    onWorkers(async () => {
      const expected = bitsOf(await kmeans(rows, options));
      let passes = 0;
      onPass = (worker) => ++passes === 15 && worker.terminate();
      await expect(kmeans(rows, options)).rejects.toMatchObject({
        code: 'WORKER_FAILED',
        message: expect.stringContaining('died'),
      });
      expect(bitsOf(await kmeans(rows, options))).toBe(expected);
    }),
  );

  it(
    'fails a fit whose Dataset is disposed under it',
    onWorkers(async () => {
      const dataset = await createDataset(rows);
      onPass = (_, pass) => pass.task === 'assign' && dataset.dispose();
      await expect(kmeans(dataset, options)).rejects.toThrow(/disposed/);
      expect(claimArena(0).isEmpty).toBe(true);
    }),
  );
});

it('refuses rows that do not fit in free memory', async () => {
  useHost({ ...nodeHost, freeBytes: () => 1e6 });
  const matrix = { values: new Float32Array(2e7), dimensions: 20 };
  await expect(createDataset(matrix)).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringMatching(/needs \d+ MB.* 1 MB is free/),
  });
});

it('fits without bounds, to the same bits, when there is no room for them', async () => {
  const dataset = await createDataset(rows);
  // Enough centres for several groups, whose bounds are then larger than any other slot.
  const grouped = { ...options, k: 40 };
  const expected = bitsOf(await kmeans(dataset, grouped));
  const { table } = contentsOf(dataset);
  const allocate = table.allocate.bind(table);
  const refused = [];
  table.allocate = (bytes) => {
    if (bytes <= 8) return allocate(bytes);
    refused.push(bytes);
    throw new WasmeansError('LIMIT_EXCEEDED', 'No room.');
  };
  expect(bitsOf(await kmeans(dataset, grouped))).toBe(expected);
  expect(refused).toHaveLength(1);
  dataset.dispose();
});

it('keeps the process alive while workers are busy, and not after', () => {
  const script = `
    import { kmeans } from './dist/index.js';
    process.on('worker', () => console.log('worker'));
    const values = Float32Array.from({ length: 2 ** 22 }, (_, index) => index % 1009);
    console.log((await kmeans({ values, dimensions: 8 }, { k: 2, initMode: 'random', maxIter: 1, threads: 2 })).k);`;
  const output = execFileSync(process.execPath, ['--input-type=module', '-e', script], {
    encoding: 'utf8',
    timeout: 9000,
  });
  expect(output).toBe('worker\nworker\n2\n');
});
