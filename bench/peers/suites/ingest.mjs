import { spawnSync } from 'node:child_process';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { pythonWith } from '../../../test/support/python.mjs';
import { cachedFile } from '../../data/cache.mjs';
import { formatCount, formatRatio, formatSeconds, formatTiming, note, printTable } from '../../support/table.mjs';
import { interleave, timed } from '../../support/timing.mjs';
import { csvFile, FORMATS, formatFile, KINDS } from '../ingest/files.mjs';

export const description =
  'Reading CSV against csv-parse, pandas and polars; file to centres in each format; peak memory';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const [CLI, READ, PEAK, PEER] = [
  '../../../dist/cli.cjs',
  '../ingest/read.mjs',
  '../ingest/peak.cjs',
  '../ingest/peer.py',
].map(here);
const [K, COLUMNS, ITERATIONS, HUGE_ROWS] = [10, 23, 20, 20_000_000];
const megabytes = (bytes) => `${formatCount(Math.round(bytes / 1e6))} MB`;

/** Runs a process, and gives the JSON that it prints with what it writes to descriptor 3. */
function runProcess(program, args, threads) {
  // The first two pin OpenBLAS to an old and slow kernel.
  const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...env } = process.env;
  for (const name of ['OMP_NUM_THREADS', 'OPENBLAS_NUM_THREADS', 'POLARS_MAX_THREADS']) env[name] = String(threads);
  const { status, output } = spawnSync(program, args.map(String), { env, stdio: ['ignore', 'pipe', 'pipe', 'pipe'] });
  if (status !== 0) throw new Error(`${args.join(' ')} failed: ${output?.[2]}`);
  return { ...JSON.parse(output[1]), peak: Number(output[3]) };
}

function runFit(path, flags, threads) {
  return runProcess(
    process.execPath,
    ['--require', PEAK, CLI, 'fit', path, '-k', K, '--json', '--threads', threads, ...flags],
    threads,
  );
}

async function reading({ rowsOf, kinds, python, libraries, withCsvParse, repeats, threads }) {
  const readers = ['wasmeans', ...(withCsvParse ? ['csv-parse'] : []), ...libraries];
  const rows = [];
  for (const kind of kinds) {
    note(`Reading ${kind}`);
    const path = csvFile(kind, rowsOf(KINDS[kind].rows));
    const perByte = (reader) => () => {
      const [program, script] = libraries.includes(reader) ? [python, PEER] : [process.execPath, READ];
      const { seconds, bytes } = runProcess(
        program,
        [script, reader, path, ...(script === READ ? [threads] : [])],
        threads,
      );
      return { seconds: seconds / bytes };
    };
    const able = readers.filter((reader) => reader !== KINDS[kind].refusedBy);
    const timings = await interleave(Object.fromEntries(able.map((reader) => [reader, perByte(reader)])), {
      repeats,
    });
    const rate = (seconds) => (1e-6 / seconds).toFixed(0);
    const { median, min, max } = timings.wasmeans;
    const others = readers
      .slice(1)
      .map((name) => timings[name]?.median)
      .map((seconds) => (seconds ? `${rate(seconds)} (${formatRatio(seconds / median)})` : 'fails'));
    rows.push([kind, megabytes(statSync(path).size), `${rate(median)} (${rate(max)} to ${rate(min)})`, ...others]);
  }
  printTable(
    'CSV to a matrix in a fresh process, MB/s, and our speed against each',
    ['File', 'Size', ...readers],
    rows,
  );
}

async function fileToCentres({ rowsOf, python, libraries, repeats, threads }) {
  const count = rowsOf(KINDS['short decimals'].rows);
  const path = csvFile('short decimals', count);
  const centres = cachedFile(`short-decimals-${count}-start.csv`, (target) => {
    const lines = readFileSync(path)
      .toString('latin1', 0, 2 ** 16)
      .split('\n');
    writeFileSync(target, `${[...new Set(lines.slice(1))].slice(0, K).join('\n')}\n`);
  });
  const settings = {
    Defaults: [[], []],
    [`One start, ${ITERATIONS} iterations`]: [
      ['--initial-centers', centres, '--max-iter', ITERATIONS, '--tol', 0],
      [centres, ITERATIONS],
    ],
  };
  const rows = [];
  for (const [setting, [flags, peerArgs]] of Object.entries(settings)) {
    note(`File to centres: ${setting}`);
    const contenders = { wasmeans: () => timed(() => runFit(path, flags, threads)) };
    for (const library of libraries) {
      contenders[`${library} + scikit-learn`] = () =>
        timed(() => runProcess(python, [PEER, library, path, K, ...peerArgs], threads));
    }
    const timings = await interleave(contenders, { repeats });
    for (const [name, timing] of Object.entries(timings)) {
      const { numIter, trainingCost } = timing.result;
      rows.push([
        setting,
        name,
        formatTiming(timing),
        formatRatio(timing.median / timings.wasmeans.median),
        numIter,
        trainingCost.toPrecision(6),
      ]);
    }
  }
  const title = `File to centres, whole process, ${formatCount(count)} × ${COLUMNS}, k = ${K}`;
  printTable(title, ['Settings', 'Program', 'Time', 'Our speed', 'Iterations', 'Cost'], rows);
}

