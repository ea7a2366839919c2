// The saved form of a model. docs/model-format.md describes it; whatever a release has written must always load.
import { messageOf, WasmeansError } from '../base/error.js';
import { seedForJson } from '../base/random.js';
import type { Feature, Imputation, IndicatorFeature, NumberFeature, Preparation } from '../base/types.js';
import { resolveSettings } from '../cluster/options.js';
import type { TextWeighting } from '../dataset/text.js';
import type { ModelState } from './state.js';

const FORMAT = 'wasmeans';
/** The newest. A model is written in the oldest version whose readers label as it does. */
const VERSION = 2;

export interface ModelJson extends Omit<ModelState, 'settings'> {
  format: typeof FORMAT;
  version: number;
  /** The seed is a decimal string beyond 2^53. */
  settings?: Omit<NonNullable<ModelState['settings']>, 'seed'> & { seed?: number | string };
}

type Fields = Record<string, unknown>;

/** Checks the value found at `path`, and returns a copy that holds only what this version knows. */
type Reader<Value> = (value: unknown, path: string) => Value;

function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function mismatch(path: string, value: unknown, expected: string): Error {
  const found = Array.isArray(value) ? `a list of ${value.length}` : isObject(value) ? 'an object' : value;
  const shown = typeof value === 'string' ? JSON.stringify(value.slice(0, 40)) : String(found);
  return new Error(value === undefined ? `${path} is missing` : `${path} is ${shown} where it should be ${expected}`);
}

function such<Value>(expected: string, test: (value: unknown) => boolean): Reader<Value> {
  return (value, path) => {
    if (test(value)) return value as Value;
    throw mismatch(path, value, expected);
  };
}

const finite = such<number>('a finite number', Number.isFinite);
const text = such<string>('text', (value) => typeof value === 'string');
const object = such<Fields>('an object', isObject);

function among<Choice>(...choices: Choice[]): Reader<Choice> {
  return such(choices.join(' or '), (value) => choices.includes(value as Choice));
}

function optional<Value>(read: Reader<Value>): Reader<Value | undefined> {
  return (value, path) => (value === undefined || value === null ? undefined : read(value, path));
}

function listOf<Item>(read: Reader<Item>, length?: number): Reader<Item[]> {
  const list = such<unknown[]>(
    `a list of ${length ?? 'at least 1'}`,
    (value) => Array.isArray(value) && (length === undefined ? value.length > 0 : value.length === length),
  );
  return (value, path) => Array.from(list(value, path), (item, index) => read(item, `${path}[${index}]`));
}

function record<Shape>(readers: { [Name in keyof Shape]-?: Reader<Shape[Name]> }): Reader<Shape> {
  return (value, path) => {
    const fields = object(value, path);
    const entries = Object.entries<Reader<unknown>>(readers).map(([name, read]) => [
      name,
      read(fields[name], `${path}.${name}`),
    ]);
    return Object.fromEntries(entries.filter(([, field]) => field !== undefined));
  };
}

function preparationOf(dimensions: number): Reader<Preparation> {
  return (value, path) => {
    const inputColumns = listOf(text)(object(value, path).inputColumns, `${path}.inputColumns`);
    const index = such<number>(
      'an index into inputColumns',
      (source) => typeof source === 'number' && source in inputColumns,
    );
    const number = record<NumberFeature>({
      kind: optional(among('flag' as const)),
      name: text,
      source: index,
      daysSince: optional(index),
      logMin: optional(finite),
      signedLog: optional(among(true as const)),
      offset: finite,
      scale: finite,
    });
    const indicator = record<Omit<IndicatorFeature, 'daysSince' | 'logMin' | 'signedLog'>>({
      kind: among('indicator' as const),
      name: text,
      source: index,
      levels: listOf(text),
      offset: among(0),
      scale: such('a number above 0', (scale) => Number.isFinite(scale) && (scale as number) > 0),
    });
    const feature: Reader<Feature> = (item, at) =>
      (object(item, at).kind === 'indicator' ? indicator : number)(item, at);
    const features = listOf(feature, dimensions)((value as Fields).features, `${path}.features`);
    for (const [at, { kind, source }] of features.entries()) {
      if (kind !== 'indicator') continue;
      const first = features.findIndex((other) => other.source === source);
      const last = features.findLastIndex((other) => other.source === source);
      if (features.slice(first, last + 1).every((other) => other.kind === kind && other.source === source)) continue;
      throw new Error(`${path}.features[${at}] is not next to the other indicators of its category`);
    }
    return { inputColumns, features };
  };
}

