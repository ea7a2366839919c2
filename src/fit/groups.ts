import { rowsByCode } from '../base/buckets.js';
import { listSome, quoted } from '../base/columns.js';
import { invalidData, WasmeansError } from '../base/error.js';
import { range } from '../base/lists.js';
import { msg, namePlace, option, word, wordAll } from '../base/message.js';
import { plural } from '../base/text.js';
import { unmetLimits } from '../cluster/sizes/limits.js';
import { type Annotations, annotationsOf, type Classes } from '../dataset/annotations.js';
import type { Data } from '../dataset/create.js';
import type { Categories, Contents } from '../dataset/dataset.js';
import { spreadLabels } from '../dataset/missing.js';
import { selectRows } from '../dataset/select.js';
import { inputRowsOf, renumberRows } from '../describe/rows.js';
import { type FittedKMeansModel, internalsOf } from '../model/model.js';
import { type DescribedFit, fitAndScore } from './evaluate.js';
import { ignoredOptions } from './ignored-options.js';
import { checkFit, requestFor } from './kmeans.js';
import { withChanges, withChosen } from './rows.js';
import { mergeWarnings, type SeriesOptions } from './series.js';

export interface GroupsOptions extends SeriesOptions {
  /** The group of each row. Default: the `groupBy` column of a `Dataset` that was read with one. */
  groups?: Classes;
}

export interface GroupFit extends DescribedFit {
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

/** `rows` are some of the table's, ascending. */
async function fitRows(
  whole: Contents,
  rows: Int32Array,
  droppedRows: number,
  options: GroupsOptions,
): Promise<{ model: FittedKMeansModel; fit: DescribedFit }> {
  const own = { droppedRows, provenance: undefined, warnings: [], scaleWarning: undefined, timings: {} };
  const raw = { ...(await selectRows(whole, rows, options)), ...own };
  try {
    const { model, fit } = await withChanges(raw, options, (contents) =>
      fitAndScore({ ...requestFor(contents, options), notices: [], stability: options.stability }, contents),
    );
    renumberRows(fit, (some) =>
      inputRowsOf(
        whole.keptRows,
        some.map((row) => rows[row]),
      ),
    );
    return { model, fit };
  } finally {
    raw.table.dispose();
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

async function fitEach(contents: Contents, annotations: Annotations, options: GroupsOptions): Promise<Groups> {
  const { group: categories } = annotations;
  if (!categories) {
    throw new WasmeansError(
      'INVALID_OPTION',
      msg`Give ${option('groups')}, one for each row, or a Dataset that was read with ${option('groupBy')}.`,
    );
  }
  const { k } = checkFit(options);
  const { name: column, values, codes, dropped } = categories;
  const labels = new Int32Array(codes.length).fill(-1);
  const result: Groups = { column, groups: [], skipped: [], warnings: [], models: new Map(), labels };
  const members = rowsByCode(codes, values.length);
  const each = { ...options, weights: undefined, onProgress: undefined };
  let grouped = 0;
  for (const [done, code] of inOrder(categories).entries()) {
    options.onProgress?.({ stage: 'groups', done, total: values.length });
    const [group, rows, droppedRows] = [values[code], members[code], dropped?.[code] ?? 0];
    grouped += rows.length;
    const unmet =
      rows.length < k
        ? `There are too few rows for ${plural(k, 'cluster')}.`
        : unmetLimits({ ...options, k }, rows.length);
    if (unmet) {
      if (rows.length + droppedRows > 0) result.skipped.push({ group, rows: rows.length, reason: word(unmet) });
      continue;
    }
    try {
      const { model, fit } = await fitRows({ ...contents, ...annotations }, rows, droppedRows, each);
      result.groups.push({ group, ...fit });
      result.models.set(group, model);
      for (let index = 0; index < rows.length; index++) labels[rows[index]] = model.labels[index];
    } catch (error) {
      if (!(error instanceof WasmeansError && error.code === 'INVALID_DATA')) throw error;
      const reason = word(error.detail, { place: (at) => `${namePlace(at)} of the group` });
      result.skipped.push({ group, rows: rows.length, reason });
    }
  }
  options.onProgress?.({ stage: 'groups', done: values.length, total: values.length });
  if (result.groups.length === 0) {
    const cause = result.skipped[0]?.reason ?? 'It is empty in every row.';
    throw invalidData(`No group of ${quoted(column)} could be fitted. ${cause}`);
  }
  const { warnings, scaleWarning } = contents;
  const isRaw = ![...result.models.values()].some((model) => internalsOf(model).state.preparation);
  result.warnings = wordAll([
    ...ignoredOptions(options, contents),
    ...warnings,
    ...(scaleWarning && isRaw ? [scaleWarning] : []),
    ...(grouped < codes.length ? [`Left out ${plural(codes.length - grouped, 'row')} with no ${quoted(column)}.`] : []),
    ...describeSkipped(result.skipped),
    ...mergeWarnings(result.groups, 'In', ({ group }) => quoted(group)),
  ]);
  return result;
}

/**
 * Prepares and fits each group by itself, as if it were all the rows. A group with fewer than k rows, or one that
 * cannot be fitted for a fault in its data, is skipped with a warning.
 */
export async function fitGroups(data: Data, options: GroupsOptions): Promise<Groups> {
  checkFit(options ?? {});
  return withChosen(data, { ...options, onProgress: undefined }, async (contents) => {
    const result = await fitEach(contents, annotationsOf(data, contents, options), options);
    return { ...result, labels: spreadLabels(result.labels, data, contents) };
  });
}
