import { rowsByCode } from '../base/buckets.js';
import { listSome, quoted } from '../base/columns.js';
import { WasmeansError } from '../base/error.js';
import { range } from '../base/lists.js';
import { plural } from '../base/text.js';
import { arrayType, type RunOptions } from '../base/types.js';
import { resolveSettings } from '../cluster/options.js';
import { type AnnotationOptions, type Annotations, annotationsOf, type Classes } from '../dataset/annotations.js';
import { checked, type Data } from '../dataset/create.js';
import { type Categories, type Contents, contentsOf, Dataset } from '../dataset/dataset.js';
import { spreadLabels } from '../dataset/missing.js';
import { invalidData } from '../engine/passes/check-rows.js';
import { type Fill, fillTable } from '../engine/storage/copy.js';
import type { Table } from '../engine/storage/table.js';
import { VALUES, WEIGHTS } from '../engine/task.js';
import { inputPrecision } from '../features/options.js';
import { type FittedKMeansModel, internalsOf } from '../model/model.js';
import { type ScoredFit, scoreFit } from './evaluate.js';
import { fittingOptions, ignoredOptions } from './ignored-options.js';
import { type KMeansOptions, kmeans, withDataset } from './kmeans.js';
import { mergeWarnings, silently } from './series.js';

export interface GroupsOptions extends KMeansOptions, AnnotationOptions {
  /** The group of each row. Default: the `groupBy` column of a `Dataset` that was read with one. */
  groups?: Classes;
}

export interface GroupFit extends ScoredFit {
  group: string;
}

export interface Groups {
  /** The name of the column that holds the groups. */
  column: string;
  /** In order of name, or of value where all are numbers. */
  groups: GroupFit[];
  skipped: { group: string; rows: number; reason: string }[];
  warnings: string[];
  models: Map<string, FittedKMeansModel>;
  /** Each row's cluster within its group, or −1 if it is in no group that was fitted. */
  labels: Int32Array;
}

/** A new table of these rows, which are in ascending order. */
function copyRows(table: Table, rows: Int32Array, run: RunOptions): Promise<Table> {
  const { dimensions, precision, weighted } = table.shape;
  const fill: Fill = (valuesOut, weightsOut, first, count) => {
    let done = 0;
    for (const block of table.blocks()) {
      const values = new (arrayType(precision))(block.buffer, block.address(VALUES), block.rows * dimensions);
      const weights = weighted ? new Float64Array(block.buffer, block.address(WEIGHTS), block.rows) : undefined;
      for (; done < count && rows[first + done] < block.firstRow + block.rows; done++) {
        const row = rows[first + done] - block.firstRow;
        for (let column = 0; column < dimensions; column++) {
          valuesOut[done * dimensions + column] = values[row * dimensions + column];
        }
        if (weights && weightsOut) weightsOut[done] = weights[row];
      }
    }
  };
  return fillTable(table.shape, rows.length, fill, run);
}

function annotationsFor({ label, outcome }: Annotations, rows: Int32Array): Annotations {
  return {
    label: label && { ...label, codes: rows.map((row) => label.codes[row]) },
    outcome: outcome && { ...outcome, values: Float64Array.from(rows, (row) => outcome.values[row]) },
  };
}

async function fitRows(
  { table, columns, named, imputation, preparation }: Contents,
  rows: Int32Array,
  known: Annotations & Pick<Contents, 'droppedRows'>,
  options: KMeansOptions,
): Promise<{ model: FittedKMeansModel; fit: ScoredFit }> {
  const shared = { columns, named, imputation, preparation, warnings: [], timings: {} };
  const raw = new Dataset({ ...shared, ...known, table: await copyRows(table, rows, options) });
  try {
    return await withDataset(raw, options, async (prepared) => {
      const model = await kmeans(prepared, options);
      return { model, fit: await scoreFit(model, prepared, silently(options)) };
    });
  } finally {
    raw.dispose();
  }
}

function inOrder({ values }: Categories): number[] {
  const keys = values.every((value) => Number.isFinite(Number(value))) ? values.map(Number) : values;
  return range(values.length).sort(
    (left, right) => Number(keys[left] > keys[right]) - Number(keys[left] < keys[right]),
  );
}