async function formats(names, { rowsOf, python, repeats, threads }) {
  const rows = [];
  for (const name of names) {
    note(`File to centres: ${name}`);
    const format = { ...FORMATS[name], rows: rowsOf(FORMATS[name].rows) };
    const { path, start } = formatFile(python, format, K);
    const flags = ['--initial-centers', start, '--max-iter', ITERATIONS, '--tol', 0];
    const peerArgs = [PEER, name === 'npy' ? 'numpy' : 'pandas', path, K, start, ITERATIONS];
    const { ours, theirs } = await interleave(
      {
        ours: () => timed(() => runFit(path, flags, threads)),
        theirs: () => timed(() => runProcess(python, peerArgs, threads)),
      },
      { repeats },
    );
    rows.push([
      name,
      `${formatCount(format.rows)} × ${format.columns}`,
      formatTiming(ours),
      formatTiming(theirs),
      formatRatio(theirs.median / ours.median),
      [ours.result.timings.read / 1000, theirs.result.seconds].map(formatSeconds).join(' and '),
      [ours, theirs].map(({ result }) => result.numIter).join(' and '),
      (ours.result.trainingCost / theirs.result.trainingCost).toFixed(5),
    ]);
  }
  printTable(
    `File to centres, whole process, one start, k = ${K}, against pandas or NumPy with scikit-learn`,
    ['File', 'Shape', 'wasmeans', 'Peer', 'Our speed', 'Reading', 'Iterations', 'Ratio of costs'],
    rows,
  );
}

/** One row group, which a reader that decodes a group at a time would hold beside the matrix. */
async function listMemory({ rowsOf, python, threads }) {
  const format = { kind: 'lists.parquet', rows: rowsOf(1_000_000), columns: 384 };
  const { path, start } = formatFile(python, format, K);
  const rows = [];
  for (const [precision, bytes] of Object.entries({ f64: 8, f32: 4 })) {
    note(`Peak memory on lists, ${precision}`);
    const flags = ['--initial-centers', start, '--max-iter', ITERATIONS, '--precision', precision];
    const { seconds, result } = await timed(() => runFit(path, flags, threads));
    const matrix = result.rows * format.columns * bytes;
    const sizes = [matrix, result.peak, 1.5 * matrix + 400e6].map(megabytes);
    rows.push([precision, ...sizes, formatSeconds(result.timings.read / 1000), formatSeconds(seconds)]);
  }
  printTable(
    `Peak memory on ${formatCount(format.rows)} lists of ${format.columns} in one Parquet row group`,
    ['Precision', 'Matrix', 'Peak', '1.5 × matrix + 400 MB', 'Reading', 'Time'],
    rows,
  );
}

async function memory({ rowsOf, threads }) {
  const rows = [];
  for (const count of [KINDS['short decimals'].rows, HUGE_ROWS].map(rowsOf)) {
    note(`Peak memory at ${formatCount(count)} rows`);
    const path = csvFile('short decimals', count);
    const { seconds, result } = await timed(() => runFit(path, [], threads));
    const matrix = result.rows * COLUMNS * 8;
    const sizes = [statSync(path).size, matrix, result.peak, 1.5 * matrix + 300e6].map(megabytes);
    rows.push([formatCount(result.rows), ...sizes, formatSeconds(seconds)]);
  }
  printTable(
    `Peak memory of \`wasmeans fit -k ${K}\``,
    ['Rows', 'File', 'Matrix', 'Peak', '1.5 × matrix + 300 MB', 'Time'],
    rows,
  );
}

/** `--workloads` picks among the kinds of CSV file, `centres`, `formats` or the name of one, `memory` and `row-group`. */
export async function run({ scale, repeats = 3, workloads, peers, threads }) {
  const wants = (list, name) => !list || list.some((start) => name.startsWith(start));
  const libraries = ['pandas', 'pandas-pyarrow', 'polars'].filter((name) => wants(peers, name));
  const context = {
    rowsOf: (rows) => Math.ceil(rows * scale),
    kinds: Object.keys(KINDS).filter((kind) => wants(workloads, kind)),
    python: libraries.length > 0 ? await pythonWith('bench/peers/ingest/requirements-tables.txt') : undefined,
    libraries,
    withCsvParse: wants(peers, 'csv-parse'),
    repeats,
    threads,
  };
  if (context.kinds.length > 0) await reading(context);
  if (wants(workloads, 'centres')) await fileToCentres(context);
  const names = Object.keys(FORMATS).filter((name) => wants(workloads, name) || wants(workloads, 'formats'));
  if (context.python && names.length > 0) await formats(names, context);
  if (context.python && wants(workloads, 'row-group')) await listMemory(context);
  if (wants(workloads, 'memory')) await memory(context);
}
