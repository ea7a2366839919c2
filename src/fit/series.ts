// Several fits to rows that are loaded and prepared once.
import { listSome } from '../base/columns.js';
import { silently } from '../base/run-options.js';
import type { ClusterOptions } from '../cluster/options.js';
import { resolveSettings } from '../cluster/options.js';
import { withPartition } from '../cluster/scores/internal.js';
import { type AnnotationOptions, annotationsOf } from '../dataset/annotations.js';
import type { Data } from '../dataset/create.js';
import { spreadLabels } from '../dataset/missing.js';
import { openSpace } from '../engine/space.js';
import { FittedKMeansModel, internalsOf, KMeansModel } from '../model/model.js';
import type { ModelState } from '../model/state.js';
import type { Summary } from '../model/summary.js';
import { fitAndScore, type ScoredFit } from './evaluate.js';
import { ignoredOptions } from './ignored-options.js';
import type { FitRequest } from './kmeans.js';
import { withFit } from './kmeans.js';
import type { KMeansOptions } from './options.js';
import { withContents } from './rows.js';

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
export async function withSeries<Result>(
  data: Data,
  options: KMeansOptions & AnnotationOptions,
  use: (series: Series) => Promise<Result>,
): Promise<Result> {
  return withContents(data, options, (contents) => {
    const annotations = annotationsOf(data, contents, options);
    const [run, notices] = [silently(options), ignoredOptions(options, contents)];
    const requestFor = (changes: ClusterOptions): FitRequest => ({
      contents,
      settings: resolveSettings({ ...options, ...changes }),
      run,
      notices,
    });
    return use({
      async run(changes) {
        const { model, fit } = await fitAndScore(requestFor(changes), annotations);
        return { fit, state: internalsOf(model).state, summary: model.summary };
      },
      cost: (changes) => withFit(requestFor(changes), ({ summary }) => summary.trainingCost),
      async modelOf({ state, summary }) {
        const { table } = contents;
        const space = await openSpace(table, state.distanceMeasure, run);
        const { centers } = internalsOf(new KMeansModel(state));
        const kept = await withPartition(space, centers, run, ({ labels }) => table.readIntegers(labels));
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
