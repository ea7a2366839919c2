// Which files a folder stands for.
import { readdirSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { WasmeansError } from '../../base/error.js';
import type { Cell } from '../records/cells.js';
import { cannotRead, InputFile } from './input-file.js';

export function statOf(path: string): Stats {
  try {
    return statSync(path);
  } catch (error) {
    throw cannotRead(path, error);
  }
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** `part-2` comes before `part-10`. */
export function byName(left: string, right: string): number {
  const [first, second] = [left, right].map((name) => name.replace(/\d+/g, (digits) => digits.padStart(20, '0')));
  return first < second ? -1 : 1;
}

export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort(byName);
  } catch (error) {
    throw cannotRead(folder, error);
  }
}

export function fileAt(path: string, stats: Stats = statOf(path)): InputFile {
  return stats.isFile() ? new InputFile(path, { path, size: stats.size }) : InputFile.piped(path, path);
}

/** A number where that loses nothing of the text, so that `007` stays a code. */
export function partitionCell(text: string | null | undefined): Cell {
  if (!text || text === '__HIVE_DEFAULT_PARTITION__') return null;
  return String(Number(text)) === text ? Number(text) : text;
}

export function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

const PARTITION = /^([^=]+)=(.*)$/s;

/** Their folders hold deleted and replaced rows, which only their own metadata tells from the rest. */
function otherTableIn(folder: string, names: string[]): string | undefined {
  if (names.includes('.hoodie')) return 'Hudi';
  const metadata = join(folder, 'metadata');
  return isFolder(metadata) && namesIn(metadata).some((name) => name.endsWith('.metadata.json'))
    ? 'Iceberg'
    : undefined;
}

/** Names that start with a dot or an underscore are bookkeeping, as they are to Spark, unless they name a partition. */
function partsOf(folder: string, values: [string, Cell][]): InputFile[] {
  const names = namesIn(folder);
  const table = otherTableIn(folder, names);
  if (table) {
    throw new WasmeansError(
      'INVALID_DATA',
      `${folder} is a table of Apache ${table}, which is not read; export it as Parquet.`,
    );
  }
  return names.flatMap((name) => {
    const path = join(folder, name);
    const partition = PARTITION.exec(name);
    if (name[0] === '.' || (name[0] === '_' && !(partition && isFolder(path)))) return [];
    const stats = statOf(path);
    if (!stats.isDirectory()) return [Object.assign(fileAt(path, stats), { part: { values } })];
    if (partition) return partsOf(path, [...values, [unescaped(partition[1]), partitionCell(unescaped(partition[2]))]]);
    throw new WasmeansError(
      'IO',
      `The folder ${folder} holds the folder ${path}, which is not named as a partition, name=value; name the files or innermost folders to read.`,
    );
  });
}

/** The Delta Lake table that a folder is, or is a partition of. */
function deltaRootOf(folder: string): string | undefined {
  for (let path = resolve(folder); ; path = dirname(path)) {
    if (isFolder(join(path, '_delta_log'))) return path;
    if (!PARTITION.test(basename(path))) return undefined;
  }
}

export async function filesIn(folder: string, signal?: AbortSignal): Promise<InputFile[]> {
  const root = deltaRootOf(folder);
  const files = root
    ? await (await import('../columnar/delta.js')).deltaFiles(root, folder, signal)
    : partsOf(folder, []);
  if (files.length > 0) return files;
  throw new WasmeansError(
    'IO',
    `The folder ${folder} holds no ${root ? 'rows in the latest version of its table' : 'files'}.`,
  );
}
