// Passes that add up distances for each cluster, exactly.
import { ACCUMULATOR_BYTES, type ExactSums, mergeSums, openAccumulators } from '../../kernel/accumulators.js';
import { writeFloats } from '../../kernel/layout.js';
import { blockRowsFor, openSearch, searchBytes, ungrouped } from '../../kernel/search.js';
import { type Slot, type Task, WEIGHTS } from '../task.js';
import { defineTask, filterNanos, rowNanos, type View } from './define.js';

const BLOCK_ROWS = 4096;

interface CostRequest {
  values: Slot;
  centers: Float64Array;
  /** Without them, there is one centre. */
  labels?: Slot;
  ignoreWeights?: boolean;
}

/** For each cluster, the sum of weight × squared distance to its centre. */
export const costTask: Task<CostRequest, ExactSums> = defineTask({
  name: 'cost',
  plan: (_, shape) => ({ nanosPerRow: 3 + rowNanos(shape), blockRows: BLOCK_ROWS }),
  scratch: ({ centers }, { dimensions }) => ({
    centers: centers.byteLength,
    distances: BLOCK_ROWS * 8,
    costs: (centers.length / dimensions) * ACCUMULATOR_BYTES,
  }),
  run({ kernel, buffer, blocks, shape }, request, at, isFloat32): ExactSums {
    const k = request.centers.length / shape.dimensions;
    writeFloats(buffer, at.centers, request.centers);
    const readSums = openAccumulators(kernel, buffer, at.costs, k);
    for (const { address, rows } of blocks) {
      const labels = request.labels === undefined ? 0 : address(request.labels);
      kernel.measure(isFloat32, address(request.values), rows, shape.dimensions, at.centers, labels, at.distances);
      kernel.accumulate(at.distances, request.ignoreWeights ? 0 : address(WEIGHTS), labels, rows, at.costs);
    }
    return readSums();
  },
  merge: mergeSums,
});

interface SecondNearestRequest {
  view: View;
  centers: Float64Array;
  labels: Slot;
  /** With it, `centers` are the clusters' means. A cluster of no weight has a spread of Infinity. */
  silhouette?: { spreads: Float64Array; weights: Float64Array };
}

/**
 * Compares each row's own cluster with the nearest other, and gives 2k weighted sums. The first k are of squared
 * distance, and the rest of what more it would be to the second-nearest centre. With `silhouette`, the first k are of
 * distance, and the rest of the rows' silhouettes.
 */
export const secondNearestTask: Task<SecondNearestRequest, ExactSums> = defineTask({
  name: 'secondNearest',
  plan: ({ centers }, shape) => ({
    nanosPerRow: filterNanos(shape, centers.length / shape.dimensions) + 2 * rowNanos(shape),
    blockRows: blockRowsFor(shape.dimensions),
  }),
  scratch({ view, centers }, { dimensions }, kernel) {
    const k = centers.length / dimensions;
    return {
      search: searchBytes(kernel, ungrouped(view.frame, centers)),
      spreads: k * 8,
      weights: k * 8,
      own: blockRowsFor(dimensions) * 8,
      other: blockRowsFor(dimensions) * 8,
      sums: 2 * k * ACCUMULATOR_BYTES,
    };
  },
  run({ kernel, buffer, blocks, shape }, request, at, isFloat32): ExactSums {
    const { view, silhouette } = request;
    const k = request.centers.length / shape.dimensions;
    const centers = openSearch(kernel, buffer, at.search, ungrouped(view.frame, request.centers));
    writeFloats(buffer, at.spreads, silhouette?.spreads ?? new Float64Array(k));
    if (silhouette) writeFloats(buffer, at.weights, silhouette.weights);
    const readSums = openAccumulators(kernel, buffer, at.sums, 2 * k);
    for (const { address, rows: count } of blocks) {
      const [rows, labels, weights] = [address(view.values), address(request.labels), address(WEIGHTS)];
      kernel.measure(isFloat32, rows, count, shape.dimensions, centers, labels, at.own);
      kernel.secondNearest(isFloat32, at.search, rows, address(view.quantized), labels, count, at.spreads, at.other);
      if (silhouette) kernel.silhouetteTerms(at.own, at.other, labels, weights, count, at.spreads, at.weights);
      else kernel.subtract(at.other, at.own, count);
      kernel.accumulate(at.own, weights, labels, count, at.sums);
      kernel.accumulate(at.other, weights, labels, count, at.sums + k * ACCUMULATOR_BYTES);
    }
    return readSums();
  },
  merge: mergeSums,
});
