import { closest, quoted } from '../base/columns.js';
import { messageOf, WasmeansError } from '../base/error.js';
import { seedForJson } from '../base/random.js';
import type { ClusterOptions } from '../cluster/options.js';
import { isFolder } from '../extract/stackexchange/dump-names.js';
import type { PrepareOptions } from '../features/options.js';
import { writeOutput } from '../formats/output.js';
import type { ReadOptions } from '../ingest/options.js';
import { renderJson } from '../report/json.js';
import { readJsonText } from './json-file.js';

/** The options that a settings file can hold. `K` is a range or a list in the settings of a sweep. */
export interface Config<K = number>
  extends Omit<ReadOptions, 'signal' | 'onProgress' | 'dateColumns' | 'forHeader'>,
    PrepareOptions,
    Omit<ClusterOptions, 'k'> {
  k?: K;
  seeds?: number;
}

const VERSION = 1;

type Kind = readonly [description: string, test: (value: unknown) => boolean];

const isText = (value: unknown): boolean => typeof value === 'string';
const isNumber = (value: unknown): boolean => typeof value === 'number';
const isName = (value: unknown): boolean => isText(value) || isNumber(value);
const isListOf = (value: unknown, test: Kind[1]): boolean => Array.isArray(value) && value.every(test);

const TEXT: Kind = ['text', isText];
const NUMBER: Kind = ['a number', isNumber];
const NAME: Kind = ['a name or a number', isName];
const NAMES: Kind = ['text or a list', (value) => isText(value) || isListOf(value, isName)];
const COLUMNS: Kind = ['text, a number or a list', (value) => isName(value) || isListOf(value, isName)];

/** Only the kind of each value is checked here: whatever uses it checks the rest. */
const KINDS: Record<keyof Config, Kind> = {
  k: ['a number, a range or a list', (value) => isName(value) || isListOf(value, isNumber)],
  format: TEXT,
  delimiter: TEXT,
  decimal: TEXT,
  quote: TEXT,
  encoding: TEXT,
  header: ['true or false', (value) => typeof value === 'boolean'],
  skipRows: NUMBER,
  naValues: NAMES,
  sheet: NAME,
  columns: COLUMNS,
  exclude: COLUMNS,
  label: NAME,
  weight: NAME,
  outcome: NAME,
  groupBy: NAME,
  where: ['text or a list of texts', (value) => isText(value) || isListOf(value, isText)],
  missing: TEXT,
  sample: NUMBER,
  scale: TEXT,
  log: COLUMNS,
  pruneCorrelated: NUMBER,
  preset: TEXT,
  initMode: TEXT,
  initialCenters: ['a list of lists of numbers', (value) => isListOf(value, (center) => isListOf(center, isNumber))],
  initSteps: NUMBER,
  seed: [
    'an integer, in quotes beyond 2^53',
    (value) => Number.isSafeInteger(value) || (isText(value) && /^-?\d+$/.test(value as string)),
  ],
  restarts: NUMBER,
  seeds: NUMBER,
  maxIter: NUMBER,
  tol: NUMBER,
  stop: TEXT,
  distanceMeasure: TEXT,
  empty: TEXT,
  precision: TEXT,
  threads: NUMBER,
  algorithm: TEXT,
  compat: TEXT,
  partitions: NUMBER,
};

function unusable(path: string, problem: string): WasmeansError {
  return new WasmeansError('INVALID_DATA', `The settings file ${path} ${problem}`);
}

function parseObject(path: string, text: string): Record<string, unknown> {
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    throw unusable(path, `is not valid JSON (${messageOf(error)}); mend it, or save a new one with --save-config.`);
  }
  if (typeof parsed === 'object' && parsed !== null && !Array.isArray(parsed)) return parsed as Record<string, unknown>;
  throw unusable(path, 'must hold one object, such as {"k": 3}.');
}

function checkEntry(path: string, name: string, value: unknown): void {
  if (!Object.hasOwn(KINDS, name)) {
    const guess = closest(Object.keys(KINDS), name);
    const remedy = guess ? `did you mean ${quoted(guess)}?` : 'remove it, or give it as a flag.';
    throw unusable(path, `holds ${quoted(name)}, which is not a setting; ${remedy}`);
  }
  const [description, test] = KINDS[name as keyof Config];
  if (test(value)) return;
  throw unusable(path, `gives ${name} as ${JSON.stringify(value).slice(0, 60)}, but it must be ${description}.`);
}

/** Reads the settings that `saveConfig` or a person wrote, or the folder of a `KMeans` estimator that Spark saved. */
export async function loadConfig<K = number>(path: string): Promise<Config<K>> {
  if (isFolder(path)) {
    const { readSparkEstimator } = await import('../formats/spark/estimator.js');
    return (await readSparkEstimator(path)) as Config<K>;
  }
  const { version = VERSION, ...given } = parseObject(path, await readJsonText(path));
  if ('clusterCenters' in given) throw unusable(path, 'holds a fit, not settings; save those with --save-config.');
  if (version !== VERSION) {
    throw unusable(path, `has version ${JSON.stringify(version)}, but this wasmeans reads ${VERSION}; upgrade it.`);
  }
  const entries = Object.entries(given).filter(([, value]) => value !== null);
  for (const [name, value] of entries) checkEntry(path, name, value);
  const config = Object.fromEntries(entries);
  if (typeof config.seed === 'string') config.seed = BigInt(config.seed);
  return config;
}

/** Saves those of the options that decide a result. */
export async function saveConfig<K>(options: Config<K>, path: string): Promise<void> {
  const storable = {
    ...options,
    seed: options.seed === undefined ? undefined : seedForJson(BigInt(options.seed)),
    initialCenters: options.initialCenters?.map((center) => Array.from(center)),
    threads: undefined,
  };
  const entries = Object.keys(KINDS).map((name) => [name, storable[name as keyof Config]]);
  await writeOutput(path, renderJson({ version: VERSION, ...Object.fromEntries(entries) }));
}