function describeSkipped(skipped: Groups['skipped']): string[] {
  const reasons = [...new Set(skipped.map(({ reason }) => reason))].slice(0, 10);
  return reasons.map((reason) => {
    const names = skipped.filter((each) => each.reason === reason).map(({ group }) => quoted(group));
    return `Skipped ${plural(names.length, 'group')} (${listSome(names)}): ${reason}`;
  });
}

async function fitEach(contents: Contents, annotations: Annotations, options: KMeansOptions): Promise<Groups> {
  const { group: categories } = annotations;
  if (!categories) {
    throw new WasmeansError(
      'INVALID_OPTION',
      'Give groups, one for each row, or a Dataset that was read with groupBy.',
    );
  }
  const { k } = resolveSettings(options);
  const { name: column, values, codes, dropped } = categories;
  const labels = new Int32Array(codes.length).fill(-1);
  const result: Groups = { column, groups: [], skipped: [], warnings: [], models: new Map(), labels };
  const members = rowsByCode(codes, values.length);
  const each = { ...fittingOptions(options), columns: undefined, weights: undefined, onProgress: undefined };
  let grouped = 0;
  for (const [done, code] of inOrder(categories).entries()) {
    options.onProgress?.({ stage: 'groups', done, total: values.length });
    const [group, rows, droppedRows] = [values[code], members[code], dropped?.[code] ?? 0];
    grouped += rows.length;
    if (rows.length < k) {
      const reason = `There are too few rows for ${plural(k, 'cluster')}.`;
      if (rows.length + droppedRows > 0) result.skipped.push({ group, rows: rows.length, reason });
      continue;
    }
    try {
      const { model, fit } = await fitRows(contents, rows, { ...annotationsFor(annotations, rows), droppedRows }, each);
      result.groups.push({ group, ...fit });
      result.models.set(group, model);
      for (let index = 0; index < rows.length; index++) labels[rows[index]] = model.labels[index];
    } catch (error) {
      if (!(error instanceof WasmeansError && error.code === 'INVALID_DATA')) throw error;
      const reason = error.message.replace(/\(index [^)]+\)/, '$& of the group');
      result.skipped.push({ group, rows: rows.length, reason });
    }
  }
  options.onProgress?.({ stage: 'groups', done: values.length, total: values.length });
  if (result.groups.length === 0) {
    const cause = result.skipped[0]?.reason.replace(/^./, (letter) => letter.toLowerCase());
    throw invalidData(`No group of ${quoted(column)} could be fitted: ${cause ?? 'it is empty in every row.'}`);
  }
  const { warnings, scaleWarning } = contents;
  const isRaw = ![...result.models.values()].some((model) => internalsOf(model).state.preparation);
  result.warnings = [
    ...ignoredOptions(options, contents),
    ...warnings,
    ...(scaleWarning && isRaw ? [scaleWarning] : []),
    ...(grouped < codes.length ? [`Left out ${plural(codes.length - grouped, 'row')} with no ${quoted(column)}.`] : []),
    ...describeSkipped(result.skipped),
    ...mergeWarnings(result.groups, 'In', ({ group }) => quoted(group)),
  ];
  return result;
}

/**
 * Prepares and fits each group by itself, as if it were all the rows. A group with fewer than k rows, or one that
 * cannot be fitted for a fault in its data, is skipped with a warning.
 */
export async function fitGroups(data: Data, options: GroupsOptions): Promise<Groups> {
  resolveSettings(options ?? {});
  const { weights, missing, columns } = options;
  const precision = data instanceof Dataset ? undefined : inputPrecision(options);
  return withDataset(data, { ...silently(options), weights, missing, columns, precision }, async (dataset) => {
    const contents = data instanceof Dataset ? contentsOf(dataset) : await checked(contentsOf(dataset), options);
    const result = await fitEach(contents, annotationsOf(data, contents, options), options);
    return { ...result, labels: spreadLabels(result.labels, data, contents) };
  });
}
