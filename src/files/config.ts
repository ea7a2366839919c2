import { closest, quoted } from '../base/columns.js';
import { messageOf, WasmeansError } from '../base/error.js';
import type { Message } from '../base/message.js';
import { msg, option } from '../base/message.js';
import type { Form, OptionsOf } from '../base/options.js';
import { seedForJson } from '../base/random.js';
import { writeOutput } from '../formats/output.js';
import { isFolder } from '../ingest/bytes/inputs.js';
import { renderJson } from '../report/json.js';
import { readJsonText } from './json-file.js';
import { PIPELINE_OPTIONS } from './options.js';

/** The options that a settings file can hold. `K` is a range or a list in the settings of a sweep. */
export interface Config<K = number> extends Omit<OptionsOf<typeof PIPELINE_OPTIONS>, 'k' | LibraryOnly> {
  k?: K;
}

type LibraryOnly = 'signal' | 'onProgress' | 'weights' | 'groups' | 'labels' | 'outcomes';

const VERSION = 1;

type JsonShape = readonly [description: string, test: (value: unknown) => boolean];

const isText = (value: unknown): boolean => typeof value === 'string';
const isNumber = (value: unknown): boolean => typeof value === 'number';
const isName = (value: unknown): boolean => isText(value) || isNumber(value);
const isListOf = (value: unknown, test: JsonShape[1]): boolean => Array.isArray(value) && value.every(test);
const isWeights = (value: unknown): boolean =>
  typeof value === 'object' && Object.values(value as object).every(isNumber);

/** Only the shape of each value is checked here: whatever uses it checks the rest. */
const SHAPES: Record<Exclude<Form, 'object'>, JsonShape> = {
  number: ['a number', isNumber],
  text: ['text', isText],
  choice: ['text', isText],
  switch: ['true or false', (value) => typeof value === 'boolean'],
  name: ['a name or a number', isName],
  columns: ['text, a number or a list', (value) => isName(value) || isListOf(value, isName) || isWeights(value)],
  list: ['text or a list', (value) => isText(value) || isListOf(value, isName)],
  repeated: ['text or a list of texts', (value) => isText(value) || isListOf(value, isText)],
  centers: ['a list of lists of numbers', (value) => isListOf(value, (center) => isListOf(center, isNumber))],
  seed: [
    'an integer, in quotes beyond 2^53',
    (value) => Number.isSafeInteger(value) || (isText(value) && /^-?\d+$/.test(value as string)),
  ],
};

const SWEEP_K: JsonShape = ['a number, a range or a list', (value) => isName(value) || isListOf(value, isNumber)];

const SETTINGS = new Map<string, JsonShape>([['k', SWEEP_K]]);
for (const [name, { kind }] of Object.entries(PIPELINE_OPTIONS)) {
  if (kind.form !== 'object' && name !== 'k') SETTINGS.set(name, SHAPES[kind.form]);
}

function unusable(path: string, problem: Message): WasmeansError {
  return new WasmeansError('INVALID_DATA', msg`The settings file ${path} ${problem}`);
}

function parseObject(path: string, text: string): Record<string, unknown> {
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    throw unusable(
      path,
      msg`is not valid JSON (${messageOf(error)}); mend it, or save a new one with ${option('saveConfig')}.`,
    );
  }
  if (typeof parsed === 'object' && parsed !== null && !Array.isArray(parsed)) return parsed as Record<string, unknown>;
  throw unusable(path, 'must hold one object, such as {"k": 3}.');
}

function checkEntry(path: string, name: string, value: unknown): void {
  const shape = SETTINGS.get(name);
  if (!shape) {
    const guess = closest(SETTINGS.keys(), name);
    const remedy = guess ? `did you mean ${quoted(guess)}?` : 'remove it, or give it as a flag.';
    throw unusable(path, `holds ${quoted(name)}, which is not a setting; ${remedy}`);
  }
  const [description, test] = shape;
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
  if ('clusterCenters' in given)
    throw unusable(path, msg`holds a fit, not settings; save those with ${option('saveConfig')}.`);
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
  const entries = Array.from(SETTINGS.keys(), (name) => [name, storable[name as keyof Config]]);
  await writeOutput(path, renderJson({ version: VERSION, ...Object.fromEntries(entries) }));
}
