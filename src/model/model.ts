import { showValue } from '../base/checks.js';
import { quoted } from '../base/columns.js';
import { invalidData, WasmeansError } from '../base/error.js';
import { msg, place } from '../base/message.js';
import { arrayType, type DistanceMeasure, type FloatArray, type Precision } from '../base/types.js';
import { joinCenters, unitCenters } from '../cluster/centers.js';
import { costOf } from '../cluster/lloyd.js';
import { isEmpty, isList } from '../dataset/arrays.js';
import type { Data } from '../dataset/create.js';
import { spreadLabels } from '../dataset/missing.js';
import { isRecord } from '../dataset/records.js';
import { textSupport } from '../dataset/text.js';
import { checkMagnitude } from '../engine/passes/check-rows.js';
import { labelPoint } from '../engine/passes/single-row.js';
import { applyPreparation } from '../features/apply.js';
import { type ApplyOptions, withConformed } from './apply.js';
import { type Inputs, inputsOf, layoutFor, rawMatrix } from './inputs.js';
import { type ModelJson, stateFromJson, stateToJson } from './json.js';
import { labelsOf, measureDistances, type Nearest, spreadDistances } from './nearest.js';
import { inputColumnsOf, type ModelState } from './state.js';
import type { Summary } from './summary.js';

interface Internals {
  state: ModelState;
  /** Row-major, and at unit length under cosine. */
  centers: Float64Array;
  inputs: Inputs;
  /** Room for one row, as it is given and as it is clustered, so that `predict` allocates nothing. */
  raw: Float64Array;
  features: FloatArray;
}

const internals = new WeakMap<KMeansModel, Internals>();

/** What a model is made of. It must not be changed. */
export function internalsOf(model: KMeansModel): Internals {
  const held = internals.get(model);
  if (held) return held;
  throw new WasmeansError(
    'INVALID_MODEL',
    'This is not a KMeansModel; get one from kmeans, loadModel or KMeansModel.fromJSON.',
  );
}

/** One row's values of the model's columns, with nothing missing. */
function rawPoint({ inputs, raw }: Internals, point: object): Float64Array {
  const isArray = isList(point);
  if (isArray ? isList(point[0]) || isRecord(point[0]) : !isRecord(point)) {
    throw invalidData('predict takes one row, as an array or a record; for many rows, use transform.');
  }
  const layout = isArray ? layoutFor(inputs, point.length, 'the point has') : undefined;
  const coded = layout && !inputs.takesText ? undefined : rawMatrix(inputs, [point], () => place()).values;
  for (let column = 0; column < raw.length; column++) {
    let value = coded ? coded[column] : (point as number[])[(layout as number[])[column]];
    if (!Number.isFinite(value)) {
      if (Number.isNaN(value ?? Number.NaN)) value = inputs.imputation?.values[column] ?? Number.NaN;
      if (!Number.isFinite(value)) {
        const where = layout
          ? `column ${layout[column] + 1} (index ${layout[column]})`
          : quoted(inputs.columns[column]);
        throw invalidData(msg`${place()} has ${showValue(value)} in ${where}, where it needs a finite number.`);
      }
    }
    raw[column] = value;
  }
  return raw;
}

/** The cluster of one row that has just the model's columns, with categories as codes. */
export function labelCoded({ state, centers, inputs, features }: Internals, raw: Float64Array): number {
  if (inputs.preparation) applyPreparation(inputs.preparation, raw, features, 0);
  else for (let column = 0; column < raw.length; column++) features[column] = raw[column];
  let largest = 0;
  for (let column = 0; column < features.length; column++) largest = Math.max(largest, Math.abs(features[column]));
  // No smaller value can be refused, and the message takes time to build.
  if (!(largest < 1e100) && (state.distanceMeasure === 'euclidean' || largest === Infinity))
    checkMagnitude(msg`${place()}'s values`, largest, features.length, 1);
  return labelPoint(features, centers, state.distanceMeasure);
}

/** How many rows there are, if none can have a cluster: there are none, or they are texts with no known term. */
function countIfBlank(state: ModelState, data: Data): number | undefined {
  return isEmpty(data) ? 0 : state.text && textSupport().countIfUnknown(state, data);
}

