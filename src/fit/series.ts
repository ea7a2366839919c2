// Several fits to rows that are loaded and prepared once.
import { listSome } from '../base/columns.js';
import type { ClusterOptions } from '../cluster/options.js';
import { type AnnotationOptions, annotationsOf } from '../dataset/annotations.js';
import type { Data } from '../dataset/create.js';
import type { Contents } from '../dataset/dataset.js';
import { spreadLabels } from '../dataset/missing.js';
import type { StabilityOptions } from '../describe/options.js';
import { measureStability } from '../describe/stability.js';
import { FittedKMeansModel, internalsOf } from '../model/model.js';
import type { ModelState } from '../model/state.js';
import type { Summary } from '../model/summary.js';
import { type DescribedFit, fitAndScore, type ScoredFit } from './evaluate.js';
import { type FitRequest, requestFor, withFit } from './kmeans.js';
import type { KMeansOptions } from './options.js';
import { withContents } from './rows.js';

export interface SeriesOptions extends KMeansOptions, AnnotationOptions, StabilityOptions {}

export interface Run {
  fit: DescribedFit;
  state: ModelState;
  summary: Summary;
  changes: ClusterOptions;
  /** Absent once those of all the runs would take too much room. */
  labels?: Uint8Array | Int32Array;
}

export interface Series {
  contents: Contents;
  run(changes: ClusterOptions): Promise<Run>;
  /** The cost of a fit that is only for comparison. */
  cost(changes: ClusterOptions): Promise<number>;
  /** The model that `kmeans` would have returned. The run's fit gains `stability` if that was asked for. */
  keep(run: Run): Promise<FittedKMeansModel>;
}

const MAX_LABEL_BYTES = 2 ** 27;

/** Progress counts fits, so the stages within each are not reported. */
export async function withSeries<Result>(
  data: Data,
  options: SeriesOptions,
  use: (series: Series) => Promise<Result>,
): Promise<Result> {
  return withContents(data, options, (contents) => {
    const annotations = annotationsOf(data, contents, options);
    const request = (changes: ClusterOptions): FitRequest =>
      requestFor(contents, { ...options, ...changes, onProgress: undefined });
    let labelBytes = 0;
    return use({
      contents,
      async run(changes) {
        const { model, fit } = await fitAndScore(request(changes), annotations);
        const run = { fit, state: internalsOf(model).state, summary: model.summary, changes };
        const labels = fit.k <= 256 ? new Uint8Array(model.labels) : model.labels;
        labelBytes += labels.byteLength;
        return labelBytes > MAX_LABEL_BYTES ? run : { ...run, labels };
      },
      cost: (changes) => withFit(request(changes), ({ summary }) => summary.trainingCost),
      async keep({ fit, state, summary, changes, labels: held }) {
        // Under size limits the labels do not follow from the centres, but the same fit gives them again.
        const labels = held ? new Int32Array(held) : await withFit(request(changes), (model) => model.labels);
        if (options.stability) fit.stability = await measureStability(contents.table, labels, state, options);
        return new FittedKMeansModel(state, spreadLabels(labels, data, contents), summary);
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
