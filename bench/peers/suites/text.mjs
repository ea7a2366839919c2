import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { pythonWith } from '../../../test/support/python.mjs';
import { ticketsFile } from '../../data/tickets.mjs';
import { formatCount, formatRatio, formatTiming, printTable } from '../../support/table.mjs';
import { interleave, timed } from '../../support/timing.mjs';
import { check } from '../cases.mjs';

export const description = 'Whole processes, from raw text to clusters, against pandas and scikit-learn';

const CLI = fileURLToPath(new URL('../../../dist/cli.cjs', import.meta.url));
const SCRIPT = fileURLToPath(new URL('../text.py', import.meta.url));
const K = 20;

const numberIn = (text, pattern) => Number(pattern.exec(text)[1].replaceAll(',', ''));

export async function run({ scale, repeats = 3, peers = ['sklearn'], threads }) {
  const rows = Math.round(1e5 * scale);
  const path = ticketsFile(rows);
  const output = (command, ...args) =>
    execFileSync(command, args, { env: { ...process.env, OMP_NUM_THREADS: String(threads) }, encoding: 'utf8' });
  const fit = () => {
    const text = output(process.execPath, CLI, 'fit', path, '--text', 'body', '-k', K, '--threads', threads);
    return { terms: numberIn(text, /rows and ([\d,]+)/), cost: numberIn(text, /^Cost +([\d,.]+)/m) };
  };
  const contenders = { wasmeans: () => timed(fit) };
  if (peers.includes('sklearn')) {
    const python = await pythonWith('bench/peers/ingest/requirements-tables.txt');
    contenders['pandas and scikit-learn'] = () => timed(() => JSON.parse(output(python, SCRIPT, path, 'body', K)));
  }
  const timings = await interleave(contenders, { repeats });
  const { terms } = timings.wasmeans.result;
  for (const [name, { result }] of Object.entries(timings)) check(result.terms === terms, `${name} found other terms`);
  printTable(
    `${formatCount(rows)} texts, ${Math.round(statSync(path).size / 1e6)} MB, ${formatCount(terms)} terms, k = ${K}`,
    ['Text to clusters', 'Time', 'Against wasmeans', 'Cosine cost'],
    Object.entries(timings).map(([name, timing]) => [
      name,
      formatTiming(timing),
      formatRatio(timing.median / timings.wasmeans.median),
      formatCount(Math.round(timing.result.cost)),
    ]),
  );
}
