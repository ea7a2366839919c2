// What the clusters are, and whether they are real.

import { rowsByCode } from '../base/buckets.js';
import { range, sum } from '../base/lists.js';
import { checkOption } from '../base/options.js';
import { runOptionsOf, silently } from '../base/run-options.js';
import type { RunOptions } from '../base/types.js';
import { makeUnit, squaredDistance } from '../cluster/centers.js';
import { type ScoreDetail, scorePartition } from '../cluster/scores/internal.js';
import { type Silhouette, standardSilhouette } from '../cluster/scores/silhouette.js';
import { type AnnotationOptions, type Annotations, annotationsOf } from '../dataset/annotations.js';
import type { Data } from '../dataset/create.js';
import { supplied, textSupport } from '../dataset/text.js';
import type { Shape } from '../engine/task.js';
import type { ApplyOptions } from '../model/apply.js';
import type { KMeansModel } from '../model/model.js';
import { describeCategory } from './categories.js';
import { type Clustered, withClustered } from './clustered.js';
import { type ColumnFacts, describeColumns } from './columns.js';
import { findDistinctGroups } from './gaps/groups.js';
import { DESCRIBE_OPTIONS, type StabilityOptions } from './options.js';
import { findExtremes, inputRowsOf, renumberRows, rowsToQuote } from './rows.js';
import { drawRows, type Sample, sampleClusters } from './sample.js';
import { measureStability } from './stability.js';
import type { ClusterDescription, Description } from './types.js';
import { type Facts, likeness, phrasesFor } from './words.js';

export interface DescribeOptions extends ApplyOptions, AnnotationOptions, StabilityOptions {}

/** Up to this many rows, every pair of them is measured. */
const EXACT_ROWS = 10_000;
/** Beyond that, the rows of a sample; wide rows cost more to compare, and so give fewer. */
const [SAMPLED_ROWS, SAMPLED_WIDE_ROWS, WIDE] = [3000, 1500, 100];
const QUOTED_ROWS = 200;

/** Every cluster gives 200 rows if there are up to 50 of them, and fewer if there are more. */
function sampleSize({ rows, dimensions }: Shape, k: number): { rows: number; least: number } {
  const least = Math.max(Math.min(200, EXACT_ROWS / k), Math.min(20, (4 * EXACT_ROWS) / k), 3);
  const sampled = dimensions < WIDE ? SAMPLED_ROWS : SAMPLED_WIDE_ROWS;
  return { rows: rows <= EXACT_ROWS ? rows : sampled, least: Math.ceil(least) };
}

/** 1 − cos is already linear in the means, so under cosine the silhouette of all the rows is at hand. */
async function silhouetteOf(
  { space, partition: { moments } }: Clustered,
  { scores, silhouetteSums }: ScoreDetail,
  sample: Sample,
  run: RunOptions,
): Promise<Silhouette | undefined> {
  if (!silhouetteSums) return undefined;
  if (space.distanceMeasure === 'euclidean') return standardSilhouette(sample, run);
  const byCluster = moments.members.map((count, at) => (count > 0 ? silhouetteSums[at] / moments.weights[at] : null));
  return { overall: scores.silhouette as number, error: 0, byCluster };
}

/** A cluster's squared distances to any point are those to its mean, plus weight × |mean − point|². */
function explainedVariance({ space, partition: { moments, errors } }: Clustered, { within }: ScoreDetail): number {
  const { dimensions } = space.shape;
  const { means, weights } = moments;
  const used = range(weights.length).filter((cluster) => weights[cluster] > 0);
  const weight = sum(weights);
  const middle = new Float64Array(dimensions).map((_, column) => {
    const origin = means[used[0] * dimensions + column];
    let offset = 0;
    for (const at of used) offset += (means[at * dimensions + column] - origin) * (weights[at] / weight);
    return origin + offset;
  });
  // Directions that cancel are equally far from every centre.
  if (space.distanceMeasure === 'cosine' && !makeUnit(middle)) middle[0] = 1;
  const total = sum(used.map((at) => within[at] + weights[at] * squaredDistance(means, at, middle, 0, dimensions)));
  const explained = total > space.noise * weight ? 1 - sum(errors) / total : 0;
  return Math.abs(explained) < 1e-14 ? 0 : explained;
}

