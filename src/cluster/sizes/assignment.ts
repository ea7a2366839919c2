// The cheapest assignment within size limits gives each row its least weight × squared distance + price, with one price
// a cluster. A round labels the rows by the prices so far, and then repairs the sizes by moving those near a border,
// which changes each price by at most its radius. Prices change little between iterations, so one round is often enough.
import { sum } from '../../base/lists.js';
import type { RunOptions } from '../../base/types.js';
import { costTask } from '../../engine/passes/measure.js';
import type { Space } from '../../engine/space.js';
import type { Slot } from '../../engine/task.js';
import { totalOf } from '../../kernel/accumulators.js';
import type { Moments } from '../../kernel/folds.js';
import { padToTiles, tileCenters } from '../../kernel/sizes.js';
import { Assignment } from '../assignment.js';
import type { AssignmentStep } from '../lloyd.js';
import { repairSizes } from './flow.js';
import { isWithin, type SizeLimits } from './limits.js';
import { adoptLabels, type Drift, priceTask, relabelTask } from './passes.js';
import { driftOf, magnitude, type Pricing, reprice } from './prices.js';

/** Candidates listed for a row. The number doubles after so many rounds, so that in the end nothing is left out. */
const WIDTH = 8;
const ROUNDS_PER_WIDTH = 16;

/** Centres, and prices that suit them if any are known. A run updates all but the centres. */
export interface Guess {
  centers: Float64Array;
  pricing?: Pricing;
  /** Set once the nearest centres break the limits. */
  isBound?: boolean;
}

/** The ordinary assignment until that first breaks the limits, and from then on the cheapest that meets them. */
export class LimitedAssignment implements AssignmentStep {
  readonly moments: Moments;
  readonly records: Float64Array;
  private readonly space: Space;
  private readonly labels: Slot;
  private readonly pruned: boolean;
  private readonly limits: SizeLimits;
  private readonly guess: Guess;
  private readonly nearest: Assignment;
  /** The labels of the latest round, and the rows' bounds. */
  private readonly slots: Slot[] = [];
  /** Those for which the bounds hold. */
  private floors?: number[];

  constructor(space: Space, labels: Slot, guess: Guess, pruned: boolean, limits: SizeLimits) {
    this.space = space;
    this.labels = labels;
    this.pruned = pruned;
    this.limits = limits;
    this.guess = guess;
    this.nearest = new Assignment(space, labels, guess.centers, pruned);
    this.moments = this.nearest.moments;
    this.records = this.nearest.records;
  }

  async begin(run: RunOptions): Promise<void> {
    await this.nearest.begin(run);
    await this.keepLimits(this.guess.centers, 0, run);
  }

  async follow(centers: Float64Array, shifts: number[], run: RunOptions): Promise<{ moved: number; gain: number }> {
    const free = this.floors ? { moved: 0, gain: 0 } : await this.nearest.follow(centers, shifts, run);
    const { moved, gain } = await this.keepLimits(centers, Math.sqrt(magnitude(shifts)), run);
    return { moved: free.moved + moved, gain: free.gain + gain };
  }

  close(): void {
    if (!this.guess.isBound) this.nearest.close();
    for (const slot of this.slots) this.space.engine.release(slot);
  }

  private async keepLimits(
    centers: Float64Array,
    shift: number,
    run: RunOptions,
  ): Promise<{ moved: number; gain: number }> {
    const { space, labels, slots, guess } = this;
    if (!this.floors) {
      if (isWithin(this.limits, this.moments.sizes)) return { moved: 0, gain: 0 };
      this.nearest.close();
      guess.isBound = true;
      for (const bytes of [4, 8]) slots.push(await space.engine.allocate(bytes));
      await space.engine.run(
        relabelTask,
        { labels: slots[0], from: labels, rows: new Float64Array(), clusters: [] },
        run,
      );
    }
    const measure = async (): Promise<number> =>
      totalOf(await space.engine.run(costTask, { values: space.view.values, centers, labels: slots[0] }, run));
    const partOfCost = await this.settle(centers, guess.pricing ?? this.noPrices(await measure()), shift, run);
    // No price need exceed the cost. One left over from far dearer centres would round away what decides the labels.
    const suspect = magnitude((guess.pricing as Pricing).prices) / 64;
    const cost = partOfCost < suspect ? await measure() : partOfCost;
    if (cost > 0 && cost < suspect) await this.settle(centers, this.noPrices(cost), 0, run);
    return adoptLabels(space, this, { next: slots[0], labels, centers }, run);
  }

  /** Any positive radius would do, since one that is too small grows. */
  private noPrices(cost: number): Pricing {
    const { shape, extent, weightBound } = this.space;
    const radius = (cost || extent.largest ** 2 * weightBound || 1) / shape.rows / 8;
    return { prices: this.moments.sizes.map(() => 0), radii: this.moments.sizes.map(() => radius) };
  }

  /** Runs rounds until their labels are the cheapest that meet the limits. Returns a lower bound on their cost. */
  private async settle(centers: Float64Array, from: Pricing, shift: number, run: RunOptions): Promise<number> {
    const { engine, view, shape } = this.space;
    const [labels, bounds] = this.slots;
    const fixed = { values: view.values, labels, bounds, centers, tiles: tileCenters(centers, shape.dimensions) };
    for (let round = 0, pricing = from; ; round++) {
      const { prices, radii } = pricing;
      const [floors, ceilings] = [-1, 1].map((side) => prices.map((price, cluster) => price + side * radii[cluster]));
      const drift: Drift =
        this.floors && this.pruned ? driftOf(this.floors, floors, round ? 0 : shift) : [0, 0, Number.NaN];
      this.floors = floors;
      const width = Math.min(prices.length, WIDTH * 2 ** Math.floor(round / ROUNDS_PER_WIDTH));
      const request = { ...fixed, prices: [prices, floors, ceilings].flatMap(padToTiles), drift, width, round };
      const { sizes, lists } = await engine.run(priceTask, request, run);
      const repair = repairSizes(joinLists(lists), sizes, this.limits, prices, radii);
      await engine.run(relabelTask, { labels, rows: repair.rows, clusters: repair.clusters }, run);
      const next = reprice(pricing, repair, sizes[prices.length] === 0);
      this.guess.pricing = pricing = next;
      if (next.isOptimal) return repair.cost;
    }
  }
}

/** In order of row, so that the result does not depend on which thread took which block. */
function joinLists(lists: Float64Array[]): Float64Array {
  const joined = new Float64Array(sum(lists.map(({ length }) => length)));
  let offset = 0;
  for (const list of lists.sort((left, right) => left[0] - right[0])) {
    joined.set(list, offset);
    offset += list.length;
  }
  return joined;
}
