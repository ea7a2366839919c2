import { readdirSync, type Stats, statSync } from 'node:fs';
import { join } from 'node:path';
import { invalidArgument } from '../../base/checks.js';
import { WasmeansError } from '../../base/error.js';
import { cannotRead, InputFile } from './input-file.js';

/** Files, folders of part files, or `-` for standard input. */
export type Inputs = string | readonly string[] | readonly InputFile[];

function statOf(path: string): Stats {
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
function sortKey(name: string): string {
  return name.replace(/\d+/g, (digits) => digits.padStart(20, '0'));
}

/** Names that start with a dot or an underscore are bookkeeping, as they are to Spark. */
function partsOf(folder: string): InputFile[] {
  let names: string[];
  try {
    names = readdirSync(folder).filter((name) => !/^[._]/.test(name));
  } catch (error) {
    throw cannotRead(folder, error);
  }
  const paths = names
    .sort((left, right) => (sortKey(left) < sortKey(right) ? -1 : 1))
    .map((name) => join(folder, name));
  const inner = paths.find((path) => statOf(path).isDirectory());
  if (inner || paths.length === 0) {
    const cause = inner ? `holds the folder ${inner}; name the files or innermost folders to read` : 'holds no files';
    throw new WasmeansError('IO', `The folder ${folder} ${cause}.`);
  }
  return paths.flatMap(filesOf);
}

function filesOf(path: string): InputFile[] {
  if (path === '-') return [InputFile.piped('standard input')];
  const stats = statOf(path);
  if (stats.isDirectory()) return partsOf(path);
  return [stats.isFile() ? new InputFile(path, { path, size: stats.size }) : InputFile.piped(path, path)];
}

/** The files behind the inputs, and a way to close those that were opened here. */
export function openInputs(inputs: Inputs): { files: readonly InputFile[]; close(): void } {
  const list: unknown[] = [inputs].flat();
  if (list.length > 0 && list.every((input) => input instanceof InputFile)) return { files: list, close: () => {} };
  if (list.length === 0 || !list.every((input) => typeof input === 'string')) {
    throw invalidArgument('The input', inputs, 'a path or a list of paths');
  }
  if (list.indexOf('-') !== list.lastIndexOf('-')) {
    throw new WasmeansError('INVALID_OPTION', 'Standard input can be read only once; give - once.');
  }
  const files = list.flatMap(filesOf);
  return {
    files,
    close(): void {
      for (const file of files) file.close();
    },
  };
}

/** Lends the inputs in a form that can be read any number of times, even if one of them is a pipe. */
export async function withInputs<Result>(
  inputs: Inputs,
  use: (files: readonly InputFile[]) => Promise<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  const { files, close } = openInputs(inputs);
  try {
    for (const file of files) await file.hold(signal);
    return await use(files);
  } finally {
    close();
  }
}