function byColumn<Value>(
  columns: ColumnFacts[],
  pick: (facts: ColumnFacts) => Value | undefined,
): Record<string, Value> {
  const entries = columns.map((facts) => [facts.name, pick(facts)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

function profileOf(
  { columns, categories, rowShares }: Facts,
  cluster: number,
): Pick<ClusterDescription, 'means' | 'medians' | 'shares' | 'categories'> {
  const own = (values?: number[]): number | null | undefined =>
    values && (rowShares[cluster] > 0 ? values[cluster] : null);
  return {
    means: byColumn(columns, ({ means }) => own(means)),
    medians: byColumn(columns, ({ medians }) => own(medians)),
    shares: byColumn(columns, ({ shares }) => shares && shares[cluster] + 0),
    categories: Object.fromEntries(
      categories.map(({ name, clusters }) => [
        name,
        clusters[cluster].common.map(({ value, share }) => ({ value, share })),
      ]),
    ),
  };
}

function addWords(clusters: ClusterDescription[], facts: Facts): void {
  for (const [at, cluster] of clusters.entries()) {
    const share = facts.rowShares[at];
    const phrases = share > 0 && share < 1 ? phrasesFor(facts, at) : [share > 0 ? 'all the rows' : 'no rows'];
    if (phrases.length === 0) phrases.push(rowsToQuote.has(cluster) ? likeness(cluster.typical) : 'near the average');
    cluster.description = phrases.join('; ');
  }
}

/** It goes by the partition's own labels. */
export async function describeClusters(
  clustered: Clustered,
  detail: ScoreDetail,
  { label }: Annotations,
  options: RunOptions & StabilityOptions,
): Promise<Description> {
  const { state, contents, space, partition } = clustered;
  const { sizes, weights } = partition.moments;
  const run = silently(options);
  const labels = contents.table.readIntegers(partition.labels);
  const members = rowsByCode(labels, sizes.length);
  const size = sampleSize(space.shape, sizes.length);
  const { sparse } = space.engine;
  const study = async (sample: Sample, centers: Float64Array) => ({
    silhouette: await silhouetteOf(clustered, detail, sample, run),
    distinctGroups: await findDistinctGroups(sample, centers, run),
    columns: sparse ? [] : await describeColumns(clustered, sample, members, run),
  });
  const { silhouette, distinctGroups, columns } = await (sparse?.withSample(clustered, members, size, run, study) ??
    study(await sampleClusters(space.engine, members, { values: space.view.values, ...size }, run), partition.centers));
  const { typical, outliers } = await findExtremes(clustered, labels, run);
  const categories = [...(contents.categories ?? []), ...(label ? [label] : [])];
  const total = sum(weights);
  const facts = {
    columns,
    categories: categories.map((each) => describeCategory(each, members)),
    rowShares: Array.from(weights, (weight) => weight / total),
  };
  const hasVector = sparse || columns.some(({ medians }) => !medians);
  const clusters = sizes.map((rows, at) => {
    const cost = partition.errors[at] * space.costScale;
    const meanCost = cost / weights[at];
    const cluster: ClusterDescription = {
      name: state.names?.[at] ?? null,
      size: rows,
      cost,
      spread: weights[at] > 0 ? (space.distanceMeasure === 'cosine' ? meanCost : Math.sqrt(meanCost)) : null,
      standardSilhouette: silhouette?.byCluster[at] ?? null,
      description: '',
      ...profileOf(facts, at),
      typical: typical[at],
    };
    if (hasVector)
      rowsToQuote.set(
        cluster,
        drawRows(members[at], Math.min(QUOTED_ROWS, size.least)).map((row) => ({ row })),
      );
    return cluster;
  });
  const description: Description = {
    clusters,
    outliers,
    standardSilhouette: silhouette?.overall ?? null,
    standardSilhouetteError: silhouette?.error ?? null,
    explainedVariance: explainedVariance(clustered, detail),
    distinctGroups,
  };
  renumberRows(description, (rows) => inputRowsOf(contents.keptRows, rows));
  addWords(clusters, facts);
  if (state.text) textSupport().addTerms(clusters, state.columns, partition.moments);
  else await sparse?.addColumns(clustered, clusters, run);
  if (options.stability) description.stability = await measureStability(contents.table, labels, state, options);
  return description;
}

/**
 * Describes the clusters into which the model puts these rows, which need not be those that it was fitted to. A fit
 * within size limits keeps its own labels for its own rows.
 */
export async function describe(model: KMeansModel, data: Data, options: DescribeOptions = {}): Promise<Description> {
  checkOption('stability', DESCRIBE_OPTIONS.stability.kind, options.stability ?? false);
  return withClustered(model, data, options, async (clustered) => {
    const annotations = annotationsOf(data, clustered.contents, options);
    const detail = await scorePartition(clustered.space, clustered.partition, runOptionsOf(options));
    const description = await describeClusters(clustered, detail, annotations, options);
    await supplied.text?.addCaptions([description], data, clustered.contents, options);
    return description;
  });
}
