import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { pythonWith } from '../../../test/support/python.mjs';
import { cachedFile } from '../../data/cache.mjs';
import { publicFile } from '../../data/loaders.mjs';
import { formatCount, formatRatio, formatSeconds, formatTiming, printTable } from '../../support/table.mjs';
import { interleave, median, timed } from '../../support/timing.mjs';
import { check } from '../cases.mjs';

export const description = "From Adult's file to centres with its categories, against pandas and scikit-learn";

const SCRIPT = fileURLToPath(new URL('../categories.py', import.meta.url));
const FRESH = fileURLToPath(new URL('../fresh-process.mjs', import.meta.url));
const HEADER =
  'age,workclass,fnlwgt,education,education_num,marital,occupation,relationship,race,sex,gain,loss,hours,country';
const NUMBERS = 'age,fnlwgt,education_num,gain,loss,hours';
const K = 8;

/** Adult without its income class, repeated. */
function repeatedAdult(rows) {
  return cachedFile(`adult-${rows}.csv`, (path) => {
    const text = gunzipSync(readFileSync(publicFile('mixed/adult.csv.gz'))).toString();
    const lines = text
      .trim()
      .replaceAll(', ', ',')
      .replace(/,[^,\n]*$/gm, '')
      .split('\n');
    writeFileSync(
      path,
      `${HEADER}\n${Array.from({ length: rows }, (_, row) => lines[row % lines.length]).join('\n')}\n`,
    );
  });
}

export async function run({ scale, repeats = 3, peers = ['sklearn'], threads }) {
  const rows = Math.round(1e6 * scale);
  const path = repeatedAdult(rows);
  const env = { ...process.env, OMP_NUM_THREADS: String(threads) };
  const withoutLoading = {};
  const fitting = (options) => {
    const reading = { columns: HEADER, scale: 'zscore', threads };
    return [process.execPath, FRESH, 'file', JSON.stringify({ path, reading, options: { k: K, threads, ...options } })];
  };
  const commands = { wasmeans: fitting({}), 'wasmeans, k-means++': fitting({ initMode: 'k-means++' }) };
  if (peers.includes('sklearn')) {
    const python = await pythonWith('bench/peers/ingest/requirements-tables.txt');
    commands['pandas and scikit-learn'] = [python, SCRIPT, path, K, NUMBERS];
  }
  const contenders = {};
  for (const [name, [command, ...args]] of Object.entries(commands)) {
    withoutLoading[name] = [];
    contenders[name] = () =>
      timed(() => {
        const { seconds, result } = JSON.parse(execFileSync(command, args, { env }));
        withoutLoading[name].push(seconds);
        return result;
      });
  }
  const timings = await interleave(contenders, { repeats });
  const { columns } = timings.wasmeans.result;
  for (const [name, { result }] of Object.entries(timings))
    check(result.columns === columns, `${name} made other columns`);
  printTable(
    `Adult, ${formatCount(rows)} rows and ${columns} columns, k = ${K}`,
    ['File to centres', 'Whole process', 'Against wasmeans', 'Without loading libraries', 'Against wasmeans', 'Cost'],
    Object.entries(timings).map(([name, timing]) => [
      name,
      formatTiming(timing),
      formatRatio(timing.median / timings.wasmeans.median),
      formatSeconds(median(withoutLoading[name])),
      formatRatio(median(withoutLoading[name]) / median(withoutLoading.wasmeans)),
      formatCount(Math.round(timing.result.cost)),
    ]),
  );
}
