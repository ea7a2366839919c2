// A statement that wasmeans writes ends in a comment that holds the preparation, so reading it back needs no SQL parser.
// Unlike a field of the metadata, the comment survives when Spark saves the pipeline again.
import { createHash } from 'node:crypto';
import { stateFromJson, stateToJson } from '../../model/json.js';
import type { ModelState } from '../../model/state.js';

export interface Stamp {
  /** The column that the statement makes for KMeans. */
  featuresCol: string;
  /** The model's JSON, less what belongs to the KMeans stage. */
  model: object;
}

const STAMPED = /^(.*\n-- wasmeans ([A-Za-z0-9+/=]+)) ([0-9a-f]{16})\n$/s;

function digestOf(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}

export function stamped(statement: string, state: ModelState, featuresCol: string): string {
  const model = { ...stateToJson({ ...state, settings: undefined, names: undefined }), clusterCenters: undefined };
  const stamp: Stamp = { featuresCol, model };
  const text = `${statement}\n-- wasmeans ${Buffer.from(JSON.stringify(stamp)).toString('base64')}`;
  return `${text} ${digestOf(text)}\n`;
}

/** Nothing if wasmeans did not write the statement, or if it has been edited since. */
export function stampOf(statement: unknown): Stamp | undefined {
  const [, text, encoded, digest] = STAMPED.exec(String(statement)) ?? [];
  if (text === undefined || digestOf(text) !== digest) return undefined;
  try {
    const { featuresCol, model } = JSON.parse(Buffer.from(encoded, 'base64').toString());
    return { featuresCol, model };
  } catch {
    return undefined;
  }
}

export function stampedState({ model }: Stamp, clusterCenters: number[][], folder: string): ModelState {
  return stateFromJson({ ...model, clusterCenters }, folder);
}
