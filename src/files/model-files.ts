import { existsSync, readdirSync } from 'node:fs';
import { listSome, quoted } from '../base/columns.js';
import { WasmeansError } from '../base/error.js';
import { checkOption, oneOf } from '../base/options.js';
import { writeFolder, writeOutput } from '../formats/output.js';
import { checkOutput } from '../formats/output-path.js';
import { isFolder } from '../ingest/bytes/inputs.js';
import { stateFromJson } from '../model/json.js';
import { internalsOf, KMeansModel } from '../model/model.js';
import { renderJson } from '../report/json.js';
import { readJsonText } from './json-file.js';

export type ModelFormat = 'json' | 'spark' | 'pmml';

/** @internal */
export const MODEL_FORMAT = oneOf<ModelFormat>('json', 'spark', 'pmml');

export interface SaveModelOptions {
  /** `spark` writes a folder. Default: `pmml` for a name that ends in `.pmml`, and otherwise `json`. */
  format?: ModelFormat;
  signal?: AbortSignal;
}

/** A folder is replaced with all that it holds, so it must be empty or hold nothing but a saved Spark object. */
async function checkReplaceable(folder: string): Promise<void> {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  if (names.length === 0) return;
  const { openSaved } = await import('../formats/spark/folder.js');
  const hasOnlyParts = names.every((name) => ['metadata', 'data', 'stages', '.DS_Store'].includes(name));
  if (hasOnlyParts && (await openSaved(folder).catch(() => undefined))) return;
  throw new WasmeansError(
    'IO',
    `Cannot write ${folder}: it holds files that are not a Spark model, and they would be lost; name a new folder.`,
  );
}

/** Saves a model whole or not at all. An earlier model at that path is replaced. */
export async function saveModel(model: KMeansModel, path: string, options: SaveModelOptions = {}): Promise<void> {
  const { text } = internalsOf(model).state;
  const { signal, format = /\.pmml$/i.test(path) ? 'pmml' : 'json' } = options;
  checkOutput(path, { folder: checkOption('format', MODEL_FORMAT, format) === 'spark' });
  if (format === 'json') return writeOutput(path, renderJson(model), { signal });
  if (text) {
    throw new WasmeansError(
      'INVALID_MODEL',
      `A model of the text of ${listSome(text.columns.map(quoted))} cannot be saved as ${format === 'pmml' ? 'PMML' : 'a Spark model'}, which would not weigh its terms alike; save it as JSON.`,
    );
  }
  if (format === 'pmml') return writeOutput(path, (await import('../formats/pmml.js')).toPmml(model), { signal });
  await checkReplaceable(path);
  await writeFolder(path, (await import('../formats/spark/write.js')).sparkModelFiles(model), { signal });
}

/** Loads a JSON model, or a folder that Spark saved. */
export async function loadModel(path: string): Promise<KMeansModel> {
  if (isFolder(path)) return (await import('../formats/spark/read.js')).readSparkModel(path);
  const text = await readJsonText(path);
  if (text.slice(0, 1000).includes('<PMML')) {
    throw new WasmeansError(
      'INVALID_MODEL',
      `${path} is PMML, which wasmeans writes but does not read; use the model's JSON or Spark form.`,
    );
  }
  return new KMeansModel(stateFromJson(text, path));
}
