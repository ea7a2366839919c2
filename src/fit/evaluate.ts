import { type LabelScores, type OutcomeScores, scoreLabels, scoreOutcome } from '../cluster/scores/external.js';
import { type Scores, scorePartition, withPartition } from '../cluster/scores/internal.js';
import { type AnnotationOptions, type Annotations, annotationsOf } from '../dataset/annotations.js';
import type { Data } from '../dataset/create.js';
import { type ApplyOptions, withConformed } from '../model/apply.js';
import { type FittedKMeansModel, internalsOf, type KMeansModel } from '../model/model.js';
import type { Summary } from '../model/summary.js';

export type EvaluateOptions = ApplyOptions & AnnotationOptions;

/** The scores that need labels or an outcome are present only with them. They count rows, and take no weights. */
export interface Evaluation extends Scores, Partial<LabelScores>, Partial<OutcomeScores> {}

/** What `fit --json` prints. */
export interface ScoredFit extends Summary, Evaluation {}

/** Scores the clusters into which the model puts these rows, which need not be those that it was fitted to. */
export async function evaluate(model: KMeansModel, data: Data, options: EvaluateOptions = {}): Promise<Evaluation> {
  return evaluateAgainst(model, data, options);
}

function evaluateAgainst(
  model: KMeansModel,
  data: Data,
  options: EvaluateOptions,
  annotations?: Annotations,
): Promise<Evaluation> {
  const { state, centers } = internalsOf(model);
  return withConformed(state, data, options, (space, table, contents) => {
    const { label, outcome } = annotations ?? annotationsOf(data, { ...contents, table }, options);
    return withPartition(space, centers, options, async (partition) => {
      const scores = await scorePartition(space, partition, options);
      if (!label && !outcome) return scores;
      const assignments = table.readIntegers(partition.labels);
      return {
        ...scores,
        ...(label && scoreLabels(assignments, model.k, label)),
        ...(outcome && scoreOutcome(assignments, model.k, outcome)),
      };
    });
  });
}

/** A fit's summary with its scores on the rows that it was fitted to. Straight after the fit, that takes one pass. */
export async function scoreFit(
  model: FittedKMeansModel,
  data: Data,
  options: EvaluateOptions = {},
  annotations?: Annotations,
): Promise<ScoredFit> {
  const began = performance.now();
  const evaluation = await evaluateAgainst(model, data, options, annotations);
  const { warnings, timings, ...summary } = model.summary;
  return { ...summary, ...evaluation, warnings, timings: { ...timings, score: performance.now() - began } };
}