/** Cluster centres, with the preparation that leads from raw rows to them. */
export class KMeansModel {
  readonly k: number;
  /** In the space that was clustered. */
  readonly clusterCenters: number[][];
  /** The names of that space's columns. */
  readonly columns: readonly string[];
  /** The columns of the raw rows that the methods take, in order. A row may omit all that the model does not use. */
  readonly inputColumns: readonly string[];
  readonly distanceMeasure: DistanceMeasure;
  readonly precision: Precision;

  /** @internal */
  constructor(state: ModelState) {
    this.k = state.clusterCenters.length;
    this.clusterCenters = state.clusterCenters.map((center) => center.slice());
    this.columns = state.columns.slice();
    this.inputColumns = inputColumnsOf(state).slice();
    this.distanceMeasure = state.distanceMeasure;
    this.precision = state.precision;
    const centers = joinCenters(state.clusterCenters);
    const isCosine = state.distanceMeasure === 'cosine';
    const inputs = inputsOf(state);
    internals.set(this, {
      state,
      centers: isCosine ? unitCenters(centers, state.columns.length) : centers,
      inputs,
      raw: new Float64Array(inputs.columns.length),
      features: new (arrayType(state.precision))(state.columns.length),
    });
  }

  /** Reads what `toJSON` gave. */
  static fromJSON(json: unknown): KMeansModel {
    return new KMeansModel(stateFromJson(json));
  }

  /** The cluster of one raw row, record or text. A text with no known term gets −1. */
  predict(point: ArrayLike<number | string | boolean> | object): number {
    const held = internalsOf(this);
    const { state, centers, features } = held;
    if (!state.text) return labelCoded(held, rawPoint(held, point));
    const isKnown = textSupport().fillRow(state, point, features.fill(0));
    return isKnown ? labelPoint(features, centers, state.distanceMeasure) : -1;
  }

  /** The cluster of each row. A row of an array that `missing: 'drop'` leaves out gets −1. */
  async transform(data: Data, options: Omit<ApplyOptions, 'weights'> = {}): Promise<Int32Array> {
    const { state, centers } = internalsOf(this);
    const blank = countIfBlank(state, data);
    if (blank !== undefined) return new Int32Array(blank).fill(-1);
    return withConformed(state, data, options, async (space, table, contents) =>
      spreadLabels(await labelsOf(space, table, centers, options), data, contents),
    );
  }

  /** The cluster of each row, and its distance to that centre: Euclidean, or 1 − cos. A dropped row gets −1 and NaN. */
  async nearest(data: Data, options: Omit<ApplyOptions, 'weights'> = {}): Promise<Nearest> {
    const { state, centers } = internalsOf(this);
    const blank = countIfBlank(state, data);
    if (blank !== undefined)
      return { labels: new Int32Array(blank).fill(-1), distances: new Float64Array(blank).fill(Number.NaN) };
    return withConformed(state, data, options, async (space, table, contents) => {
      const labels = await labelsOf(space, table, centers, options);
      const distances = await measureDistances(space, table, centers, options, labels);
      return { labels: spreadLabels(labels, data, contents), distances: spreadDistances(distances, data, contents) };
    });
  }

  /** The distance from every row to every centre, as `nearest` measures it: k for each row, row after row. */
  async distances(data: Data, options: Omit<ApplyOptions, 'weights'> = {}): Promise<Float64Array> {
    const { state, centers } = internalsOf(this);
    const blank = countIfBlank(state, data);
    if (blank !== undefined) return new Float64Array(blank * this.k).fill(Number.NaN);
    return withConformed(state, data, options, async (space, table, contents) =>
      spreadDistances(await measureDistances(space, table, centers, options), data, contents),
    );
  }

  /** The weighted sum over the rows of the squared distance to the nearest centre, or of 1 − cos. */
  async computeCost(data: Data, options: ApplyOptions = {}): Promise<number> {
    const { state, centers } = internalsOf(this);
    if (countIfBlank(state, data) !== undefined) return 0;
    return withConformed(state, data, options, (space) => costOf(space, centers, options));
  }

  toJSON(): ModelJson {
    return stateToJson(internalsOf(this).state);
  }
}

/** A model that has just been fitted, and so knows its rows. */
export class FittedKMeansModel extends KMeansModel {
  /** The cluster of each row, as `transform` gives it. */
  readonly labels: Int32Array;
  readonly summary: Summary;

  /** @internal */
  constructor(state: ModelState, labels: Int32Array, summary: Summary) {
    super(state);
    this.labels = labels;
    this.summary = summary;
  }
}
