// Spark saves every object as a folder: one line of JSON in `metadata/`, and any fitted numbers in `data/`.
import { readdir, readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import * as v from 'valibot';
import { messageOf, WasmeansError } from '../../base/error.js';
import type { Message } from '../../base/message.js';
import { CLASSES } from './names.js';

/** The last major version whose files were checked. Later ones are read for as long as their layout is the same. */
const KNOWN_MAJOR_VERSION = 4;

const Params = v.optional(v.record(v.string(), v.unknown()), {});
const Metadata = v.looseObject({
  class: v.string(),
  sparkVersion: v.optional(v.string()),
  paramMap: Params,
  defaultParamMap: Params,
});

export interface Saved {
  folder: string;
  className: string;
  sparkVersion?: string;
  /** For spark.ml, the params that were set, over the defaults. For spark.mllib, the fields of the metadata. */
  params: Record<string, unknown>;
}

type Place = Pick<Saved, 'folder' | 'sparkVersion'>;

export function invalidModel(message: Message, cause?: unknown): WasmeansError {
  return new WasmeansError('INVALID_MODEL', message, { cause });
}

export function tooNew(folder: string, evidence: string): WasmeansError {
  return invalidModel(`${folder} comes from a newer Spark than this wasmeans can read (${evidence}); update wasmeans.`);
}

export function majorVersion({ sparkVersion }: Place): number {
  return Number.parseInt(sparkVersion ?? '', 10);
}

/** Contents that make no sense are damaged, unless a later Spark wrote them. */
export function unreadable(place: Place, fault: string, cause?: unknown): WasmeansError {
  if (majorVersion(place) > KNOWN_MAJOR_VERSION) return tooNew(place.folder, `Spark ${place.sparkVersion}: ${fault}`);
  return invalidModel(`${place.folder} is damaged: ${fault}; save it again, or copy the whole folder.`, cause);
}

/** `value` if it has the shape of `schema`. `part` says where it came from. */
export function expectShape<Schema extends v.GenericSchema>(
  place: Place,
  part: string,
  schema: Schema,
  value: unknown,
): v.InferOutput<Schema> {
  const { success, output, issues } = v.safeParse(schema, value, { abortEarly: true });
  if (success) return output;
  const [issue] = issues;
  const field = issue.path?.map(({ key }) => String(key)).join('.') ?? 'the content';
  throw unreadable(place, `${field} in ${part} is ${issue.input === undefined ? 'missing' : issue.received}`);
}

export function paramsOf<Entries extends v.ObjectEntries>(
  saved: Saved,
  entries: Entries,
): v.InferOutput<v.ObjectSchema<Entries, undefined>> {
  return expectShape(saved, 'its metadata', v.object(entries), saved.params);
}

/** The outcome of reading `path`, or nothing if it does not exist. */
export async function unlessAbsent<Result>(path: string, reading: Promise<Result>): Promise<Result | undefined> {
  try {
    return await reading;
  } catch (cause) {
    if (['ENOENT', 'ENOTDIR'].includes((cause as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw new WasmeansError('IO', `Cannot read ${path} (${messageOf(cause)}); check that it is readable.`, { cause });
  }
}

/** The part files of `metadata` or `data`, by their paths from `folder`. Markers and checksums are not parts. */
export async function readParts(folder: string, child: string): Promise<Map<string, Uint8Array>> {
  const names = (await unlessAbsent(folder, readdir(join(folder, child)))) ?? [];
  const parts = new Map<string, Uint8Array>();
  for (const name of names.filter((name) => name.startsWith('part-')).sort()) {
    const path = join(folder, child, name);
    const bytes = await unlessAbsent(path, readFile(path));
    if (bytes) parts.set(`${child}/${name}`, bytes);
  }
  return parts;
}

function parseMetadata(folder: string, parts: Uint8Array[]): unknown {
  try {
    const text = new TextDecoder('utf-8', { fatal: true }).decode(Buffer.concat(parts));
    // JSON.parse would round a seed beyond 2^53.
    return JSON.parse(text.replace(/("seed"\s*:\s*)(-?\d+)(?=\s*[,}])/g, '$1"$2"'));
  } catch (cause) {
    throw unreadable({ folder }, 'its metadata is not whole JSON in UTF-8', cause);
  }
}

/** `pipeline` is the one that lists `folder` as a stage, if any. */
export async function openSaved(folder: string, pipeline?: Saved): Promise<Saved> {
  const parts = [...(await readParts(folder, 'metadata')).values()];
  if (parts.length === 0) {
    if (pipeline) throw unreadable(pipeline, `its stage ${basename(folder)} is missing`);
    const entries = (await unlessAbsent(folder, readdir(folder))) ?? [];
    if (entries.includes('metadata') || (await readParts(folder, 'data')).size > 0) {
      throw unreadable({ folder }, 'its metadata is missing');
    }
    throw invalidModel(`${folder} is not a model that Spark saved; name the folder that holds metadata/ and data/.`);
  }
  const metadata = expectShape({ folder }, 'its metadata', Metadata, parseMetadata(folder, parts));
  const { class: className, sparkVersion, paramMap, defaultParamMap } = metadata;
  const params = className === CLASSES.rddModel ? metadata : { ...defaultParamMap, ...paramMap };
  return { folder, className, sparkVersion, params };
}
