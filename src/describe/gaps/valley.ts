// Whether the rows on a line thin out between two clusters.
//
// With one peak, no stretch of the line is thinner than both a stretch to its left and one to its right. So a stretch
// near the middle is compared with one near each cluster, by the likelihood ratio of two counts, and the weaker
// comparison counts. Several stretches are tried, and the less usual ones pay for the extra chance that they give.
import { extent, range } from '../../base/lists.js';
import { countBelow } from '../../engine/passes/gather.js';

/** Rows near the line between two centres. */
export interface Line {
  /** Rising from the first cluster to the second. */
  places: number[];
  weights: number[];
  /** The places of each cluster's own rows. */
  sides: [number[], number[]];
  /** The place halfway between the centres, which need not be halfway between the medians. */
  border: number;
}

export interface Valley {
  /** Twice the log of the likelihood ratio for a gap: the square of a z-score. */
  evidence: number;
  /** Rows were found between the clusters, so if there is little evidence, that is not for want of rows. */
  isFilled: boolean;
}

/** The first cluster's median is at 0, and the second's at 1. The penalty is taken from the evidence. */
type Stretch = [from: number, to: number, penalty: number];

/** A stretch that is denser than this share of the cluster beside it is no gap, however many rows there are. */
const MAX_DENSITY = 0.7;
/** The middle third is filled if it has this many rows, and this share of the thinner cluster's density. */
const FILLED = { rows: 3, density: 0.4 };

const MIDDLES: Stretch[] = [
  [1 / 3, 2 / 3, 0],
  [0.2, 0.8, 1],
  [0.17, 0.5, 3],
  [0.5, 0.83, 3],
  [0.42, 0.58, 3],
  [0.27, 0.43, 5],
  [0.57, 0.73, 5],
  [0.05, 0.95, 1],
];
/** Around the first cluster, and mirrored around the second. */
const ENDS: Stretch[] = [
  [-1 / 6, 1 / 6, 0],
  [-1 / 12, 1 / 12, 1],
  [-1 / 30, 1 / 30, 1],
  [-1 / 200, 1 / 200, 1],
  [0.08, 0.33, 4],
  [-0.33, -0.08, 4],
];

function edgesOf(middles: Stretch[], ends: Stretch[]): Float64Array {
  const mirrored = ends.flatMap(([from, to]) => [from, to, 1 - from, 1 - to]);
  return Float64Array.from(new Set([...middles.flatMap((stretch) => stretch.slice(0, 2)), ...mirrored])).sort();
}

const EDGES = /* @__PURE__ */ edgesOf(MIDDLES, ENDS);

/** The sums of the weights in a stretch, and of their squares. */
interface Count {
  width: number;
  rows: number;
  total: number;
  squares: number;
}

function median(values: number[]): number {
  const sorted = new Float64Array(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Counts the rows in a stretch. They are tallied once, between the ends of all the stretches. */
function counter({ places, weights }: Line, first: number, second: number): (from: number, to: number) => Count {
  const tallies = range(EDGES.length + 1).map(() => ({ rows: 0, total: 0, squares: 0 }));
  for (let row = 0; row < places.length; row++) {
    const tally = tallies[countBelow(EDGES, (places[row] - first) / (second - first))];
    tally.rows++;
    tally.total += weights[row];
    tally.squares += weights[row] * weights[row];
  }
  return (from, to) => {
    const count = { width: to - from, rows: 0, total: 0, squares: 0 };
    for (const { rows, total, squares } of tallies.slice(EDGES.indexOf(from) + 1, EDGES.indexOf(to) + 1)) {
      count.rows += rows;
      count.total += total;
      count.squares += squares;
    }
    return count;
  };
}

/** Weighted rows count as fewer rows of one weight. A narrow stretch around a median has one row by construction. */
function evidenceOfFall(end: Count, middle: Count): number {
  const unit = (end.squares + middle.squares) / (end.total + middle.total);
  const high = (end.total * (end.width < 0.2 ? 1 - 1 / end.rows : 1)) / unit;
  const low = middle.total / unit;
  if (!(low / middle.width < (MAX_DENSITY * high) / end.width)) return 0;
  const rate = (high + low) / (end.width + middle.width);
  const term = (count: number, width: number): number => (count > 0 ? count * Math.log(count / (rate * width)) : 0);
  return 2 * (term(high, end.width) + term(low, middle.width));
}

/** A handful of rows can show a gap if it is empty, and far wider than either cluster. The same ratio gives its evidence. */
function evidenceOfVoid({ places, sides }: Line): number {
  const [[start, left], [right, end]] = sides.map(extent);
  const width = right - left;
  const isWide = width > 3 * Math.max(left - start, end - right) && sides.every(({ length }) => length > 2);
  if (!isWide || places.some((place) => place > left && place < right)) return 0;
  const evidences = [left - start, end - right].map(
    (span, side) => 2 * (sides[side].length - 1) * Math.log1p(Math.min(width / span, 100)),
  );
  return Math.min(...evidences) - 1;
}

/** `rowsPerDraw` is, for each of the two clusters, the rows of the data that a sampled row stands for. */
export function findValley(line: Line, rowsPerDraw: [number, number]): Valley {
  if (line.sides.some(({ length }) => length === 0)) return { evidence: 0, isFilled: false };
  const [first, second] = line.sides.map(median);
  if (!(first < second)) return { evidence: 0, isFilled: true };
  const count = counter(line, first, second);
  const ends = [ENDS.map(([from, to]) => count(from, to)), ENDS.map(([from, to]) => count(1 - to, 1 - from))];
  const border = (line.border - first) / (second - first);
  const excess = Math.abs(rowsPerDraw[0] - rowsPerDraw[1]);
  let evidence = evidenceOfVoid(line);
  for (const [from, to, penalty] of MIDDLES) {
    const middle = count(from, to);
    // The thinner sample may have missed rows on its side of the border, so half a draw is added there.
    const missed = Math.max(0, rowsPerDraw[0] > rowsPerDraw[1] ? border - from : to - border) / middle.width;
    middle.total += (Math.min(missed, 1) * excess) / 2;
    middle.squares += (Math.min(missed, 1) * excess * excess) / 2;
    const falls = [from, 1 - to].map((room, side) =>
      Math.max(...ENDS.map((end, at) => (end[1] <= room + 1e-9 ? evidenceOfFall(ends[side][at], middle) - end[2] : 0))),
    );
    evidence = Math.max(evidence, Math.min(...falls) - penalty);
  }
  const middle = count(1 / 3, 2 / 3);
  return {
    evidence,
    isFilled:
      middle.rows >= FILLED.rows && middle.total >= FILLED.density * Math.min(ends[0][0].total, ends[1][0].total),
  };
}
