import { invalidArgument } from '../../base/checks.js';
import { WasmeansError } from '../../base/error.js';
import { fileAt, filesIn, statOf } from './folders.js';
import { InputFile } from './input-file.js';

/** @internal */
export { isFolder } from './folders.js';

/** Files, folders of part files, or `-` for standard input. */
export type Inputs = string | readonly string[] | readonly InputFile[];

async function filesOf(path: string, signal?: AbortSignal): Promise<InputFile[]> {
  if (path === '-') return [InputFile.piped('standard input')];
  const stats = statOf(path);
  return stats.isDirectory() ? filesIn(path, signal) : [fileAt(path, stats)];
}

/** The files behind the inputs, and a way to close those that were opened here. */
export async function openInputs(
  inputs: Inputs,
  signal?: AbortSignal,
): Promise<{ files: readonly InputFile[]; close(): void }> {
  const list: unknown[] = [inputs].flat();
  if (list.length > 0 && list.every((input) => input instanceof InputFile)) return { files: list, close: () => {} };
  if (list.length === 0 || !list.every((input) => typeof input === 'string')) {
    throw invalidArgument('The input', inputs, 'a path or a list of paths');
  }
  if (list.indexOf('-') !== list.lastIndexOf('-')) {
    throw new WasmeansError('INVALID_OPTION', 'Standard input can be read only once; give - once.');
  }
  const found: InputFile[][] = [];
  for (const path of list) found.push(await filesOf(path, signal));
  const files = found.flat();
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
  const { files, close } = await openInputs(inputs, signal);
  try {
    for (const file of files) await file.hold(signal);
    return await use(files);
  } finally {
    close();
  }
}