function readSettings(value: unknown, path: string): ModelState['settings'] {
  const given = object(value, path);
  const seed = typeof given.seed === 'string' && /^-?\d+$/.test(given.seed) ? BigInt(given.seed) : given.seed;
  try {
    const checked = resolveSettings({ k: 1, ...given, seed: seed as bigint, initialCenters: undefined });
    return Object.fromEntries(
      Object.entries(checked).filter(([name, setting]) => name in given && setting !== undefined),
    );
  } catch (error) {
    throw new Error(`in its ${path}, ${messageOf(error).replace(/\.$/, '')}`);
  }
}

function readState(json: Fields): ModelState {
  among(1, VERSION)(json.version, 'version');
  const columns = listOf(text)(json.columns, 'columns');
  const preparation = optional(preparationOf(columns.length))(json.preparation, 'preparation');
  const imputation = record<Imputation>({
    policy: among('zero', 'mean'),
    values: listOf(finite, (preparation?.inputColumns ?? columns).length),
  });
  const rawColumns = such<string[]>(
    'a list that has all the input columns',
    (value) => Array.isArray(value) && (preparation?.inputColumns ?? columns).every((name) => value.includes(name)),
  );
  const idf = such<number>(
    'a number from 1 to 100',
    (value) => typeof value === 'number' && value >= 1 && value <= 100,
  );
  const weighting = record<TextWeighting>({ columns: listOf(text), idf: listOf(idf, columns.length) });
  const clusterCenters = listOf(listOf(finite, columns.length))(json.clusterCenters, 'clusterCenters');
  return {
    columns,
    named: among(true, false)(json.named, 'named'),
    distanceMeasure: among('euclidean', 'cosine')(json.distanceMeasure, 'distanceMeasure'),
    precision: among('f64', 'f32')(json.precision, 'precision'),
    settings: optional(readSettings)(json.settings, 'settings'),
    preparation,
    imputation: optional(imputation)(json.imputation, 'imputation'),
    text: optional(weighting)(json.text, 'text'),
    rawColumns: optional(rawColumns)(json.rawColumns, 'rawColumns')?.map(String),
    names: optional(listOf(text, clusterCenters.length))(json.names, 'names'),
    clusterCenters,
  } as ModelState;
}

function invalid(message: string): WasmeansError {
  return new WasmeansError('INVALID_MODEL', message);
}

function damaged(name: string, fault: string): WasmeansError {
  return invalid(`${name} is damaged: ${fault}; restore it from a copy, or fit the model again.`);
}

function foreign(name: string, json: unknown): WasmeansError {
  const fields = isObject(json) ? json : {};
  let kind = '';
  if ('trainingCost' in fields) kind = ' but the summary of a fit';
  else if ('k' in fields && !('clusterCenters' in fields)) kind = ' but a file of settings';
  return invalid(`${name} is not a wasmeans model${kind}; make one with fit --model, saveModel or toJSON.`);
}

function parse(source: string, name: string): unknown {
  try {
    return JSON.parse(source);
  } catch (error) {
    if (source.trim() === '') throw damaged(name, 'it is empty');
    if (!/^\s*\{/.test(source)) throw foreign(name, undefined);
    throw damaged(name, `it is cut short or is not valid JSON (${messageOf(error)})`);
  }
}

export function stateToJson(state: ModelState): ModelJson {
  const { columns, named, distanceMeasure, precision, settings, preparation, imputation, clusterCenters } = state;
  const seed = settings?.seed === undefined ? undefined : seedForJson(settings.seed);
  const json: ModelJson = {
    format: FORMAT,
    version:
      state.text || preparation?.features.some(({ kind, signedLog }) => kind === 'indicator' || signedLog)
        ? VERSION
        : 1,
    columns,
    named,
    distanceMeasure,
    precision,
    settings: settings && { ...settings, seed },
    preparation,
    imputation,
    text: state.text,
    rawColumns: state.rawColumns,
    names: state.names,
    clusterCenters,
  };
  // The round trip shares nothing with the model, and leaves out what is undefined.
  return JSON.parse(JSON.stringify(json));
}

/** Takes the object or its text. An error calls it `name`, and says whether it is foreign, newer or damaged. */
export function stateFromJson(source: unknown, name = 'This JSON'): ModelState {
  const json = typeof source === 'string' ? parse(source, name) : source;
  if (!isObject(json) || json.format !== FORMAT) throw foreign(name, json);
  if (typeof json.version === 'number' && json.version > VERSION) {
    throw invalid(
      `${name} is a model of format version ${json.version}, newer than the ${VERSION} that this wasmeans reads; update wasmeans.`,
    );
  }
  try {
    return readState(json);
  } catch (error) {
    throw damaged(name, messageOf(error));
  }
}
