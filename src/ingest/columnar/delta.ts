// A Delta Lake table is the Parquet files that its log has added and not removed.
import { readFileSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { listSome, quoted } from '../../base/columns.js';
import { invalidData, messageOf, WasmeansError } from '../../base/error.js';
import { checkpoint } from '../../engine/host.js';
import { byName, fileAt, namesIn, partitionCell, unescaped } from '../bytes/folders.js';
import type { InputFile } from '../bytes/input-file.js';
import { parquetRecords } from '../readers/parquet.js';
import { ensure } from './scratch.js';

interface DataFile {
  path: string;
  partitionValues?: Record<string, string | null>;
  deletionVector?: { storageType?: string; pathOrInlineDv?: string; offset?: number | null } | null;
}

interface Action {
  add?: DataFile;
  remove?: DataFile;
  sidecar?: unknown;
  protocol?: { minReaderVersion: number; readerFeatures?: string[] };
  metaData?: { schemaString: string; partitionColumns?: string[]; configuration?: Record<string, string> };
}

const MAX_READER_VERSION = 3;
/** Features that do not change which rows and values the files give, and those that are refused only where they are used. */
const KNOWN_FEATURES =
  /^(timestampNtz|vacuumProtocolCheck|(typeWidening|variantType)(-preview)?|columnMapping|deletionVectors|v2Checkpoint)$/;

function unsupported(folder: string, feature: string): WasmeansError {
  return invalidData(
    `${folder} is a Delta Lake table that uses ${feature}, which is not supported; export it as Parquet.`,
  );
}

/** The latest whole checkpoint and every commit after it, in order. */
function logFiles(names: string[], folder: string): string[] {
  const versionOf = (name: string): number => Number(name.slice(0, 20));
  const commits = names.filter((name) => /^\d{20}\.json$/.test(name));
  const checkpoints = new Map<string, string[]>();
  let start: string[] = [];
  for (const name of names) {
    const match = /^(\d{20})\.checkpoint(?:\.\d{10}\.(\d{10}))?\.parquet$/.exec(name);
    if (!match) continue;
    const [, version, count = '1'] = match;
    const parts = [...(checkpoints.get(version + count) ?? []), name];
    checkpoints.set(version + count, parts);
    if (parts.length === Number(count)) start = parts;
  }
  if (commits.length > 0 && commits.every((name, at) => versionOf(name) === at) && names.some(isV2Checkpoint))
    return commits;
  const first = start.length > 0 ? versionOf(start[0]) + 1 : 0;
  const later = commits.filter((name) => versionOf(name) >= first);
  const gap = later.findIndex((name, at) => versionOf(name) !== first + at);
  if (gap >= 0 && names.some(isV2Checkpoint)) throw unsupported(folder, 'v2Checkpoint');
  ensure(gap < 0 && start.length + later.length > 0, `it lacks version ${first + Math.max(gap, 0)}`);
  return [...start, ...later];
}

function isV2Checkpoint(name: string): boolean {
  return name === '_sidecars' || /^\d{20}\.checkpoint\.[\da-f-]{36}\./.test(name);
}

function actionsIn(path: string): Iterable<Action> {
  if (path.endsWith('.parquet')) return parquetRecords(fileAt(path), ['add', 'sidecar', 'protocol', 'metaData']);
  const lines = readFileSync(path, 'utf8').split('\n');
  return lines.filter((line) => line.trim() !== '').map((line) => JSON.parse(line));
}

/** One file with two deletion vectors is two entries, and a commit may add the one as it removes the other. */
function keyOf({ path, deletionVector: vector }: DataFile): string {
  return JSON.stringify([unescaped(path), vector?.pathOrInlineDv ?? null, vector?.offset ?? null]);
}

async function replay(root: string, folder: string, signal?: AbortSignal) {
  const log = join(root, '_delta_log');
  const files = new Map<string, DataFile>();
  let [protocol, metaData]: [Action['protocol'], Action['metaData']] = [undefined, undefined];
  const names = logFiles(namesIn(log), folder);
  for (const name of names) {
    for (const action of actionsIn(join(log, name))) {
      await checkpoint(signal);
      if (action.sidecar) throw unsupported(folder, 'v2Checkpoint');
      if (action.remove) files.delete(keyOf(action.remove));
      if (action.add) files.set(keyOf(action.add), action.add);
      protocol = action.protocol ?? protocol;
      metaData = action.metaData ?? metaData;
    }
  }
  ensure(protocol && metaData, 'it lacks the protocol or the schema');
  const fields: string[] = JSON.parse(metaData.schemaString).fields.map(({ name }: { name: string }) => name);
  return { files: [...files.values()], protocol, metaData, fields, version: Number(names.at(-1)?.slice(0, 20)) };
}

function checkFeatures({ files, protocol, metaData }: Awaited<ReturnType<typeof replay>>, folder: string): void {
  const { minReaderVersion: version, readerFeatures } = protocol;
  if (version > MAX_READER_VERSION) throw unsupported(folder, `reader version ${version}`);
  const features = (readerFeatures ?? []).filter((feature) => !KNOWN_FEATURES.test(feature));
  if ((metaData.configuration?.['delta.columnMapping.mode'] ?? 'none') !== 'none') features.push('columnMapping');
  if (files.some(({ deletionVector }) => deletionVector)) features.push('deletionVectors');
  if (features.length > 0) throw unsupported(folder, listSome(features));
}

function localPath(root: string, folder: string, uri: string): string {
  if (uri.startsWith('file:')) return fileURLToPath(uri);
  if (/^[a-z][a-z\d+.-]*:\//i.test(uri)) throw unsupported(folder, `a file that is stored elsewhere, ${quoted(uri)}`);
  return resolve(root, unescaped(uri));
}

/** The files of the latest version of the table at `root` that lie in `folder`, which is that or one of its partitions. */
export async function deltaFiles(root: string, folder: string, signal?: AbortSignal): Promise<InputFile[]> {
  const table = await replay(root, folder, signal).catch((cause) => {
    signal?.throwIfAborted();
    if (cause instanceof WasmeansError) throw cause;
    throw invalidData(
      `The Delta Lake log of ${folder} cannot be read (${messageOf(cause).slice(0, 200)}); get a whole copy.`,
    );
  });
  checkFeatures(table, folder);
  const { fields, metaData, version } = table;
  return table.files
    .map((file) => ({ ...file, path: relative(folder, localPath(root, folder, file.path)) }))
    .filter(({ path }) => resolve(folder) === root || !path.startsWith(`..${sep}`))
    .sort((left, right) => byName(left.path, right.path))
    .map(({ path, partitionValues }) => {
      const file = fileAt(join(folder, path));
      file.part = {
        values: (metaData.partitionColumns ?? []).map((name) => [name, partitionCell(partitionValues?.[name])]),
        fields,
        table: `Delta Lake version ${version}`,
      };
      return file;
    });
}
