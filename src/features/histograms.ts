import { addInto } from '../base/lists.js';
import type { Task } from '../engine/task.js';
import type { Histogram } from './profile-types.js';
import type { Column, ColumnScan } from './ranges.js';
import { forEachColumn, type Selection } from './tiles.js';

const MAX_BINS = 40;

interface CountsRequest extends Selection {
  edges: number[][];
}

function countInto(counts: Float64Array, first: number, edges: number[], column: Float64Array, rows: number): void {
  const last = edges.length - 2;
  const start = edges[0];
  const span = edges[last + 1] - start;
  for (let row = 0; row < rows; row++) {
    const value = column[row];
    if (Number.isNaN(value)) continue;
    // The estimate can be off by rounding, and the edges have the last word.
    let bin = Math.min(last, (((value - start) / span) * (last + 1)) | 0);
    while (value < edges[bin]) bin--;
    while (bin < last && value >= edges[bin + 1]) bin++;
    counts[first + bin]++;
  }
}

export const countsTask: Task<CountsRequest, Float64Array> = {
  name: 'profile.counts',
  plan: ({ sources }) => ({ nanosPerRow: 6 * sources.length }),
  run(slice, request) {
    const counts = new Float64Array(request.sources.length * MAX_BINS);
    forEachColumn(slice, request, (column, index, { rows }) => {
      countInto(counts, index * MAX_BINS, request.edges[index], column, rows);
    });
    return counts;
  },
  merge: addInto,
};

/** Whole numbers get bins that each hold equally many of them, or the bars would form a comb. */
function edgesOf({ min, max, count, isInteger }: Column): number[] {
  const most = Math.min(MAX_BINS, Math.max(10, Math.ceil(Math.sqrt(count))));
  if (min === max) return [min, min + 1];
  if (isInteger && Math.max(-min, max) < 2 ** 52) {
    const width = max - min < MAX_BINS ? 1 : Math.ceil((max - min + 1) / most);
    return Array.from({ length: Math.ceil((max - min + 1) / width) + 1 }, (_, edge) => min + edge * width);
  }
  return Array.from({ length: most + 1 }, (_, edge) => (edge === most ? max : min + ((max - min) / most) * edge));
}

export async function measureHistograms(
  { engine, precision, run }: ColumnScan,
  columns: Column[],
): Promise<Histogram[]> {
  const edges = columns.map(edgesOf);
  const counts = await engine.run(countsTask, { sources: columns, precision, edges }, run);
  return edges.map((own, index) => ({
    edges: own,
    counts: Array.from(counts.subarray(index * MAX_BINS, index * MAX_BINS + own.length - 1)),
  }));
}
