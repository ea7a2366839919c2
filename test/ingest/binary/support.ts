import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { sliceTuning } from '../../../src/ingest/columnar/slicing.js';
import { ingestTuning } from '../../../src/ingest/limits.js';
import { override, readPaths, stream } from '../support.js';

export const binary = (name) => `test/fixtures/ingest/binary/${name}`;

/** Cuts even a tiny file into slices that start and end within pages, and sends them to workers. */
export function useSlices(bytes) {
  override(sliceTuning, { bytes, maxBytes: bytes });
  override(ingestTuning, { workerBytes: 0 });
}

/** Checks a file of write_typed.py, streamed and loaded, against the cells that Python wrote beside it. */
export async function expectTyped(folder, name) {
  const rows = JSON.parse(gunzipSync(readFileSync(join(folder, 'cells.json.gz'))).toString());
  const { columns, cells } = await stream(join(folder, name));
  const written = new Set(rows.flatMap(Object.keys).filter((key) => !/^polars/.test(name) || !/^scores/.test(key)));
  expect(columns.filter((column) => !written.has(column))).toEqual(['ragged[0]', 'points[1]']);
  expect(columns).toEqual(expect.arrayContaining([...written]));
  expect(cells.length).toBe(rows.length);
  const differs = (row, index) => columns.some((column, at) => cells[index][at] !== String(row[column] ?? ''));
  const wrong = Math.max(rows.findIndex(differs), 0);
  expect(cells[wrong]).toEqual(columns.map((column) => String(rows[wrong][column] ?? '')));

  const options = {
    columns: 'double,long,exact,even,size.parts,vector',
    where: 'small>-2',
    label: 'town',
    weight: 'row',
  };
  const loaded = await readPaths(join(folder, name), { ...options, threads: 2 });
  const kept = rows.filter((row) => row.small > -2);
  expect(loaded.columns.length).toBe(14);
  expect(loaded.rows.flat().join()).toBe(kept.flatMap((row) => loaded.columns.map((key) => Number(row[key]))).join());
  expect(loaded.weights).toEqual(kept.map(({ row }) => Number(row)));
  expect([...loaded.label.codes].map((code) => loaded.label.values[code] ?? '')).toEqual(kept.map(({ town }) => town));
}
