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
import { Assignment } from '../assignment.js';
import type { AssignmentStep } from '../lloyd.js';
import { repairSizes } from './flow.js';
import { isWithin, type SizeLimits } from './limits.js';
import { adoptLabels, type Drift, priceTask, relabelTask } from './passes.js';

/** Candidates listed for a row. The number doubles after so many rounds, so that in the end nothing is left out. */
const WIDTH = 8;
const ROUNDS_PER_WIDTH = 16;

const greatest = (values: number[]): number => values.reduce((left, right) => Math.max(left, right));
const magnitude = (values: number[]): number => greatest(values.map(Math.abs));

/** Where a search for prices stands. A fit to a sample of the rows hands it on to the fit to them all. */
export interface Pricing {
  prices?: number[];
  /** How far each price may move in the next round. */
  radii?: number[];
  /** Set once the nearest centres break the limits. */
  isBound?: boolean;
}

/** The ordinary assignment until that first breaks the limits, and from then on the cheapest that meets them. */
export class LimitedAssignment implements AssignmentStep {
  readonly moments: Moments;
  readonly records: Float64Array;
  private readonly space: Space;
  private readonly labels: Slot;
  private readonly start: Float64Array;
  private readonly pruned: boolean;
  private readonly limits: SizeLimits;
  private readonly pricing: Pricing;
  private readonly nearest: Assignment;
  /** The labels of the latest round, and the rows' bounds. */
  private readonly slots: Slot[] = [];
  /** Those for which the bounds hold. */
  private floors?: number[];

  constructor(space: Space, labels: Slot, start: Float64Array, pruned: boolean, limits: SizeLimits, pricing: Pricing) {
    this.space = space;
    this.labels = labels;
    this.start = start;
    this.pruned = pruned;
    this.limits = limits;
    this.pricing = pricing;
    this.nearest = new Assignment(space, labels, start, pruned);
    this.moments = this.nearest.moments;
    this.records = this.nearest.records;
  }

  async begin(run: RunOptions): Promise<void> {
    await this.nearest.begin(run);
    await this.keepLimits(this.start, 0, run);
  }

  async follow(centers: Float64Array, shifts: number[], run: RunOptions): Promise<{ moved: number; gain: number }> {
    const free = this.floors ? { moved: 0, gain: 0 } : await this.nearest.follow(centers, shifts, run);
    const { moved, gain } = await this.keepLimits(centers, Math.sqrt(greatest(shifts)), run);
    return { moved: free.moved + moved, gain: free.gain + gain };
  }

  close(): void {
    if (!this.pricing.isBound) this.nearest.close();
    for (const slot of this.slots) this.space.engine.release(slot);
  }

  private async keepLimits(
    centers: Float64Array,
    shift: number,
    run: RunOptions,
  ): Promise<{ moved: number; gain: number }> {
    const { space, labels, slots, moments } = this;
    if (!this.floors) {
      if (isWithin(this.limits, moments.sizes)) return { moved: 0, gain: 0 };
      await this.open(centers, run);
    }
    await this.settle(centers, shift, run);
    // No price need exceed the cost. One left over from far dearer centres would round away what decides the labels.
    const cost = await this.costOf(centers, slots[0], run);
    if (cost > 0 && magnitude(this.pricing.prices as number[]) > 64 * cost) {
      this.resetPrices(cost);
      await this.settle(centers, 0, run);
    }
    return adoptLabels(space, this, { next: slots[0], labels, centers }, run);
  }

  private async open(centers: Float64Array, run: RunOptions): Promise<void> {
    const { space, labels, slots, pricing } = this;
    const { engine } = space;
    this.nearest.close();
    pricing.isBound = true;
    for (const bytes of [4, 8]) slots.push(await engine.allocate(bytes));
    await engine.run(relabelTask, { labels: slots[0], from: labels, rows: new Float64Array(), clusters: [] }, run);
    if (!pricing.prices) this.resetPrices(await this.costOf(centers, labels, run));
  }

  private async costOf(centers: Float64Array, labels: Slot, run: RunOptions): Promise<number> {
    const { engine, view } = this.space;
    return totalOf(await engine.run(costTask, { values: view.values, centers, labels }, run));
  }

  /** Any positive radius would do, since one that is too small grows. */
  private resetPrices(cost: number): void {
    const { shape, extent, weightBound } = this.space;
    const radius = (cost || extent.largest ** 2 * weightBound || 1) / shape.rows / 8;
    this.pricing.prices = this.moments.sizes.map(() => 0);
    this.pricing.radii = this.moments.sizes.map(() => radius);
  }

  private async settle(centers: Float64Array, shift: number, run: RunOptions): Promise<void> {
    for (let round = 0; !(await this.runRound(centers, round ? 0 : shift, round, run)); round++);
  }

  /** Whether the labels are now the cheapest that meet the limits. */
  private async runRound(centers: Float64Array, shift: number, round: number, run: RunOptions): Promise<boolean> {
    const { engine, view } = this.space;
    const { prices, radii } = this.pricing as Required<Pricing>;
    const [labels, bounds] = this.slots;
    const k = prices.length;
    const [floors, ceilings] = [-1, 1].map((side) => prices.map((price, cluster) => price + side * radii[cluster]));
    const request = {
      values: view.values,
      labels,
      bounds,
      centers,
      prices: prices.concat(floors, ceilings),
      drift: this.driftTo(floors, shift),
      width: Math.min(k, WIDTH * 2 ** Math.floor(round / ROUNDS_PER_WIDTH)),
      round,
    };
    const { sizes, lists } = await engine.run(priceTask, request, run);
    const list = joinLists(lists);
    const { surplus, rows, clusters, prices: next } = repairSizes(list, sizes, this.limits, prices, radii);
    await engine.run(relabelTask, { labels, rows, clusters }, run);

    const changes = next.map((price, cluster) => price - prices[cluster]);
    const common = Float64Array.from(changes).sort()[k >> 1];
    const scale = magnitude(next);
    const isFeasible = !surplus.some(Boolean);
    const typical = sum(changes.map((change) => Math.abs(change - common))) / k;
    this.pricing.prices = next;
    this.pricing.radii = radii.map((radius, cluster) =>
      Math.max(
        radius * (surplus[cluster] ? 3 : isFeasible ? 0.6 : 1),
        1.5 * Math.abs(changes[cluster] - common),
        1.5 * typical,
        scale * 2 ** -40,
      ),
    );
    // Candidates that were left out matter unless the prices held, up to rounding. Prices that fell by orders of
    // magnitude have lost digits, which another round restores.
    return isFeasible && magnitude(changes) <= scale * (sizes[k] > 0 ? 2 ** -44 : 2 ** 8);
  }

  private driftTo(floors: number[], shift: number): Drift {
    const before = this.floors;
    this.floors = floors;
    if (!before || !this.pruned) return [0, 0, Number.NaN];
    const rounding = 1e-12 * (magnitude(before) + magnitude(floors));
    const fall = greatest(before.map((floor, cluster) => floor - floors[cluster]));
    return [shift, -greatest(before.map((floor) => -floor)), -fall - rounding];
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
