import type { Message } from '../base/message.js';
import { wordAll } from '../base/message.js';
import { seedForJson } from '../base/random.js';
import { runOptionsOf } from '../base/run-options.js';
import type { RunOptions } from '../base/types.js';
import { splitCenters } from '../cluster/centers.js';
import { type Fit, fitClusters } from '../cluster/fit.js';
import { resolveSettings, type Settings } from '../cluster/options.js';
import type { Data } from '../dataset/create.js';
import type { Contents } from '../dataset/dataset.js';
import { spreadLabels } from '../dataset/missing.js';
import { type Arrangement, resolveArrangement } from '../describe/options.js';
import { findSortKey, sortFit } from '../describe/sort.js';
import { rawCenters } from '../features/apply.js';
import { spaceOptions } from '../model/apply.js';
import { FittedKMeansModel } from '../model/model.js';
import type { ModelState } from '../model/state.js';
import type { Summary } from '../model/summary.js';
import { ignoredOptions } from './ignored-options.js';
import type { KMeansOptions } from './options.js';
import { settingsFor, withContents } from './rows.js';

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
    warnings: wordAll([...contents.warnings, ...(scaleWarning && !preparation ? [scaleWarning] : []), ...fit.warnings]),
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
    text: contents.text,
    rawColumns: contents.rawColumns,
    settings,
  };
}

export interface FitRequest {
  contents: Contents;
  settings: Settings;
  run: RunOptions;
  arrangement?: Arrangement;
  /** Said before the data's own warnings. */
  notices?: Message[];
  /** Nothing will read the rows after this fit, so it may overwrite them. */
  inPlace?: boolean;
  /** The caller's data, whose dropped rows then get a label of −1. */
  data?: Data;
}

/** Throws for options that no rows could make right. */
export function checkFit(options: KMeansOptions): Settings {
  const settings = resolveSettings(options);
  resolveArrangement(options, settings.k);
  return settings;
}

export function requestFor(contents: Contents, options: KMeansOptions): FitRequest {
  const settings = settingsFor(options, contents);
  return {
    contents,
    settings,
    run: runOptionsOf(options),
    arrangement: resolveArrangement(options, settings.k),
    notices: ignoredOptions(options, contents),
  };
}

/** Fits a model, and lends it together with the fit, whose labels still lie beside the rows. */
export async function withFit<Result>(
  { contents, settings, run, arrangement = {}, notices = [], inPlace = false, data }: FitRequest,
  use: (model: FittedKMeansModel, fit: Fit) => Result | Promise<Result>,
): Promise<Result> {
  const { table } = contents;
  const { sortClusters, names } = arrangement;
  const sortKey = sortClusters === undefined ? undefined : findSortKey(sortClusters, contents);
  // Spark's seeding, and the mean of a column, need the rows at their own length.
  let fit = await fitClusters(table, settings, spaceOptions(contents, inPlace && !settings.compat && !sortKey, run));
  try {
    if (sortKey) fit = await sortFit(fit, sortKey, { contents, settings }, run);
    const state = { ...stateOfFit(fit, settings, contents), names: names?.slice(0, fit.errors.length) };
    const kept = table.readIntegers(fit.labels);
    const labels = data ? spreadLabels(kept, data, contents) : kept;
    const summary = summarize(fit, settings, { ...contents, warnings: [...notices, ...contents.warnings] });
    return await use(new FittedKMeansModel(state, labels, summary), fit);
  } finally {
    table.release(fit.labels);
  }
}

/** Clusters rows. The same rows, options and seed give the same bits on any number of threads. */
export async function kmeans(data: Data, options: KMeansOptions): Promise<FittedKMeansModel> {
  checkFit(options ?? {});
  return withContents(data, options, (contents, inPlace) =>
    withFit({ ...requestFor(contents, options), inPlace, data }, (model) => model),
  );
}
