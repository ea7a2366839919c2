#!/usr/bin/env node
// The installed command. Compiling the program takes about as long as a small fit, so V8's bytecode is kept: beside
// the program, as Python keeps its own, or in the user's cache where that folder cannot be written.
import { accessSync, constants, mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { Script } from 'node:vm';

/** Set by the build. The name holds a hash of the contents, since V8 checks only their length. */
declare const PROGRAM_FILE: string;

/** Few runs use these modules, and loading them takes milliseconds. */
const RARELY_USED = ['node:child_process', 'node:fs/promises', 'node:worker_threads'];

const programPath = join(__dirname, PROGRAM_FILE);
const cacheName = `${PROGRAM_FILE}.${process.version}.${process.arch}.bytecode`;
/** One function of `require` and `performance`, all in ASCII. */
const source = readFileSync(programPath, 'latin1');

/** Without a cache the command only starts more slowly, so no trouble with one is an error. */
function attempt<Result>(step: () => Result): Result | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}

function isWritable(folder: string): boolean {
  return attempt(() => accessSync(folder, constants.W_OK) ?? true) === true;
}

/** Bytecode is run as it is found, so the folder must be this user's alone. */
function userFolder(): string | undefined {
  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME = '' } = process.env;
  const caches = XDG_CACHE_HOME || LOCALAPPDATA || join(HOME, '.cache');
  if (!isAbsolute(caches)) return undefined;
  const folder = join(caches, 'wasmeans');
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const { uid, mode } = statSync(folder);
  return !process.getuid || (uid === process.getuid() && (mode & 0o022) === 0) ? folder : undefined;
}

function readCache(folder: string | undefined): Buffer | undefined {
  return folder === undefined ? undefined : attempt(() => readFileSync(join(folder, cacheName)));
}

/** The script that ran has bytecode only for what it called lately, which would serve no other kind of run. */
function compileWhole(): Buffer {
  const { setFlagsFromString }: typeof import('node:v8') = require('node:v8');
  setFlagsFromString('--no-lazy');
  // Under the same name, V8 would hand back the script that ran.
  const whole = new Script(source, { filename: PROGRAM_FILE });
  // A cache is accepted only under the flags that it was saved with.
  setFlagsFromString('--lazy');
  return whole.createCachedData();
}

function writeCache(folder: string): void {
  const temporary = join(folder, `${cacheName}.${process.pid}`);
  try {
    writeFileSync(temporary, compileWhole());
    renameSync(temporary, join(folder, cacheName));
  } finally {
    rmSync(temporary, { force: true });
  }
}

function requireLazily(name: string): unknown {
  return RARELY_USED.includes(name) ? new Proxy({}, { get: (_, key) => require(name)[key] }) : require(name);
}

const installed = readCache(__dirname);
const folder = installed || isWritable(__dirname) ? __dirname : attempt(userFolder);
const cachedData = installed ?? readCache(folder);
const script = new Script(source, { filename: programPath, cachedData });
if (folder !== undefined && (!cachedData || script.cachedDataRejected) && isWritable(folder)) {
  process.once('exit', (status) => status === 0 && attempt(() => writeCache(folder)));
}
// The global `performance` loads a dozen modules, and the program asks it only for the time.
script.runInThisContext()(requireLazily, { now: () => process.uptime() * 1000 });
