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

/** A batch's entries, term by term. Dealing them back to their rows sorts each row with no comparison. */
interface ByTerm {
  /** Where each term's entries end. */
  ends: Int32Array;
  /** A row and a count for each entry. */
  entries: Int32Array;
  /** By row. */
  lengths: Int32Array;
}

function startsOfTerms({ numbers, indices }: NumberedCounts, width: number): Int32Array {
  const starts = new Int32Array(width + 2);
  for (let entry = 0; entry < indices.length; entry++) starts[numbers[indices[entry]] + 2]++;
  // Those were the terms that are left out.
  starts[1] = 0;
  for (let term = 2; term < starts.length; term++) starts[term] += starts[term - 1];
  return starts.subarray(1);
}

function listByTerm({ numbers, offsets, indices, counts }: NumberedCounts, { ends, entries, lengths }: ByTerm): void {
  for (let row = 0, entry = 0; row < lengths.length; row++) {
    for (const last = offsets[row + 1]; entry < last; entry++) {
      const term = numbers[indices[entry]];
      if (term < 0) continue;
      const place = 2 * ends[term]++;
      entries[place] = row;
      entries[place + 1] = counts[entry];
      lengths[row]++;
    }
  }
}

/** `next` is where each row's values start. */
function deal({ ends, entries }: ByTerm, idf: readonly number[], next: Int32Array, rows: Weighed['rows']): void {
  const { values, indices } = rows;
  for (let term = 0, place = 0; term < idf.length; term++) {
    for (const end = 2 * ends[term]; place < end; place += 2) {
      const at = next[entries[place]]++;
      const count = entries[place + 1];
      indices[at] = term;
      values[at] = (count < SUBLINEAR.length ? SUBLINEAR[count] : 1 + Math.log(count)) * idf[term];
    }
  }
}

function scaleToUnit(values: Float64Array, start: number, end: number): void {
  let squares = 0;
  for (let at = start; at < end; at++) squares += values[at] * values[at];
  const length = Math.sqrt(squares);
  for (let at = start; at < end; at++) values[at] /= length;
}

/** Each batch's `numbers` are places in `idf`, or −1 for a term that is left out. */
export function weigh(batches: readonly NumberedCounts[], idf: readonly number[]): Weighed {
  const sizes = batches.map(({ indices }) => indices.length);
  const texts = sum(batches.map(({ offsets }) => offsets.length - 1));
  ensureFreeMemory(12 * sum(sizes), 'Weighing the terms');
  const [values, indices] = [new Float64Array(sum(sizes)), new Int32Array(sum(sizes))];
  const [offsets, kept] = [new Int32Array(texts + 1), new Int32Array(texts)];
  const entries = new Int32Array(2 * Math.max(0, ...sizes));
  const dimensions = idf.length;
  let [rows, text] = [0, 0];
  for (const batch of batches) {
    const byTerm = {
      ends: startsOfTerms(batch, dimensions),
      entries,
      lengths: new Int32Array(batch.offsets.length - 1),
    };
    listByTerm(batch, byTerm);
    const [first, next] = [rows, new Int32Array(byTerm.lengths.length)];
    for (let row = 0; row < next.length; row++, text++) {
      if (byTerm.lengths[row] === 0) continue;
      next[row] = offsets[rows];
      kept[rows++] = text;
      offsets[rows] = next[row] + byTerm.lengths[row];
    }
    deal(byTerm, idf, next, { values, indices, offsets, dimensions });
    for (let row = first; row < rows; row++) scaleToUnit(values, offsets[row], offsets[row + 1]);
  }
  const size = offsets[rows];
  return {
    rows: {
      values: values.subarray(0, size),
      indices: indices.subarray(0, size),
      offsets: offsets.subarray(0, rows + 1),
      dimensions,
    },
    kept: kept.subarray(0, rows),
  };
}
