// Passes that draw rows by their cost. Draws are keyed by row number, so no division of the rows changes them.
import { type RandomKey, uniformAt } from '../../base/random.js';
import { defineTask, rowNanos } from '../../engine/passes/define.js';
import { type Plan, type Shape, type Slice, type Slot, type Task, WEIGHTS } from '../../engine/task.js';
import { type Layout, writeFloats } from '../../kernel/layout.js';
import { type Candidates, PrioritySampler } from './priority-sample.js';

const BLOCK_ROWS = 4096;

type Scratch = 'centers' | 'distances';

interface DrawRequest {
  values: Slot;
  centers: Float64Array;
  labels: Slot;
  key: RandomKey;
}

interface ImportanceRequest extends DrawRequest {
  size: number;
  clusterWeights: Float64Array;
}

interface MeasuredBlock {
  firstRow: number;
  /** Squared, to each row's own centre. */
  distances: Float64Array;
  labels: Int32Array;
  weights?: Float64Array;
}

const plan = (_: DrawRequest, shape: Shape): Plan => ({ nanosPerRow: 6 + rowNanos(shape), blockRows: BLOCK_ROWS });

const scratch = ({ centers }: DrawRequest): Record<Scratch, number> => ({
  centers: centers.byteLength,
  distances: BLOCK_ROWS * 8,
});

function* measured(
  { kernel, buffer, blocks, shape }: Slice,
  { values, centers, labels }: DrawRequest,
  at: Layout<Scratch>,
  isFloat32: boolean,
): Generator<MeasuredBlock> {
  writeFloats(buffer, at.centers, centers);
  for (const { address, rows, firstRow } of blocks) {
    kernel.measure(isFloat32, address(values), rows, shape.dimensions, at.centers, address(labels), at.distances);
    yield {
      firstRow,
      distances: new Float64Array(buffer, at.distances, rows),
      labels: new Int32Array(buffer, address(labels), rows),
      weights: shape.weighted ? new Float64Array(buffer, address(WEIGHTS), rows) : undefined,
    };
  }
}

function mergeSamples(left: Candidates, right: Candidates, { size }: { size: number }): Candidates {
  return PrioritySampler.open(size).enterAll(left).enterAll(right).finish();
}

/** Draws rows by weight alone. */
export const pilotTask: Task<{ size: number; key: RandomKey }, Candidates> = {
  name: 'pilot',
  plan: () => ({ nanosPerRow: 4 }),
  run({ buffer, blocks, shape }, { size, key }) {
    const sampler = PrioritySampler.open(size);
    for (const { address, rows, firstRow } of blocks) {
      const weights = shape.weighted ? new Float64Array(buffer, address(WEIGHTS), rows) : undefined;
      for (let row = 0; row < rows; row++) {
        sampler.enter(firstRow + row, uniformAt(key, firstRow + row) / (weights ? weights[row] : 1), Infinity);
      }
    }
    return sampler.finish();
  },
  merge: mergeSamples,
};

/** Draws rows by each row's share of its cluster's weight, and by its cost. */
export const importanceTask: Task<ImportanceRequest, Candidates> = defineTask<ImportanceRequest, Candidates, Scratch>({
  name: 'importance',
  plan,
  scratch,
  run(slice, request, at, isFloat32): Candidates {
    const { size, clusterWeights, key } = request;
    const sampler = PrioritySampler.open(size);
    for (const { firstRow, distances, labels, weights } of measured(slice, request, at, isFloat32)) {
      for (let row = 0; row < labels.length; row++) {
        const rank = uniformAt(key, firstRow + row) / (weights ? weights[row] : 1);
        sampler.enter(firstRow + row, rank * clusterWeights[labels[row]], rank / distances[row]);
      }
    }
    return sampler.finish();
  },
  merge: mergeSamples,
});
