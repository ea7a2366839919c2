// The host's side of assembly/sums/accumulator.ts.
import type { Kernel } from './exports.js';
import { powerOfTwo } from './float-bits.js';

const DIGITS = 68;
const BASE = 2 ** 32;
export const ACCUMULATOR_BYTES: number = DIGITS * 8;

/** Some exact sums, as plain data. Each lists its few digits that are not zero, as a place and then a value. */
export type ExactSums = number[][];

/** Clears `count` accumulators, and returns a function that reads them once they have been added to. */
export function openAccumulators(kernel: Kernel, buffer: ArrayBuffer, address: number, count: number): () => ExactSums {
  const digits = new Float64Array(buffer, address, count * DIGITS).fill(0);
  return () => {
    kernel.settle(address, count);
    const sums: ExactSums = [];
    for (let first = 0; first < digits.length; first += DIGITS) {
      const sum: number[] = [];
      for (let place = 0; place < DIGITS; place++)
        if (digits[first + place] !== 0) sum.push(place, digits[first + place]);
      sums.push(sum);
    }
    return sums;
  };
}

export function mergeSums(left: ExactSums, right: ExactSums): ExactSums {
  return left.map((sum, index) => sum.concat(right[index]));
}

/** All zeros between calls. */
const work = new Float64Array(DIGITS + 1);

/** The total of all the sums, within one rounding. */
export function totalOf(sums: ExactSums): number {
  let lowest = DIGITS;
  let highest = 0;
  for (const sum of sums) {
    for (let index = 0; index < sum.length; index += 2) {
      work[sum[index]] += sum[index + 1];
      lowest = Math.min(lowest, sum[index]);
      highest = Math.max(highest, sum[index]);
    }
  }
  let total = 0;
  let carry = 0;
  // Carrying first gives each number one spelling, however it was merged.
  for (let place = lowest; place <= highest + 1; place++) {
    const units = work[place] + carry;
    work[place] = 0;
    carry = Math.floor(units / BASE + 0.5);
    if (units !== carry * BASE) total += (units - carry * BASE) * powerOfTwo(Math.min(32 * place - 1074, 1024));
  }
  return total;
}

export function eachTotal(sums: ExactSums): Float64Array {
  const totals = new Float64Array(sums.length);
  for (let index = 0; index < totals.length; index++) totals[index] = totalOf([sums[index]]);
  return totals;
}
