import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { useWording, word, wordAll } from '../../src/base/message.js';
import { asFlag } from '../../src/base/shell.js';
import '../../src/index.js';
import { valuesOf, weightsOf } from '../../src/dataset/shards.js';
import { ingestTuning } from '../../src/ingest/limits.js';
import { openRows } from '../../src/ingest/read-rows.js';
import { readTable } from '../../src/ingest/read-table.js';
import { scratch } from '../support/cli.js';

// The readers' advice is checked as the command line words it.
useWording({ option: asFlag });

/** Changes settings such as `limits` until the test ends. */
export function override(settings, changes) {
  const before = { ...settings };
  onTestFinished(() => void Object.assign(settings, before));
  Object.assign(settings, changes);
}

/** Sends even a tiny file through the byte scanner, in many pieces. */
export function useScanner(pieceBytes = 64, workerBytes = Infinity) {
  override(ingestTuning, { generalBytes: 0, pieceBytes, workerBytes });
}

export function fileOf(content, name = 't.csv') {
  return join(scratch({ [name]: content }), name);
}

/** Everything that `readTable` found, with the rows as arrays. */
export async function readPaths(inputs, options = {}, open = undefined) {
  const { table, timings: _, ...contents } = await readTable(inputs, options, open);
  const flat = valuesOf(table).arrays.flatMap((values) => [...values]);
  const width = table.shape.dimensions;
  const rows = Array.from({ length: table.shape.rows }, (_, row) => flat.slice(row * width, (row + 1) * width));
  const weights = table.shape.weighted ? weightsOf(table).arrays.flatMap((values) => [...values]) : undefined;
  table.dispose();
  const warnings = wordAll(contents.warnings);
  return {
    ...contents,
    rows,
    weights,
    warnings,
    scaleWarning: contents.scaleWarning && word(contents.scaleWarning),
    notices: warnings.join('\n'),
  };
}

export function read(content, options = {}, name = 't.csv') {
  return readPaths(fileOf(content, name), options);
}

/** Everything that the streaming reader gives. */
export async function stream(inputs, options = {}, request = {}) {
  const reader = await openRows(inputs, options);
  const all = { columns: reader.columns, cells: [], numbers: [], places: [], plain: [], matches: [] };
  try {
    for await (const batch of reader.batches(request)) {
      for (const number of batch.numbers) all.numbers.push(number);
      for (let row = 0; row < batch.rows; row++) {
        all.cells[batch.firstRow + row] = batch.cells(row);
        all.places.push(batch.place(row));
        const { bytes, starts, ends } = batch.plain ?? {};
        all.plain.push(ends?.[row] >= 0 ? Buffer.from(bytes.subarray(starts[row], ends[row])).toString() : undefined);
        all.matches.push(batch.matches?.[row]);
      }
    }
    return all;
  } finally {
    reader.close();
  }
}

/** `count` lines, each from its 0-based number. */
export function lines(count, line) {
  return `${Array.from({ length: count }, (_, row) => line(row)).join('\n')}\n`;
}
