import { addInto } from '../base/lists.js';
import type { Task } from '../engine/task.js';
import type { Column, ColumnScan } from './ranges.js';
import { forEachColumn, type Selection } from './tiles.js';

/** The values from `min` to `max`, both of which occur. */
interface Window {
  min: number;
  max: number;
}

interface WindowsRequest extends Selection {
  /** For each column, the windows to divide. */
  windows: Window[][];
  bins: number;
}

/** For each bin of each window, in order: how many values it has, and the least and greatest of them. */
interface Bins {
  counts: Float64Array;
  mins: Float64Array;
  maxes: Float64Array;
}

/** The bins of one pass, over all its windows. */
const BIN_BUDGET = 2 ** 17;

function fillBins(
  result: Bins,
  first: number,
  bins: number,
  { min, max }: Window,
  column: Float64Array,
  rows: number,
): void {
  const { counts, mins, maxes } = result;
  const span = max - min;
  for (let row = 0; row < rows; row++) {
    const value = column[row];
    if (!(value >= min && value <= max)) continue;
    const bin = first + ((((value - min) / span) * (bins - 1)) | 0);
    counts[bin]++;
    if (value < mins[bin]) mins[bin] = value;
    if (value > maxes[bin]) maxes[bin] = value;
  }
}

export const windowsTask: Task<WindowsRequest, Bins> = {
  name: 'profile.windows',
  plan: ({ windows }) => ({ nanosPerRow: 4 * windows.flat().length }),
  run(slice, request) {
    const { windows, bins } = request;
    let size = 0;
    const ends = windows.map(({ length }) => (size += length * bins));
    const result = {
      counts: new Float64Array(size),
      mins: new Float64Array(size).fill(Number.POSITIVE_INFINITY),
      maxes: new Float64Array(size).fill(Number.NEGATIVE_INFINITY),
    };
    forEachColumn(slice, request, (column, index, { rows }) => {
      windows[index].forEach((window, place) => {
        fillBins(result, (ends[index - 1] ?? 0) + place * bins, bins, window, column, rows);
      });
    });
    return result;
  },
  merge: (left, right) => ({
    counts: addInto(left.counts, right.counts),
    mins: left.mins.map((min, bin) => Math.min(min, right.mins[bin])),
    maxes: left.maxes.map((max, bin) => Math.max(max, right.maxes[bin])),
  }),
};

/** The hunt for one value: the one with `rank` others of the window before it. */
interface Search extends Window {
  rank: number;
}

/** Narrows each search to the bin that holds its value. A window's two ends fall in different bins, so it shrinks. */
async function narrow(
  { engine, precision, run }: ColumnScan,
  open: { column: Column; searches: Search[] }[],
): Promise<void> {
  // The windows of a column are equal or apart, so one end tells them from each other.
  const windows = open.map(({ searches }) => [
    ...new Map(searches.map(({ min, max }) => [min, { min, max }])).values(),
  ]);
  const bins = Math.max(64, Math.min(4096, engine.shape.rows, Math.floor(BIN_BUDGET / windows.flat().length)));
  const sources = open.map(({ column }) => column);
  const { counts, mins, maxes } = await engine.run(windowsTask, { sources, precision, windows, bins }, run);
  let first = 0;
  open.forEach(({ searches }, index) => {
    for (const search of searches) {
      let bin = first + windows[index].findIndex(({ min }) => min === search.min) * bins;
      for (; search.rank >= counts[bin]; bin++) search.rank -= counts[bin];
      search.min = mins[bin];
      search.max = maxes[bin];
    }
    first += windows[index].length * bins;
  });
}

/** Exact quantiles of each column, interpolated between the two nearest values, with no copy of it and no sort. */
export async function measureQuantiles(scan: ColumnScan, columns: Column[], shares: number[]): Promise<number[][]> {
  const hunts = columns.map((column) => {
    const { min, max, count } = column;
    const ranks = shares.flatMap((share) => [Math.floor(share * (count - 1)), Math.ceil(share * (count - 1))]);
    return { column, searches: ranks.map((rank): Search => ({ min, max, rank })) };
  });
  for (;;) {
    const open = hunts
      .map(({ column, searches }) => ({ column, searches: searches.filter(({ min, max }) => min < max) }))
      .filter(({ searches }) => searches.length > 0);
    if (open.length === 0) break;
    await narrow(scan, open);
  }
  return hunts.map(({ column, searches }) =>
    shares.map((share, index) => {
      const [below, above] = [searches[2 * index].min, searches[2 * index + 1].min];
      return below + (above - below) * ((share * (column.count - 1)) % 1);
    }),
  );
}
