import { runOptionsOf } from '../base/run-options.js';
import type { RunOptions } from '../base/types.js';
import { type LabelScores, type OutcomeScores, scoreLabels, scoreOutcome } from '../cluster/scores/external.js';
import { type Scores, scorePartition } from '../cluster/scores/internal.js';
import { type AnnotationOptions, type Annotations, annotationsOf } from '../dataset/annotations.js';
import type { Data } from '../dataset/create.js';
import { type Clustered, withClustered } from '../describe/clustered.js';
import { type DescribeOptions, describeClusters } from '../describe/describe.js';
import type { StabilityOptions } from '../describe/options.js';
import type { Description } from '../describe/types.js';
import type { ApplyOptions } from '../model/apply.js';
import { type FittedKMeansModel, internalsOf, type KMeansModel } from '../model/model.js';
import type { Summary } from '../model/summary.js';
import type { FitRequest } from './kmeans.js';
import { withFit } from './kmeans.js';

export type EvaluateOptions = ApplyOptions & AnnotationOptions;

/** The scores that need labels or an outcome are present only with them. They count rows, and take no weights. */
export interface Evaluation extends Scores, Partial<LabelScores>, Partial<OutcomeScores> {}

export interface ScoredFit extends Summary, Evaluation {}

/** What `fit --json` prints. */
export interface DescribedFit extends ScoredFit, Description {}

function scoreAgainst({ contents, partition }: Clustered, { label, outcome }: Annotations): Partial<Evaluation> {
  if (!label && !outcome) return {};
  const assignments = contents.table.readIntegers(partition.labels);
  const k = partition.moments.sizes.length;
  return { ...(label && scoreLabels(assignments, k, label)), ...(outcome && scoreOutcome(assignments, k, outcome)) };
}

/** Scores the clusters into which the model puts these rows, which need not be those that it was fitted to. */
export async function evaluate(model: KMeansModel, data: Data, options: EvaluateOptions = {}): Promise<Evaluation> {
  return withClustered(model, data, options, async (clustered) => {
    const annotations = annotationsOf(data, clustered.contents, options);
    const { scores } = await scorePartition(clustered.space, clustered.partition, runOptionsOf(options));
    return { ...scores, ...scoreAgainst(clustered, annotations) };
  });
}

async function scoreAndDescribe(
  { summary: { warnings, timings, ...summary } }: FittedKMeansModel,
  clustered: Clustered,
  annotations: Annotations,
  options: RunOptions & StabilityOptions,
): Promise<DescribedFit> {
  const began = performance.now();
  const detail = await scorePartition(clustered.space, clustered.partition, runOptionsOf(options));
  const evaluation = { ...detail.scores, ...scoreAgainst(clustered, annotations) };
  const scored = performance.now();
  const description = await describeClusters(clustered, detail, annotations, options);
  const times = { ...timings, score: scored - began, describe: performance.now() - scored };
  return { ...summary, ...evaluation, ...description, warnings, timings: times };
}

/** The summary, scores and description of a model that was fitted to these rows earlier. */
export function scoreModel(model: FittedKMeansModel, data: Data, options: DescribeOptions = {}): Promise<DescribedFit> {
  return withClustered(model, data, options, (clustered) =>
    scoreAndDescribe(model, clustered, annotationsOf(data, clustered.contents, options), options),
  );
}

/** A fit, scored and described by its own labels. */
export function fitAndScore(
  request: FitRequest & StabilityOptions,
  annotations: Annotations,
): Promise<{ model: FittedKMeansModel; fit: DescribedFit }> {
  const { contents, run, stability } = request;
  return withFit(request, async (model, partition) => {
    const clustered = { state: internalsOf(model).state, contents, space: partition.space, partition };
    return { model, fit: await scoreAndDescribe(model, clustered, annotations, { ...run, stability }) };
  });
}
