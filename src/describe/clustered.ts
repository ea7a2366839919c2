// Rows in the clusters of a model.
import { runOptionsOf } from '../base/run-options.js';
import type { RunOptions } from '../base/types.js';
import { type Partition, partitionRows } from '../cluster/lloyd.js';
import { limitOption } from '../cluster/sizes/limits.js';
import { partitionByLabels } from '../cluster/sizes/partition.js';
import type { Data } from '../dataset/create.js';
import type { Contents } from '../dataset/dataset.js';
import { openSpace, type Space } from '../engine/space.js';
import type { Table } from '../engine/storage/table.js';
import { type ApplyOptions, spaceOptions, withConformed } from '../model/apply.js';
import { FittedKMeansModel, internalsOf, type KMeansModel } from '../model/model.js';
import type { ModelState } from '../model/state.js';

export interface Clustered {
  state: ModelState;
  /** Its table holds the rows as the model sees them, and at their own length. */
  contents: Contents;
  space: Space;
  partition: Partition;
}

/** A fit within size limits has labels of its own. They belong to these rows if they give the fit's cost. */
async function partitionOf(model: KMeansModel, space: Space, table: Table, run: RunOptions): Promise<Partition> {
  const { state, centers } = internalsOf(model);
  if (model instanceof FittedKMeansModel && limitOption(state.settings)) {
    const { rows, trainingCost } = model.summary;
    if (rows === table.shape.rows) {
      const labels = model.labels.filter((label) => label >= 0);
      const own = await partitionByLabels(space, centers, labels, run);
      if (Math.abs(own.cost - trainingCost) <= 1e-9 * trainingCost) return own;
      table.release(own.labels);
    }
  }
  return partitionRows(space, centers, run);
}

/** Lends the rows in the model's clusters. They need not be those that it was fitted to. */
export function withClustered<Result>(
  model: KMeansModel,
  data: Data,
  options: ApplyOptions,
  use: (clustered: Clustered) => Promise<Result>,
): Promise<Result> {
  const { state } = internalsOf(model);
  const run = runOptionsOf(options);
  // Conformed for cosine, a copy would be scaled to unit length where it lies, and its means lost.
  return withConformed({ ...state, distanceMeasure: 'euclidean' }, data, options, async (_, table, contents) => {
    const space = await openSpace(table, state.distanceMeasure, spaceOptions(contents, false, run));
    const partition = await partitionOf(model, space, table, run);
    try {
      return await use({ state, contents: { ...contents, table }, space, partition });
    } finally {
      table.release(partition.labels);
    }
  });
}
