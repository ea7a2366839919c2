import {
  accessSync,
  type BigIntStats,
  constants,
  fstatSync,
  lstatSync,
  readdirSync,
  readlinkSync,
  realpathSync,
  statSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { messageOf, WasmeansError } from '../base/error.js';

export interface OutputRules {
  /** What the run reads: files, folders or `-`. An output may replace none of them. */
  inputs?: readonly string[];
  /** Whether the output is a folder. */
  folder?: boolean;
}

const CAUSES: Record<string, string> = {
  ENOENT: 'its folder does not exist; create the folder or choose another path',
  ENOTDIR: 'part of its path is a file where a folder is needed; choose another path',
  EISDIR: 'it is a folder; name a file',
  EACCES: 'permission is denied; choose a path that you can write to',
  EPERM: 'permission is denied; choose a path that you can write to',
  EROFS: 'its file system is read-only; choose another path',
  ENOSPC: 'the disk is full; free some space or choose another path',
  EDQUOT: 'the disk quota is used up; free some space or choose another path',
  EFBIG: 'it would pass the limit on file size; raise the limit or choose another disk',
  ELOOP: 'its symbolic links form a loop; choose another path',
  ENAMETOOLONG: 'the name is too long; choose a shorter one',
};

/** On Windows, file numbers pass 2^53, and those of two files can round to the same number. */
const EXACT = { bigint: true } as const;

function refusal(path: string, reason: string, cause?: unknown): WasmeansError {
  return new WasmeansError('IO', `Cannot write ${path}: ${reason}.`, { cause });
}

export function writeFailure(path: string, cause: unknown): WasmeansError {
  if (cause instanceof WasmeansError) return cause;
  return refusal(path, CAUSES[(cause as NodeJS.ErrnoException).code ?? ''] ?? messageOf(cause), cause);
}

export function isStandardOutput(path: string): boolean {
  return /^(-|\/dev\/stdout|\/(dev|proc\/self)\/fd\/1)$/.test(path);
}

/** A device, a pipe or an open descriptor: it is written where it is, since renaming over it would destroy it. */
function isStream(path: string): boolean {
  if (isStandardOutput(path) || /^\/(dev\/stderr|(dev|proc\/self)\/fd\/\d+)$/.test(path)) return true;
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats !== undefined && !stats.isFile() && !stats.isDirectory();
}

/** Where a path leads through symbolic links, even if nothing is there yet. */
function destinationOf(path: string): string {
  if (statSync(path, { throwIfNoEntry: false })) return realpathSync(path);
  const folder = realpathSync(dirname(path));
  const entry = join(folder, basename(path));
  const isLink = lstatSync(entry, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? destinationOf(resolve(folder, readlinkSync(entry))) : entry;
}

/** An input that cannot be examined is left for its reader to explain. */
function statsOfInput(input: string): BigIntStats | undefined {
  try {
    return input === '-' ? fstatSync(0, EXACT) : statSync(input, EXACT);
  } catch {
    return undefined;
  }
}

function isSameFile(left: BigIntStats, right: BigIntStats | undefined): boolean {
  return left.dev === right?.dev && left.ino === right.ino;
}

/** Every file of a folder of parts is read; of a folder that holds a dump, only the XML tables are. */
function isReadFromFolder(file: string): boolean {
  const isXml = (name: string): boolean => /\.xml(\.gz)?$/i.test(name);
  return isXml(file) || !readdirSync(dirname(file)).some(isXml);
}

function replacesInput(destination: string, existing: BigIntStats, input: string): boolean {
  const read = statsOfInput(input);
  if (!read) return false;
  if (isSameFile(existing, read)) return true;
  if (input === '-') return false;
  if (existing.isDirectory()) return realpathSync(input).startsWith(join(destination, '/'));
  return isSameFile(statSync(dirname(destination), EXACT), read) && isReadFromFolder(destination);
}

/** Throws now what writing to `path` would throw later. Returns the real path, or nothing for a stream. */
export function checkOutput(path: string, { inputs = [], folder = false }: OutputRules = {}): string | undefined {
  if (typeof path !== 'string' || path === '') {
    throw new WasmeansError('INVALID_OPTION', `An output needs a path, not ${JSON.stringify(path)}.`);
  }
  try {
    if (isStream(path)) {
      if (folder) throw refusal(path, 'this output is a folder; name one');
      return undefined;
    }
    const destination = destinationOf(path);
    const existing = statSync(destination, { ...EXACT, throwIfNoEntry: false });
    if (folder && existing?.isFile()) throw refusal(path, 'it is a file, and this output is a folder; name a folder');
    if (!folder && (existing?.isDirectory() || path.endsWith('/'))) throw refusal(path, CAUSES.EISDIR);
    if (existing && inputs.some((input) => replacesInput(destination, existing, input))) {
      throw refusal(path, 'that would replace an input of this run; choose another path');
    }
    if (existing) accessSync(destination, constants.W_OK);
    accessSync(dirname(destination), constants.W_OK);
    return destination;
  } catch (error) {
    throw writeFailure(path, error);
  }
}

/** Checks every output of a run, skipping those not asked for, and that no two are the same file. */
export function checkOutputs(paths: readonly (string | undefined)[], inputs: readonly string[]): void {
  const taken = new Set<string>();
  for (const path of paths) {
    if (path === undefined) continue;
    const destination = checkOutput(path, { inputs });
    if (destination === undefined) continue;
    if (taken.has(destination)) throw refusal(path, 'it is named for two outputs; give each its own path');
    taken.add(destination);
  }
}
