// Virtual environments for tests and benchmarks, made on first use from pinned requirements files.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const run = promisify(execFile);
const ROOT = fileURLToPath(new URL('../../', import.meta.url));

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return error.code === 'EPERM';
  }
}

/** Runs `work` while no other process holds `lock`. A lock whose holder has died is taken over. */
async function withLock(lock, work) {
  for (;;) {
    try {
      writeFileSync(lock, String(process.pid), { flag: 'wx' });
      break;
    } catch (error) {
      if (error.code !== 'EEXIST') throw error;
    }
    await sleep(500);
    const holder = Number(readFileSync(lock, { encoding: 'utf8', flag: 'a+' }));
    if (!holder || !isRunning(holder)) rmSync(lock, { force: true });
  }
  try {
    await work();
  } finally {
    rmSync(lock, { force: true });
  }
}

/**
 * The interpreter of an environment that holds what a requirements file (a path from the project's root) lists.
 * Environments are kept in .cache/python/, or in the folder that WASMEANS_PYTHON_CACHE names, by the file's contents.
 */
export async function pythonWith(requirements) {
  const file = resolve(ROOT, requirements);
  const digest = createHash('sha256').update(readFileSync(file)).digest('hex').slice(0, 12);
  const cache = resolve(process.env.WASMEANS_PYTHON_CACHE ?? join(ROOT, '.cache/python'));
  const folder = join(cache, `${basename(file, '.txt')}-${digest}`);
  const python = join(folder, 'bin/python');
  const stamp = join(folder, 'complete');
  if (existsSync(stamp)) return python;
  mkdirSync(cache, { recursive: true });
  await withLock(`${folder}.lock`, async () => {
    if (existsSync(stamp)) return;
    process.stderr.write(`Installing ${requirements} into ${folder}\n`);
    await run('python3', ['-m', 'venv', '--clear', folder]);
    await run(python, ['-m', 'pip', 'install', '--quiet', '--disable-pip-version-check', '--requirement', file]);
    writeFileSync(stamp, '');
  });
  return python;
}

/** An interpreter with pyspark, and the variables that make its Spark use that interpreter and bind to loopback. */
export async function pyspark(requirements = 'test/support/requirements-pyspark.txt') {
  const python = await pythonWith(requirements);
  const env = {
    ...process.env,
    PATH: `${dirname(python)}${delimiter}${process.env.PATH}`,
    PYSPARK_PYTHON: python,
    PYSPARK_DRIVER_PYTHON: python,
    SPARK_LOCAL_IP: '127.0.0.1',
  };
  return { python, env };
}
