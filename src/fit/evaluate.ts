import { runOptionsOf } from '../base/run-options.js';
import type { RunOptions } from '../base/types.js';
import type { Partition } from '../cluster/lloyd.js';
import { type LabelScores, type OutcomeScores, scoreLabels, scoreOutcome } from '../cluster/scores/external.js';
import { type Scores, scorePartition, withPartition } from '../cluster/scores/internal.js';
import { type AnnotationOptions, type Annotations, annotationsOf } from '../dataset/annotations.js';
import type { Data } from '../dataset/create.js';
import type { Space } from '../engine/space.js';
import type { Table } from '../engine/storage/table.js';
import { type ApplyOptions, withConformed } from '../model/apply.js';
import { type FittedKMeansModel, internalsOf, type KMeansModel } from '../model/model.js';
import type { Summary } from '../model/summary.js';
import type { FitRequest } from './kmeans.js';
import { withFit } from './kmeans.js';

export type EvaluateOptions = ApplyOptions & AnnotationOptions;

/** The scores that need labels or an outcome are present only with them. They count rows, and take no weights. */
export interface Evaluation extends Scores, Partial<LabelScores>, Partial<OutcomeScores> {}

/** What `fit --json` prints. */
export interface ScoredFit extends Summary, Evaluation {}

async function scoreAgainst(
  { space, table }: { space: Space; table: Table },
  partition: Partition,
  { label, outcome }: Annotations,
  run: RunOptions,
): Promise<Evaluation> {
  const scores = await scorePartition(space, partition, run);
  if (!label && !outcome) return scores;
  const assignments = table.readIntegers(partition.labels);
  const k = partition.moments.sizes.length;
  return {
    ...scores,
    ...(label && scoreLabels(assignments, k, label)),
    ...(outcome && scoreOutcome(assignments, k, outcome)),
  };
}

/** Scores the clusters into which the model puts these rows, which need not be those that it was fitted to. */
export async function evaluate(model: KMeansModel, data: Data, options: EvaluateOptions = {}): Promise<Evaluation> {
  const { state, centers } = internalsOf(model);
  const run = runOptionsOf(options);
  return withConformed(state, data, options, (space, table, contents) => {
    const annotations = annotationsOf(data, { ...contents, table }, options);
    return withPartition(space, centers, run, (partition) =>
      scoreAgainst({ space, table }, partition, annotations, run),
    );
  });
}

async function withScores({ summary }: FittedKMeansModel, score: () => Promise<Evaluation>): Promise<ScoredFit> {
  const began = performance.now();
  const evaluation = await score();
  const { warnings, timings, ...rest } = summary;
  return { ...rest, ...evaluation, warnings, timings: { ...timings, score: performance.now() - began } };
}

/** The summary and scores of a model that was fitted to these rows earlier. */
export function scoreModel(model: FittedKMeansModel, data: Data, options: EvaluateOptions = {}): Promise<ScoredFit> {
  return withScores(model, () => evaluate(model, data, options));
}

/** A fit, scored by its own labels. That takes one more pass. */
export function fitAndScore(
  request: FitRequest,
  annotations: Annotations,
): Promise<{ model: FittedKMeansModel; fit: ScoredFit }> {
  const { contents, run } = request;
  return withFit(request, async (model, fit) => ({
    model,
    fit: await withScores(model, () =>
      scoreAgainst({ space: fit.space, table: contents.table }, fit, annotations, run),
    ),
  }));
}
