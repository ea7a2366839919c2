// From counts to TF-IDF rows: (1 + ln count) × idf, scaled to unit length.
import { sum } from '../base/lists.js';
import { ensureFreeMemory } from '../engine/host.js';
import type { NumberedCounts } from './vocabulary.js';

export interface Weighed {
  rows: { values: Float64Array; indices: Int32Array; offsets: Int32Array; dimensions: number };
  /** Which texts they are. The others have no known term. */
  kept: Int32Array;
}

const SUBLINEAR = Float64Array.from({ length: 64 }, (_, count) => 1 + Math.log(count));

/** Each batch's `numbers` are places in `idf`, or −1 for a term that is left out. */
export function weigh(batches: readonly NumberedCounts[], idf: ArrayLike<number>): Weighed {
  const room = sum(batches.map(({ indices }) => indices.length));
  const texts = sum(batches.map(({ offsets }) => offsets.length - 1));
  ensureFreeMemory(12 * room, 'Weighing the terms');
  const [values, indices] = [new Float64Array(room), new Int32Array(room)];
  const [offsets, kept] = [new Int32Array(texts + 1), new Int32Array(texts)];
  let rows = 0;
  let text = 0;
  for (const batch of batches) {
    for (let row = 0; row < batch.offsets.length - 1; row++, text++) {
      const end = weighRow(batch, row, idf, values, indices, offsets[rows]);
      if (end === offsets[rows]) continue;
      kept[rows++] = text;
      offsets[rows] = end;
    }
  }
  const size = offsets[rows];
  return {
    rows: {
      values: values.subarray(0, size),
      indices: indices.subarray(0, size),
      offsets: offsets.subarray(0, rows + 1),
      dimensions: idf.length,
    },
    kept: kept.subarray(0, rows),
  };
}

/** Writes the row from `start` on, and returns its end. */
function weighRow(
  batch: NumberedCounts,
  row: number,
  idf: ArrayLike<number>,
  values: Float64Array,
  indices: Int32Array,
  start: number,
): number {
  const { numbers, offsets, counts, indices: terms } = batch;
  let end = start;
  let squares = 0;
  for (let entry = offsets[row], last = offsets[row + 1]; entry < last; entry++) {
    const place = numbers[terms[entry]];
    if (place < 0) continue;
    const count = counts[entry];
    const value = (count < SUBLINEAR.length ? SUBLINEAR[count] : 1 + Math.log(count)) * idf[place];
    squares += value * value;
    indices[end] = place;
    values[end++] = value;
  }
  const length = Math.sqrt(squares);
  for (let at = start; at < end; at++) values[at] /= length;
  return end;
}
