import { rowsByCode } from '../base/buckets.js';
import { invalidData } from '../base/error.js';
import { highest } from '../base/lists.js';
import { type Message, msg, option, wordAll } from '../base/message.js';
import { silently } from '../base/run-options.js';
import { formatCount, plural } from '../base/text.js';
import type { RunOptions } from '../base/types.js';
import { contentsOf, Dataset } from '../dataset/dataset.js';
import { isKept } from '../dataset/missing.js';
import { selectRows } from '../dataset/select.js';
import type { Inputs } from '../ingest/bytes/inputs.js';
import { withConformed } from '../model/apply.js';
import { internalsOf, KMeansModel } from '../model/model.js';
import { measureDistances } from '../model/nearest.js';
import { type Labeller, type LabellingOptions, writeLabelledRows } from './labelled-rows.js';

export interface AssignmentsOptions extends LabellingOptions {}

/** A fitted model, or what `fitGroups` returned. Labels alone will do, unless distances are wanted. */
type Assigned = { labels: Int32Array; models?: Map<string, KMeansModel> };

function distancesUnder(model: KMeansModel, data: Dataset, labels: Int32Array, run: RunOptions): Promise<Float64Array> {
  const { state, centers } = internalsOf(model);
  return withConformed(state, data, run, (space, table) => measureDistances(space, table, centers, run, labels));
}

/** From each row to the centre of its own cluster, which under size limits need not be the nearest. */
async function ownDistances(fitted: Assigned, data: Dataset, run: RunOptions): Promise<Float64Array> {
  if (fitted instanceof KMeansModel) return distancesUnder(fitted, data, fitted.labels, run);
  const contents = contentsOf(data);
  const { models, labels } = fitted;
  if (!models || !contents.group)
    throw invalidData(msg`${option('withDistance')} needs the fitted model, not only its labels.`);
  const distances = new Float64Array(labels.length);
  const { values, codes } = contents.group;
  for (const [code, rows] of rowsByCode(codes, values.length).entries()) {
    const model = models.get(values[code]);
    if (!model) continue;
    const group = new Dataset(await selectRows(contents, rows, run));
    const found = await distancesUnder(
      model,
      group,
      rows.map((row) => labels[row]),
      run,
    ).finally(() => group.dispose());
    for (let index = 0; index < rows.length; index++) distances[rows[index]] = found[index];
  }
  return distances;
}

function namesOf(fitted: Assigned): readonly string[] | undefined {
  const models = fitted instanceof KMeansModel ? [fitted] : [...(fitted.models?.values() ?? [])];
  // A group with few distinct rows has fewer clusters, and only the first of the names.
  return highest(
    models.map((model) => internalsOf(model).state.names),
    (names) => names?.length ?? null,
  );
}

/** @internal `writeAssignments`, from inputs that may be held open. */
export async function writeAssignmentsFrom(
  inputs: Inputs,
  data: Dataset,
  fitted: Assigned,
  options: AssignmentsOptions,
): Promise<Message[]> {
  const { keptRows, provenance } = contentsOf(data);
  if (!provenance || fitted.labels.length !== data.rows) {
    throw invalidData('Assignments need a Dataset from readDataset, and a label for each row.');
  }
  const own = options.withDistance ? await ownDistances(fitted, data, silently(options)) : undefined;
  let [seen, next] = [0, 0];
  const labeller: Labeller = {
    names: namesOf(fitted),
    label({ rows }) {
      const labels = new Int32Array(rows).fill(-1);
      const distances = own && new Float64Array(rows);
      for (let row = 0; row < rows; row++, seen++) {
        if (keptRows && !isKept(keptRows, seen)) continue;
        if (distances) distances[row] = own[next];
        labels[row] = fitted.labels[next++];
      }
      return { labels, distances };
    },
    finish() {
      if (seen === provenance.inputRows) return;
      throw invalidData(
        `The input had ${plural(provenance.inputRows, 'row')} when it was fitted and has ${formatCount(seen)} now; run again once it has stopped changing.`,
      );
    },
  };
  return writeLabelledRows({ inputs, paths: provenance.inputs }, options, () => labeller);
}

/**
 * Reads again the files that `data` came from, with the same options, and writes every row with a last column
 * `prediction`. That is the row's entry in `labels`, or empty if it was dropped, filtered out or not sampled.
 */
export async function writeAssignments(
  fitted: Assigned,
  data: Dataset,
  input: string | readonly string[],
  options: AssignmentsOptions = {},
): Promise<{ warnings: string[] }> {
  return { warnings: wordAll(await writeAssignmentsFrom(input, data, fitted, options)) };
}
