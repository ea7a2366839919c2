/**
 * The optimal k-means of a line. Its clusters are runs of the sorted values, and a run's cost obeys the quadrangle
 * inequality, so the least cost is convex in k. Charging a price for each run therefore takes k out of the dynamic
 * programme: a few prices are tried until one gives exactly k runs. Neither time nor memory grows with k.
 * (Aggarwal, Schieber and Tokuyama, 1994; for k-means, Grønlund and others, arXiv 1701.07204.)
 */
import { checkpoint } from '../../engine/host.js';
import { possibleCuts } from './narrow.js';
import { joiningCost, type Line, Segments, STEPS_BETWEEN_CHECKPOINTS } from './segments.js';

/** Run r goes from `cuts[r]` up to but excluding `cuts[r + 1]`. */
interface LineSplit {
  cuts: Int32Array;
  cost: number;
  /** The price at which it was found, if a search was needed. */
  price?: number;
}

/** Not `**`, whose last bit differs among JavaScript engines. */
const cube = (value: number): number => value * value * value;
const runsOf = ({ cuts }: LineSplit): number => cuts.length - 1;

/** Finds the partition with the least cost + price × runs. */
class PricedSearch {
  private readonly values: Float64Array;
  private readonly segments: Segments;
  /** For the best partition of each prefix: its cost and its runs, apart so that neither swamps the other. */
  private readonly costs: Float64Array;
  private readonly runs: Int32Array;
  private readonly lastCuts: Int32Array;
  /** A queue of cuts, each of which is the best last cut for prefixes from its `firstEnds` entry to the next one's. */
  private readonly queue: Int32Array;
  private readonly firstEnds: Int32Array;
  private head = 0;
  private tail = 0;
  private price = 0;

  constructor(values: Float64Array, segments: Segments) {
    this.values = values;
    this.segments = segments;
    this.costs = new Float64Array(values.length + 1);
    this.runs = new Int32Array(values.length + 1);
    this.lastCuts = new Int32Array(values.length + 1);
    this.queue = new Int32Array(values.length + 1);
    this.firstEnds = new Int32Array(values.length + 1);
  }

  async solve(price: number, signal?: AbortSignal): Promise<LineSplit> {
    const { length } = this.values;
    this.price = price;
    this.head = this.tail = this.queue[0] = this.firstEnds[0] = 0;
    for (let first = 1; first <= length; first += STEPS_BETWEEN_CHECKPOINTS) {
      await checkpoint(signal);
      this.solvePrefixes(first, Math.min(first + STEPS_BETWEEN_CHECKPOINTS - 1, length));
    }
    const cuts = new Int32Array(this.runs[length] + 1);
    for (let cut = length; cut > 0; cut = this.lastCuts[cut]) cuts[this.runs[cut]] = cut;
    return { cuts, cost: this.costs[length], price };
  }

  private solvePrefixes(first: number, last: number): void {
    const { segments, costs, runs } = this;
    for (let end = first; end <= last; end++) {
      while (this.head < this.tail && this.firstEnds[this.head + 1] <= end) this.head++;
      const cut = this.queue[this.head];
      segments.measure(cut, end, true);
      costs[end] = costs[cut] + segments.scatter;
      runs[end] = runs[cut] + 1;
      this.lastCuts[end] = cut;
      if (end < this.values.length) this.enqueue(end);
    }
  }

  /** Once a later cut beats an earlier one it always does, so it takes over the back of the queue. */
  private enqueue(cut: number): void {
    let firstEnd = this.values.length + 1;
    for (; this.tail >= this.head; this.tail--) {
      const earliest = Math.max(this.firstEnds[this.tail], cut + 1);
      firstEnd = this.firstWin(cut, this.queue[this.tail], earliest, firstEnd);
      if (firstEnd > earliest) break;
    }
    if (firstEnd > this.values.length) return;
    this.queue[++this.tail] = cut;
    this.firstEnds[this.tail] = firstEnd;
  }

  /** The shortest prefix from `earliest` on for which `cut` beats the `earlier` one, or else `latest`. */
  private firstWin(cut: number, earlier: number, earliest: number, latest: number): number {
    const { segments, values } = this;
    segments.measure(earlier, cut, true);
    const { weight, offset, scatter } = segments;
    const gap = values[cut] - values[earlier] - offset;
    const handicap =
      this.costs[cut] - this.costs[earlier] + this.price * (this.runs[cut] - this.runs[earlier]) - scatter;
    // The win is either near or never comes, so try the nearest, then the last, then gallop before bisecting.
    let low = earliest;
    let high = latest;
    for (let probe = 0; low < high; probe++) {
      const end = probe === 1 ? high - 1 : Math.min(2 * low - earliest, (low + high) >> 1);
      segments.measure(cut, end, false);
      // The scatter of the run that both share cancels, which leaves what the earlier cut pays for joining it.
      if (joiningCost(gap + segments.offset, weight, segments.weight) > handicap) high = end;
      else low = end + 1;
    }
    return low;
  }
}

