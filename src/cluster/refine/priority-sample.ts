/**
 * Priority sampling (Duffield, Lund and Thorup, 2007), by two masses at once. A row draws one uniform u, and its time
 * in each lane is u ÷ its mass there. The sample is the rows that beat, in either lane, the limit: the best time that
 * wins no place. Given the other rows, the chance of that is min(1, mass × limit) for the better lane, so weighting by
 * its inverse makes every sum over the sample unbiased. A row of great mass is certain, yet takes only one place.
 */
import { range } from '../../base/lists.js';
import { type RandomKey, uniformAt } from '../../base/random.js';

/** Rows that may still win a place or set a limit, in any order, with their times in the two lanes. */
export interface Candidates {
  rows: Float64Array;
  first: Float64Array;
  second: Float64Array;
}

/** The time that comes next after `places` others, by Hoare's selection: sorting took most of a race. */
function limitOf(all: Float64Array, places: number, spare: Float64Array): number {
  if (all.length <= places) return Number.MAX_VALUE;
  const times = spare.subarray(0, all.length);
  times.set(all);
  for (let low = 0, high = times.length - 1; low < high; ) {
    const pivot = times[places];
    let left = low;
    let right = high;
    while (left <= right) {
      while (times[left] < pivot) left++;
      while (times[right] > pivot) right--;
      if (left > right) break;
      const time = times[left];
      times[left++] = times[right];
      times[right--] = time;
    }
    if (right < places) low = left;
    if (places < left) high = right;
  }
  return Math.min(times[places], Number.MAX_VALUE);
}

export class PrioritySampler {
  /** One that has finished. A pass holds a race for each memory and each merge, and their garbage would set the peak. */
  private static idle?: WeakRef<PrioritySampler>;
  private readonly places: number;
  private readonly held: Candidates;
  private readonly spare: Float64Array;
  private count = 0;
  private firstLimit = Number.MAX_VALUE;
  private secondLimit = Number.MAX_VALUE;

  static open(places: number): PrioritySampler {
    const race = PrioritySampler.idle?.deref();
    PrioritySampler.idle = undefined;
    if (race?.places !== places) return new PrioritySampler(places);
    race.count = 0;
    race.firstLimit = race.secondLimit = Number.MAX_VALUE;
    return race;
  }

  private constructor(places: number) {
    this.places = places;
    // Half as much again as a cull can leave, with room for ties.
    const [rows, first, second, spare] = range(4).map(() => new Float64Array(3 * places + 64));
    this.spare = spare;
    this.held = { rows, first, second };
  }

  /** A time of Infinity, from a mass of 0, never wins. */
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
    this.firstLimit = limitOf(first.subarray(0, count), this.places, this.spare);
    this.secondLimit = limitOf(second.subarray(0, count), this.places, this.spare);
    this.count = 0;
    for (let index = 0; index < count; index++) this.enter(rows[index], first[index], second[index]);
  }
}

/** Rows in ascending order, and each one's chance of winning. */
export interface Winners {
  rows: Float64Array;
  chances: Float64Array;
}

export function winnersOf({ rows, first, second }: Candidates, places: number, key: RandomKey): Winners {
  const leads = new Float64Array(rows.length);
  const firstLimit = limitOf(first, places, leads);
  const secondLimit = limitOf(second, places, leads);
  const order: number[] = [];
  for (let index = 0; index < rows.length; index++) {
    leads[index] = Math.max(firstLimit / first[index], secondLimit / second[index]);
    if (leads[index] > 1) order.push(index);
  }
  order.sort((left, right) => Math.sign(rows[left] - rows[right]));
  const winners = { rows: new Float64Array(order.length), chances: new Float64Array(order.length) };
  order.forEach((index, place) => {
    winners.rows[place] = rows[index];
    winners.chances[place] = Math.min(1, uniformAt(key, rows[index]) * leads[index]);
  });
  return winners;
}
