// Where to cut values so that the sums of assembly/sums/folds.ts are exact.
import { exponentOf, powerOfTwo } from './float-bits.js';

/** Values below 2^top that are multiples of 2^bottom. */
export interface BitRange {
  top: number;
  bottom: number;
}

/** The range of some finite values. */
export interface Extent {
  largest: number;
  /** The least magnitude that is not zero; Infinity if there is none. */
  smallest: number;
  /** Low bits of the significand that are zero in every value. */
  unusedBits: number;
  /** If known, ranges of which one holds each value. No fold is then spent on the bits between them. */
  bands?: BitRange[];
}

export interface FoldGrid {
  dimensions: number;
  weighted: boolean;
  /** A power of two by which the sums' weights are multiplied, so that no product with a tiny one underflows. */
  weightScale: number;
  /** The rounding constant of each fold but the last. */
  magic: number[];
}

/** Within 2^±900, a product, its rounding error and a sum of such products are all ordinary float64 values. */
const MAX_EXPONENT = 900;

/** The bands of values with these binary exponents, which are in ascending order. */
export function bandsOf(exponents: number[], unusedBits: number): BitRange[] {
  const bands: BitRange[] = [];
  for (const exponent of exponents) {
    const [last, bottom] = [bands.at(-1), exponent - 52 + unusedBits];
    if (last && bottom <= last.top) last.top = exponent + 1;
    else bands.push({ top: exponent + 1, bottom });
  }
  return bands;
}

function rangesOf({ largest, smallest, unusedBits, bands }: Extent): BitRange[] {
  if (largest === 0) return [{ top: 1, bottom: 0 }];
  return bands ?? [{ top: exponentOf(largest) + 1, bottom: exponentOf(smallest) - 52 + unusedBits }];
}

function spanOf(ranges: BitRange[]): BitRange {
  return { top: Math.max(...ranges.map(({ top }) => top)), bottom: Math.min(...ranges.map(({ bottom }) => bottom)) };
}

/** The ranges of each of `values` × each of `factors`. */
function productRanges(values: BitRange[], factors: BitRange[]): BitRange[] {
  return values.flatMap((value) =>
    factors.map(({ top, bottom }) => ({ top: value.top + top, bottom: value.bottom + bottom })),
  );
}

/** Enough folds to hold every bit, each so short that the sum of all `rows` of them fits in 53 bits. */
export function chooseGrid(rows: number, dimensions: number, values: Extent, weights?: Extent): FoldGrid {
  let ranges = rangesOf(values);
  let shift = 0;
  if (weights) {
    // The sums hold both the products and the weights themselves.
    const terms = productRanges([...ranges, { top: 0, bottom: 0 }], rangesOf(weights));
    const { top, bottom } = spanOf(terms);
    shift = Math.max(Math.min(-MAX_EXPONENT - bottom, MAX_EXPONENT - top, MAX_EXPONENT), 0);
    ranges = terms.map((term) => ({ top: term.top + shift, bottom: Math.max(term.bottom + shift, -1074) }));
  }
  const bits = 52 - Math.max(exponentOf(weights ? 2 * rows : rows), 1);
  const magic = [];
  for (let limit = Infinity; ; ) {
    // The next fold starts at the highest bit that any value can have left.
    limit = Math.min(spanOf(ranges).top, limit) - bits;
    ranges = ranges.filter(({ bottom }) => bottom < limit);
    if (ranges.length === 0) break;
    magic.push(1.5 * powerOfTwo(limit + 52));
  }
  return { dimensions, weighted: weights !== undefined, weightScale: powerOfTwo(shift), magic };
}
