import { checkpoint } from '../../engine/host.js';

/** Different values in ascending order, each with a positive weight. */
export interface Line {
  values: Float64Array;
  weights: Float64Array;
}

export const STEPS_BETWEEN_CHECKPOINTS = 16_384;
const BLOCK_BITS = 4;
const BLOCK = 1 << BLOCK_BITS;
/** A stored run has a weight, a moment and a scatter. */
const FIELDS = 3;

/**
 * The weight, mean and scatter (the cost about the mean) of any run of a line, in constant time and linear memory.
 *
 * The usual Σwx² − (Σwx)²/Σw, from prefix sums, loses every digit to a large offset or to one outlier earlier in the
 * line. Here a run's moment is taken about its own first value, and runs are only ever joined, by a rule that adds
 * positive terms (Chan, Golub and LeVeque):
 *
 *   scatter = scatter₁ + scatter₂ + (mean₂ − mean₁)² · w₁w₂ / (w₁ + w₂)
 *
 * A run is the tail of one block, some whole blocks, and the head of another. The whole blocks are two entries of a
 * disjoint sparse table, whose level h holds, for each block, the run from it to the middle of its group of 2^(h+1).
 */
export class Segments {
  /** These three describe the run last measured. */
  weight = 0;
  moment = 0;
  scatter = 0;
  private readonly values: Float64Array;
  private readonly weights: Float64Array;
  private readonly blocks: number;
  private readonly heads: Float64Array;
  private readonly tails: Float64Array;
  private readonly spans: Float64Array;

  static async of(line: Line, signal?: AbortSignal): Promise<Segments> {
    const segments = new Segments(line);
    for (let start = 0; start < line.values.length; start += BLOCK) {
      if (start % STEPS_BETWEEN_CHECKPOINTS === 0) await checkpoint(signal);
      segments.fillBlock(start);
    }
    for (let level = 0; 1 << level < segments.blocks; level++) {
      await checkpoint(signal);
      segments.fillLevel(level);
    }
    return segments;
  }

  private constructor({ values, weights }: Line) {
    this.values = values;
    this.weights = weights;
    this.blocks = values.length >> BLOCK_BITS;
    this.heads = new Float64Array(values.length * FIELDS);
    this.tails = new Float64Array(values.length * FIELDS);
    const levels = 32 - Math.clz32(this.blocks);
    this.spans = new Float64Array(levels * this.blocks * FIELDS);
  }

  /** How far the mean of the run last measured lies above its first value. */
  get offset(): number {
    return this.moment / this.weight;
  }

  /** Measures the values from `start` up to but excluding `end`. Leaving out the scatter saves every division. */
  measure(start: number, end: number, withScatter: boolean): void {
    const { values } = this;
    const origin = values[start];
    const firstBlock = start >> BLOCK_BITS;
    const lastBlock = (end - 1) >> BLOCK_BITS;
    if (firstBlock === lastBlock) {
      this.reset(this.weights[start], 0, 0);
      for (let next = start + 1; next < end; next++) {
        this.join(this.weights[next], this.weights[next] * (values[next] - origin), 0, withScatter);
      }
      return;
    }
    this.load(this.tails, start);
    const low = firstBlock + 1;
    const high = lastBlock - 1;
    if (low === high) this.append(this.tails, low * BLOCK, values[low * BLOCK] - origin, withScatter);
    if (low < high) {
      const level = 31 - Math.clz32(low ^ high);
      const middle = (high >> level) << level;
      this.append(this.spans, level * this.blocks + low, values[low * BLOCK] - origin, withScatter);
      this.append(this.spans, level * this.blocks + high, values[middle * BLOCK] - origin, withScatter);
    }
    this.append(this.heads, end - 1, values[lastBlock * BLOCK] - origin, withScatter);
  }

  private fillBlock(start: number): void {
    const { values, weights } = this;
    const end = Math.min(start + BLOCK, values.length);
    for (let index = start; index < end; index++) {
      if (index === start) this.reset(weights[index], 0, 0);
      else this.join(weights[index], weights[index] * (values[index] - values[start]), 0, true);
      this.store(this.heads, index);
    }
    for (let index = end - 1; index >= start; index--) {
      this.reset(weights[index], 0, 0);
      if (index + 1 < end) this.append(this.tails, index + 1, values[index + 1] - values[index], true);
      this.store(this.tails, index);
    }
  }

  private fillLevel(level: number): void {
    const { values, blocks } = this;
    const half = 1 << level;
    for (let middle = half; middle < blocks; middle += 2 * half) {
      for (let block = middle; block < Math.min(middle + half, blocks); block++) {
        if (block === middle) this.load(this.tails, block * BLOCK);
        else this.append(this.tails, block * BLOCK, values[block * BLOCK] - values[middle * BLOCK], true);
        this.store(this.spans, level * blocks + block);
      }
      for (let block = middle - 1; block >= middle - half; block--) {
        this.load(this.tails, block * BLOCK);
        const step = values[(block + 1) * BLOCK] - values[block * BLOCK];
        if (block + 1 < middle) this.append(this.spans, level * blocks + block + 1, step, true);
        this.store(this.spans, level * blocks + block);
      }
    }
  }

  private reset(weight: number, moment: number, scatter: number): void {
    this.weight = weight;
    this.moment = moment;
    this.scatter = scatter;
  }

  private join(weight: number, moment: number, scatter: number, withScatter: boolean): void {
    if (withScatter) this.scatter += scatter + joiningCost(moment / weight - this.offset, this.weight, weight);
    this.weight += weight;
    this.moment += moment;
  }

  /** Joins a stored run whose first value is `start` above this run's. */
  private append(runs: Float64Array, run: number, start: number, withScatter: boolean): void {
    const weight = runs[run * FIELDS];
    this.join(weight, runs[run * FIELDS + 1] + weight * start, runs[run * FIELDS + 2], withScatter);
  }

  private load(runs: Float64Array, run: number): void {
    this.reset(runs[run * FIELDS], runs[run * FIELDS + 1], runs[run * FIELDS + 2]);
  }

  private store(runs: Float64Array, run: number): void {
    runs[run * FIELDS] = this.weight;
    runs[run * FIELDS + 1] = this.moment;
    runs[run * FIELDS + 2] = this.scatter;
  }
}

/** What joining two runs whose means are `gap` apart adds to their scatter. */
export function joiningCost(gap: number, leftWeight: number, rightWeight: number): number {
  return gap * gap * leftWeight * (rightWeight / (leftWeight + rightWeight));
}
