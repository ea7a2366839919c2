import { extent, sum } from '../../base/lists.js';
import type { Repair } from './flow.js';
import type { Drift } from './passes.js';

/** A radius grows when its price ran into it, shrinks otherwise, and stays above the price's last change. */
const GROWTH = 3;
const SHRINKAGE = 0.7;
const HEADROOM = 2;

/** Where a search for prices stands. A fit to a sample of the rows hands it on to the fit to them all. */
export interface Pricing {
  prices: number[];
  /** How far each price may move in the next round. They decide the work, and not the cost that is reached. */
  radii: number[];
}

export function magnitude(values: number[]): number {
  return extent(values.map(Math.abs))[1];
}

/** The prices of a repair, and whether its labels are the cheapest that meet the limits. */
export function reprice(
  before: Pricing,
  { prices, surplus }: Repair,
  listedAll: boolean,
): Pricing & { isOptimal: boolean } {
  const changes = prices.map((price, cluster) => price - before.prices[cluster]);
  // A change that all the prices share moves no row.
  const shared = Float64Array.from(changes).sort()[prices.length >> 1];
  const moves = changes.map((change) => Math.abs(change - shared));
  const scale = magnitude(prices);
  const least = Math.max(sum(moves) / moves.length, scale * 2 ** -40);
  const isFeasible = !surplus.some(Boolean);
  const radii = before.radii.map((radius, cluster) =>
    Math.max(radius * (surplus[cluster] ? GROWTH : isFeasible ? SHRINKAGE : 1), HEADROOM * moves[cluster], least),
  );
  // Candidates that were left out matter unless the prices held, up to rounding. Prices that fell by orders of
  // magnitude have lost digits, which another round restores.
  return { prices, radii, isOptimal: isFeasible && magnitude(changes) <= scale * (listedAll ? 2 ** 8 : 2 ** -44) };
}

/** `shift` is the farthest that a centre has moved since the floors were `before`. */
export function driftOf(before: number[], floors: number[], shift: number): Drift {
  const rounding = 1e-12 * (magnitude(before) + magnitude(floors));
  return [shift, extent(before)[0], extent(floors.map((floor, cluster) => floor - before[cluster]))[0] - rounding];
}