/**
 * Two partitions that are both best at one price, with fewer and more runs than k, give one of k runs that is as good:
 * follow the finer until one of its runs lies within a run of the coarser, then change over.
 */
function splice(coarse: LineSplit, fine: LineSplit, k: number): LineSplit {
  const extra = k - runsOf(coarse);
  let run = 0;
  while (fine.cuts[run + extra + 1] > coarse.cuts[run + 1]) run++;
  return {
    cuts: fine.cuts.slice(0, k + 1).map((cut, index) => (index <= run + extra ? cut : coarse.cuts[index - extra])),
    cost: coarse.cost + ((fine.cost - coarse.cost) * extra) / (runsOf(fine) - runsOf(coarse)),
  };
}

const ROUGH_RUN_LENGTH = 64;
const ROUGH_RUNS_ACROSS = 4096;

/** The line with near neighbours merged. Solving it is a cheap way to learn the price. */
function coarsened({ values }: Line, segments: Segments): Line {
  const widest = (values[values.length - 1] - values[0]) / ROUGH_RUNS_ACROSS;
  const means: number[] = [];
  const weights: number[] = [];
  for (let start = 0, end = 1; end <= values.length; end++) {
    if (end < values.length && end - start < ROUGH_RUN_LENGTH && values[end] - values[start] < widest) continue;
    segments.measure(start, end, false);
    means.push(values[start] + segments.offset);
    weights.push(segments.weight);
    start = end;
  }
  return { values: Float64Array.from(means), weights: Float64Array.from(weights) };
}

async function optimalPartition(line: Line, segments: Segments, k: number, signal?: AbortSignal): Promise<LineSplit> {
  const { length } = line.values;
  segments.measure(0, length, true);
  let coarse: LineSplit = { cuts: Int32Array.of(0, length), cost: segments.scatter };
  let fine: LineSplit = { cuts: new Int32Array(length + 1).map((_, index) => index), cost: 0 };
  // On smooth data the cost falls as 1/k², and so the price as 1/k³.
  let guess: number | undefined = (2 * coarse.cost) / cube(k);
  if (k > 1 && length > 4 * Math.max(ROUGH_RUNS_ACROSS, ROUGH_RUN_LENGTH * k)) {
    const rough = coarsened(line, segments);
    guess = (await optimalPartition(rough, await Segments.of(rough, signal), k, signal)).price;
  }
  const search = new PricedSearch(line.values, segments);
  for (let miss = length; runsOf(coarse) < k && k < runsOf(fine); ) {
    // The slope of the chord between the two either finds a partition in between, or proves the cost linear there.
    const price: number = guess ?? (coarse.cost - fine.cost) / (runsOf(fine) - runsOf(coarse));
    const found = await search.solve(price, signal);
    const runs = runsOf(found);
    const isBetween = runsOf(coarse) < runs && runs < runsOf(fine);
    if (!isBetween && guess === undefined) return { ...splice(coarse, fine, k), price };
    if (isBetween && runs <= k) coarse = found;
    else if (isBetween) fine = found;
    guess = Math.abs(runs - k) <= miss / 2 ? price * cube(runs / k) : undefined;
    miss = Math.min(miss, Math.abs(runs - k));
  }
  return runsOf(coarse) === k ? coarse : fine;
}

/** The optimum's cuts, found on a shorter line where that is possible: values that no cut can part become one. */
async function optimalCuts(line: Line, segments: Segments, k: number, signal?: AbortSignal): Promise<Int32Array> {
  const { length } = line.values;
  const places = length > k ? await possibleCuts(line, segments, k, signal) : undefined;
  if (!places || places.length > 0.75 * length) return (await optimalPartition(line, segments, k, signal)).cuts;
  const shorter = { values: new Float64Array(places.length - 1), weights: new Float64Array(places.length - 1) };
  for (let at = 0; at + 1 < places.length; at++) {
    segments.measure(places[at], places[at + 1], false);
    shorter.values[at] = line.values[places[at]] + segments.offset;
    shorter.weights[at] = segments.weight;
  }
  const { cuts } = await optimalPartition(shorter, await Segments.of(shorter, signal), k, signal);
  return cuts.map((cut) => places[cut]);
}

/** The best `k` centres in ascending order, or every value if there are no more than `k`. */
export async function optimalCenters(
  line: Line,
  k: number,
  signal?: AbortSignal,
): Promise<{ centers: number[]; cost: number }> {
  const segments = await Segments.of(line, signal);
  const cuts = await optimalCuts(line, segments, k, signal);
  const centers: number[] = [];
  let cost = 0;
  for (let run = 0; run + 1 < cuts.length; run++) {
    segments.measure(cuts[run], cuts[run + 1], true);
    centers.push(line.values[cuts[run]] + segments.offset);
    cost += segments.scatter;
  }
  return { centers, cost };
}
