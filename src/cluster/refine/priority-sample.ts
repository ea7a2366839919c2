/**
 * Priority sampling (Duffield, Lund and Thorup, 2007), by two masses at once. A row draws one uniform u, and its rank by
 * each mass is u ÷ that mass. For each mass, the limit is the rank that comes after the `size` lowest. The sample is the
 * rows below either limit. Given the other rows, the chance of that is min(1, mass × limit) for the better of the two,
 * so weighting by its inverse makes every sum over the sample unbiased. A row of great mass is certain, and is drawn once.
 */
import { range } from '../../base/lists.js';
import { type RandomKey, uniformAt } from '../../base/random.js';

/** Rows that may still be drawn or set a limit, in any order, with their two ranks. */
export interface Candidates {
  rows: Float64Array;
  first: Float64Array;
  second: Float64Array;
}

/** The rank that comes next after `size` others, by Hoare's selection, which is much quicker than sorting. */
function limitOf(all: Float64Array, size: number, spare: Float64Array): number {
  if (all.length <= size) return Number.MAX_VALUE;
  const ranks = spare.subarray(0, all.length);
  ranks.set(all);
  for (let low = 0, high = ranks.length - 1; low < high; ) {
    const pivot = ranks[size];
    let left = low;
    let right = high;
    while (left <= right) {
      while (ranks[left] < pivot) left++;
      while (ranks[right] > pivot) right--;
      if (left > right) break;
      const rank = ranks[left];
      ranks[left++] = ranks[right];
      ranks[right--] = rank;
    }
    if (right < size) low = left;
    if (size < left) high = right;
  }
  return Math.min(ranks[size], Number.MAX_VALUE);
}

export class PrioritySampler {
  /** One to reuse. A pass needs a sampler for each memory and each merge, and new ones would raise the peak memory. */
  private static idle?: WeakRef<PrioritySampler>;
  private readonly size: number;
  private readonly held: Candidates;
  private readonly spare: Float64Array;
  private count = 0;
  private firstLimit = Number.MAX_VALUE;
  private secondLimit = Number.MAX_VALUE;

  static open(size: number): PrioritySampler {
    const sampler = PrioritySampler.idle?.deref();
    PrioritySampler.idle = undefined;
    if (sampler?.size !== size) return new PrioritySampler(size);
    sampler.count = 0;
    sampler.firstLimit = sampler.secondLimit = Number.MAX_VALUE;
    return sampler;
  }

  private constructor(size: number) {
    this.size = size;
    // Half as much again as a cull can leave, with room for ties.
    const [rows, first, second, spare] = range(4).map(() => new Float64Array(3 * size + 64));
    this.spare = spare;
    this.held = { rows, first, second };
  }

  /** A rank of Infinity, from a mass of 0, is never drawn. */
  enter(row: number, first: number, second: number): void {
    if (first <= this.firstLimit || second <= this.secondLimit) this.hold(row, first, second);
  }

  enterAll({ rows, first, second }: Candidates): this {
    for (let index = 0; index < rows.length; index++) this.enter(rows[index], first[index], second[index]);
    return this;
  }

  finish(): Candidates {
    this.cull();
    PrioritySampler.idle = new WeakRef(this);
    const { held, count } = this;
    return { rows: held.rows.slice(0, count), first: held.first.slice(0, count), second: held.second.slice(0, count) };
  }

  private hold(row: number, first: number, second: number): void {
    const { held } = this;
    held.rows[this.count] = row;
    held.first[this.count] = first;
    held.second[this.count] = second;
    if (++this.count === held.rows.length) this.cull();
  }

  private cull(): void {
    const { count } = this;
    const { rows, first, second } = this.held;
    this.firstLimit = limitOf(first.subarray(0, count), this.size, this.spare);
    this.secondLimit = limitOf(second.subarray(0, count), this.size, this.spare);
    this.count = 0;
    for (let index = 0; index < count; index++) this.enter(rows[index], first[index], second[index]);
  }
}

/** Rows in ascending order, and each one's chance of being drawn. */
export interface DrawnRows {
  rows: Float64Array;
  chances: Float64Array;
}

export function sampleOf({ rows, first, second }: Candidates, size: number, key: RandomKey): DrawnRows {
  const leads = new Float64Array(rows.length);
  const firstLimit = limitOf(first, size, leads);
  const secondLimit = limitOf(second, size, leads);
  const order: number[] = [];
  for (let index = 0; index < rows.length; index++) {
    leads[index] = Math.max(firstLimit / first[index], secondLimit / second[index]);
    if (leads[index] > 1) order.push(index);
  }
  order.sort((left, right) => Math.sign(rows[left] - rows[right]));
  const drawn = { rows: new Float64Array(order.length), chances: new Float64Array(order.length) };
  order.forEach((index, at) => {
    drawn.rows[at] = rows[index];
    drawn.chances[at] = Math.min(1, uniformAt(key, rows[index]) * leads[index]);
  });
  return drawn;
}
