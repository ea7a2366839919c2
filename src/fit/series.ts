// Several fits to rows that are loaded and prepared once.
import { listSome } from '../base/columns.js';
import type { RunOptions } from '../base/types.js';
import type { ClusterOptions } from '../cluster/options.js';
import { type AnnotationOptions, annotationsOf } from '../dataset/annotations.js';
import type { Data } from '../dataset/create.js';
import { contentsOf } from '../dataset/dataset.js';
import { spreadLabels } from '../dataset/missing.js';
import { FittedKMeansModel, internalsOf, KMeansModel } from '../model/model.js';
import type { ModelState } from '../model/state.js';
import type { Summary } from '../model/summary.js';
import { type ScoredFit, scoreFit } from './evaluate.js';
import { type KMeansOptions, kmeans, withDataset } from './kmeans.js';

/** A fit without its labels, which for every k of a long sweep would outweigh the rows. */
export interface Run {
  fit: ScoredFit;
  state: ModelState;
  summary: Summary;
}

export interface Series {
  run(changes: ClusterOptions): Promise<Run>;
  /** The cost of a fit that is only for comparison. */
  cost(changes: ClusterOptions): Promise<number>;
  /** The model that `kmeans` would have returned. */
  modelOf(run: Run): Promise<FittedKMeansModel>;
}

/** Progress counts fits, so the stages within each are not reported. */
export function silently({ threads, signal }: RunOptions): RunOptions {
  return { threads, signal };
}

export async function withSeries<Result>(
  data: Data,
  options: KMeansOptions & AnnotationOptions,
  use: (series: Series) => Promise<Result>,
): Promise<Result> {
  return withDataset(data, options, (dataset) => {
    const contents = contentsOf(dataset);
    const annotations = annotationsOf(data, contents, options);
    // The data set has its weights by now, and naming them again would copy it for each fit.
    const fitOnce = (changes: ClusterOptions): Promise<FittedKMeansModel> =>
      kmeans(dataset, { ...options, weights: undefined, onProgress: undefined, ...changes });
    return use({
      async run(changes) {
        const model = await fitOnce(changes);
        const fit = await scoreFit(model, dataset, silently(options), annotations);
        return { fit, state: internalsOf(model).state, summary: model.summary };
      },
      cost: async (changes) => (await fitOnce(changes)).summary.trainingCost,
      async modelOf({ state, summary }) {
        const kept = await new KMeansModel(state).transform(dataset, silently(options));
        return new FittedKMeansModel(state, spreadLabels(kept, data, contents), summary);
      },
    });
  });
}

/** Each warning once. One that only some of the fits gave starts with their names. */
export function mergeWarnings<Fit extends ScoredFit>(fits: Fit[], noun: string, name: (fit: Fit) => string): string[] {
  const givers = new Map<string, string[]>();
  for (const fit of fits) {
    for (const warning of new Set(fit.warnings)) {
      if (!givers.has(warning)) givers.set(warning, []);
      givers.get(warning)?.push(name(fit));
    }
  }
  return Array.from(givers, ([warning, names]) =>
    names.length === fits.length ? warning : `${noun} ${listSome(names)}: ${warning}`,
  );
}
