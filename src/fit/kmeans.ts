import { range } from '../base/lists.js';
import { seedForJson } from '../base/random.js';
import { splitCenters } from '../cluster/centers.js';
import { type Fit, fitClusters } from '../cluster/fit.js';
import { type ClusterOptions, resolveSettings, type Settings } from '../cluster/options.js';
import { keepPartition } from '../cluster/scores/internal.js';
import { naturalPrecision, toWeights } from '../dataset/arrays.js';
import { checked, checkPrecision, contentsOfRows, type Data, type DatasetOptions } from '../dataset/create.js';
import { type Contents, contentsOf, Dataset } from '../dataset/dataset.js';
import { spreadLabels } from '../dataset/missing.js';
import { copyTable } from '../engine/storage/copy.js';
import { rawCenters } from '../features/apply.js';
import { inputPrecision, type PrepareOptions, wantsPreparation } from '../features/options.js';
import { needsPreparing, prepareContents } from '../features/prepare.js';
import { spaceOptions } from '../model/apply.js';
import { FittedKMeansModel } from '../model/model.js';
import type { ModelState } from '../model/state.js';
import type { Summary } from '../model/summary.js';
import { ignoredOptions } from './ignored-options.js';

export interface KMeansOptions extends ClusterOptions, DatasetOptions, PrepareOptions {}

/** A data set's own contents if the options ask for no change to them, and otherwise a changed copy. */
async function contentsToFit(data: Data, options: KMeansOptions): Promise<Contents> {
  if (!(data instanceof Dataset)) {
    const precision = checkPrecision(options.precision ?? naturalPrecision(data));
    const prepares = wantsPreparation(options);
    const contents = await contentsOfRows(data, { ...options, precision: inputPrecision({ ...options, precision }) });
    return prepares ? prepareContents(await checked(contents, options), { ...options, precision }) : contents;
  }
  const contents = contentsOf(data);
  const precision = checkPrecision(options.precision ?? data.precision);
  const weights = toWeights(options.weights, data.rows);
  const prepares = needsPreparing(contents, options);
  if (!prepares && !weights && precision === data.precision) return contents;
  const copy = {
    columns: range(data.dimensions),
    weights,
    precision: (prepares && inputPrecision({ ...options, precision })) || precision,
  };
  return prepareContents(
    { ...contents, table: await copyTable(contents.table, copy, options) },
    { ...options, precision },
  );
}

/** Lends the data as the options would have it clustered, so that several fits can share one copy. */
export async function withDataset<Result>(
  data: Data,
  options: KMeansOptions,
  use: (dataset: Dataset) => Promise<Result>,
): Promise<Result> {
  const contents = await contentsToFit(data, options);
  if (data instanceof Dataset && contents === contentsOf(data)) return use(data);
  const copy = new Dataset(contents);
  try {
    return await use(copy);
  } finally {
    copy.dispose();
  }
}

function summarize(fit: Fit, settings: Settings, contents: Omit<Contents, 'table'>): Summary {
  const { rows, dimensions } = fit.space.shape;
  const { preparation, scaleWarning } = contents;
  const clusterCenters = splitCenters(fit.clusterCenters, dimensions);
  return {
    k: clusterCenters.length,
    rows,
    droppedRows: contents.droppedRows,
    columns: contents.columns.slice(),
    seed: seedForJson(settings.seed),
    clusterCenters,
    initialCenters: splitCenters(fit.start.unscaled ?? fit.start.centers, dimensions),
    rawCenters: preparation ? rawCenters(preparation, clusterCenters) : splitCenters(fit.clusterCenters, dimensions),
    clusterSizes: fit.moments.sizes.slice(),
    trainingCost: fit.trainingCost,
    meanCost: fit.trainingCost / fit.totalWeight,
    costHistory: fit.costHistory,
    numIter: fit.costHistory.length,
    converged: fit.stopReason !== 'maxIter',
    stopReason: fit.stopReason,
    start: fit.start.method,
    warnings: [...contents.warnings, ...(scaleWarning && !preparation ? [scaleWarning] : []), ...fit.warnings],
    timings: { ...contents.timings, ...fit.timings },
  };
}

function stateOfFit(fit: Fit, { initialCenters: _, ...settings }: Settings, contents: Contents): ModelState {
  const { columns, named, preparation, imputation } = contents;
  const { dimensions, precision } = fit.space.shape;
  const clusterCenters = splitCenters(fit.clusterCenters, dimensions);
  return {
    clusterCenters,
    columns,
    named,
    distanceMeasure: settings.distanceMeasure,
    precision,
    preparation,
    imputation,
    settings,
  };
}

/** Clusters rows. The same rows, options and seed give the same bits on any number of threads. */
export async function kmeans(data: Data, options: KMeansOptions): Promise<FittedKMeansModel> {
  const settings = resolveSettings(options ?? {});
  return withDataset(data, options, async (dataset) => {
    const contents = contentsOf(dataset);
    const { table } = contents;
    // Spark's seeding needs the rows at their own length.
    const fit = await fitClusters(
      table,
      settings,
      spaceOptions(contents, dataset !== data && !settings.compat, options),
    );
    const labels = spreadLabels(table.readIntegers(fit.labels), data, contents);
    keepPartition(fit.space, fit);
    const warnings = [...ignoredOptions(options, contents), ...contents.warnings];
    return new FittedKMeansModel(
      stateOfFit(fit, settings, contents),
      labels,
      summarize(fit, settings, { ...contents, warnings }),
    );
  });
}
