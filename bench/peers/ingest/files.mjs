// Generated files, cached. A CSV table repeats one block of distinct rows as often as its size needs.
import { execFileSync } from 'node:child_process';
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { cachedFile } from '../../data/cache.mjs';
import { mixture, userCounts, users } from '../../data/generators.mjs';

const BLOCK_ROWS = 2_000_000;
const CHUNK_ROWS = 10_000;
const TOWNS = ['Alby', '"Brzeg, Opole"', 'Évora', '"the ""old"" town"', '"two\nlines"', 'Hamm', 'Győr'];

/** `extra(row)` gives text cells that go before the numbers. */
export const KINDS = {
  'short decimals': { rows: 2_000_000, matrix: users, format: (value) => value.toFixed(3) },
  '17-digit floats': {
    rows: 700_000,
    matrix: (rows) => mixture(rows, { dimensions: 23, clusters: 10 }),
    format: (value) => value.toPrecision(17),
  },
  'small integers': { rows: 2_000_000, matrix: userCounts, format: String },
  'quoted text and decimals': {
    rows: 1_500_000,
    matrix: users,
    format: (value) => value.toFixed(3),
    extra: (row) => [TOWNS[row % TOWNS.length], `"order ${row}, sent by post"`],
    // It takes every line break for the end of a row.
    refusedBy: 'pandas-pyarrow',
  },
};

export function csvFile(kind, rows) {
  const { matrix, format, extra = () => [] } = KINDS[kind];
  return cachedFile(`${kind.replaceAll(' ', '-')}-${rows}.csv`, (path) => {
    const blockRows = Math.min(rows, BLOCK_ROWS);
    const { values, dimensions } = matrix(blockRows);
    const line = (row) => [
      ...extra(row),
      ...Array.from(values.subarray(row * dimensions, (row + 1) * dimensions), format),
    ];
    const chunks = [];
    for (let first = 0; first < blockRows; first += CHUNK_ROWS) {
      const lines = Array.from({ length: Math.min(CHUNK_ROWS, blockRows - first) }, (_, row) => line(first + row));
      chunks.push(Buffer.from(`${lines.join('\n')}\n`));
    }
    const file = openSync(path, 'w');
    writeFileSync(file, `${line(0).map((_, column) => `x${column + 1}`)}\n`);
    for (let chunk = 0; chunk * CHUNK_ROWS < rows; chunk++) writeFileSync(file, chunks[chunk % chunks.length]);
    closeSync(file);
  });
}

/** A `kind` is a table of float64, the same with text and nulls, or lists of float32, and how write.py stores it. */
export const FORMATS = {
  'Parquet table': { kind: 'table.parquet', rows: 1_000_000, columns: 23 },
  'Parquet table, zstd': { kind: 'table.zstd', rows: 1_000_000, columns: 23 },
  'Parquet table, text and nulls': { kind: 'mixed.parquet', rows: 1_000_000, columns: 23 },
  'Parquet lists': { kind: 'lists.parquet', rows: 100_000, columns: 384 },
  Feather: { kind: 'table.feather', rows: 1_000_000, columns: 23 },
  npy: { kind: 'table.npy', rows: 1_000_000, columns: 23 },
  'JSON Lines': { kind: 'lists.jsonl', rows: 32_000, columns: 256 },
  'CSV, a vector in a cell': { kind: 'lists.csv', rows: 32_000, columns: 256 },
};

/** The file, and a CSV file of its first `k` rows. */
export function formatFile(python, { kind, rows, columns }, k) {
  const name = kind.replace('.', `-${rows}x${columns}-${k}.`);
  const script = fileURLToPath(new URL('write.py', import.meta.url));
  const write = (start) => (target) =>
    execFileSync(python, [script, target, start, kind, rows, columns, k].map(String));
  const start = cachedFile(`${name}.start.csv`, (target) => cachedFile(name, write(target)));
  return { path: start.slice(0, -'.start.csv'.length), start };
}
