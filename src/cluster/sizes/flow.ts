// The cheapest way to bring sizes within limits by moving listed rows, as a minimum-cost flow among the clusters, found
// by successive shortest paths. The arc from cluster a to b is the row of a that costs least to move to b. The nodes'
// potentials are the prices, so every row stays with a candidate of least priced cost throughout.
//
// Two more nodes join every cluster. The sink takes each cluster's quota of rows, which is free within the limits. The
// box takes or lends any number of rows, for the cluster's ceiling or floor price. That keeps each price within its
// radius, where the rows that are not listed cannot move. A flow that does not use the box meets the limits.
import { COUNT, FIRST_CANDIDATE, LABEL } from '../../kernel/sizes.js';
import { Heap } from './heap.js';
import type { SizeLimits } from './limits.js';

export interface Repair {
  /** Positive only for a cluster at its most rows, and negative only for one at its fewest. */
  prices: number[];
  /** The rows that each cluster still has too many, or if negative too few. */
  surplus: number[];
  /** The rows that moved, in ascending order, and where to. */
  rows: Float64Array;
  clusters: number[];
  /** Of those rows alone. */
  cost: number;
}

/** `list` is a list of candidates in order of row, which is overwritten. `sizes` count all rows, under `prices`. */
export function repairSizes(
  list: Float64Array,
  sizes: Float64Array,
  { min, max }: SizeLimits,
  prices: number[],
  radii: number[],
): Repair {
  const k = prices.length;
  const [sink, box] = [k, k + 1];
  const potentials = Float64Array.of(...prices, 0, 0);
  const excess = new Float64Array(k + 2);
  const surplus = prices.map(() => 0);
  const quotas = prices.map((price, cluster) => {
    const quota = price > 0 ? max : price < 0 ? min : Math.max(min, Math.min(max, sizes[cluster]));
    excess[cluster] = sizes[cluster] - quota;
    excess[sink] -= excess[cluster];
    return quota;
  });
  /** For each pair of clusters, the entries of the rows that could move, by what that costs. */
  const arcs = prices.map((): Heap[] => []);
  const neighbours = [...prices.map(() => [sink, box]), ...[sink, box].map(() => [...prices.keys()])];
  const moved = new Set<number>();

  const endOf = (entry: number): number => entry + FIRST_CANDIDATE + 2 * (list[entry + COUNT] | 0);

  /** Where an entry lists the cluster that its row is in. */
  function ownOf(entry: number): number {
    let own = entry + FIRST_CANDIDATE;
    while (list[own] !== list[entry + LABEL]) own += 2;
    return own;
  }

  function offer(entry: number): void {
    const from = list[entry + LABEL] | 0;
    const end = endOf(entry);
    const own = ownOf(entry);
    for (let at = entry + FIRST_CANDIDATE; at < end; at += 2) {
      if (at === own) continue;
      const to = list[at] | 0;
      if (!arcs[from][to]) {
        arcs[from][to] = new Heap();
        neighbours[from].push(to);
      }
      arcs[from][to].push(list[at + 1] - list[own + 1], entry);
    }
  }

  function moveRow(from: number, to: number): void {
    const entry = arcs[from][to].items[0];
    list[entry + LABEL] = to;
    moved.add(entry);
    // Rows that have left stay in a heap until they reach its top.
    for (let at = entry + FIRST_CANDIDATE, end = endOf(entry); at < end; at += 2) {
      const arc = arcs[from][list[at] | 0];
      while (arc?.items.length && list[arc.items[0] + LABEL] !== from) arc.pop();
    }
    offer(entry);
  }

  /** How many rows can go along an arc at its present cost. */
  function capacity(from: number, to: number): number {
    if (to === sink) return max - quotas[from];
    if (from === sink) return quotas[to] - min;
    const returned = to === box ? -surplus[from] : from === box ? surplus[to] : 1;
    return returned > 0 ? returned : Infinity;
  }

  function cost(from: number, to: number): number {
    if (from < k && to < k) {
      const { keys } = arcs[from][to];
      return keys.length > 0 ? keys[0] : Infinity;
    }
    if (to === box) return prices[from] + (surplus[from] < 0 ? -radii[from] : radii[from]);
    if (from === box) return (surplus[to] > 0 ? -radii[to] : radii[to]) - prices[to];
    return capacity(from, to) > 0 ? 0 : Infinity;
  }

  const distances = new Float64Array(k + 2);
  const parents = new Int32Array(k + 2);
  const parentCosts = new Float64Array(k + 2);

  /** Dijkstra's search for the nearest node that lacks rows. It raises prices until the path there costs nothing. */
  function findPath(source: number): number {
    const queue = new Heap();
    const reached: number[] = [];
    distances.fill(Infinity)[source] = 0;
    let target = source;
    // Nothing as far as a node that lacks rows needs to be queued.
    let nearest = Infinity;
    for (queue.push(0, source); queue.keys.length > 0 && queue.keys[0] < nearest; ) {
      const distance = queue.keys[0];
      const from = queue.pop();
      if (distance > distances[from]) continue;
      reached.push(from);
      for (const to of neighbours[from]) {
        if (distances[to] <= distance) continue;
        const arcCost = cost(from, to);
        const further = distance + Math.max(0, arcCost + potentials[to] - potentials[from]);
        if (further >= distances[to] || further >= nearest) continue;
        distances[to] = further;
        parents[to] = from;
        parentCosts[to] = arcCost;
        if (excess[to] < 0) [nearest, target] = [further, to];
        else queue.push(further, to);
      }
    }
    for (const node of reached) potentials[node] += nearest - distances[node];
    return target;
  }

  /** Sends rows along the path, if its arcs still cost what they did. Equal rows thus share one search. */
  function augment(source: number, target: number): boolean {
    let amount = Math.min(excess[source], -excess[target]);
    for (let to = target; to !== source; to = parents[to]) {
      amount = cost(parents[to], to) === parentCosts[to] ? Math.min(amount, capacity(parents[to], to)) : 0;
    }
    if (amount === 0) return false;
    for (let to = target; to !== source; to = parents[to]) {
      const from = parents[to];
      if (to >= k) (to === sink ? quotas : surplus)[from] += amount;
      else if (from >= k) (from === sink ? quotas : surplus)[to] -= amount;
      else moveRow(from, to);
    }
    excess[source] -= amount;
    excess[target] += amount;
    return true;
  }

  for (let entry = 0; entry < list.length; entry = endOf(entry)) offer(entry);
  for (let source = sink; source >= 0; source--) {
    while (excess[source] > 0) for (const target = findPath(source); augment(source, target); );
  }

  // Prices count from the sink's. If all lie on one side of it, they can count from the nearest of them.
  const found = potentials.slice(0, k).sort();
  const zero = Math.max(found[0], Math.min(found[k - 1], potentials[sink]));
  const entries = Float64Array.from(moved).sort();
  return {
    // Rounding must not give a price the wrong sign.
    prices: quotas.map((quota, cluster) =>
      Math.max(quota > min ? 0 : -Infinity, Math.min(quota < max ? 0 : Infinity, potentials[cluster] - zero)),
    ),
    surplus,
    rows: entries.map((entry) => list[entry]),
    clusters: Array.from(entries, (entry) => list[entry + LABEL]),
    cost: entries.reduce((total, entry) => total + list[ownOf(entry) + 1], 0),
  };
}
