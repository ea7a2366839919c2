import { invalidData } from '../../base/error.js';
import { formatCount } from '../../base/text.js';
import type { RunOptions } from '../../base/types.js';
import type { InputFile } from '../bytes/input-file.js';
import { openSeekable } from '../bytes/unpack.js';
import { type Matrix, matrixBytes } from '../columnar/matrix.js';
import { viewOf } from '../columnar/scratch.js';
import { matrixSource } from '../columnar/source.js';
import type { Source } from '../records/source.js';

const STORAGES = { f: 'f4', i: 'i4', b: 'u1' } as const;

/** Each row is its length and then its values. Only the name tells floats from the integers of ivecs and bvecs. */
async function open(file: InputFile): Promise<Source> {
  const letter = (/\.([fib])vecs(\.gz)?$/i.exec(file.name)?.[1].toLowerCase() ?? 'f') as keyof typeof STORAGES;
  const size = file.size as number;
  const width = size < 4 ? 0 : viewOf(file.read(0, 4)).getInt32(0, true);
  const row: Matrix = { offset: 0, rows: 1, width, storage: STORAGES[letter], order: 'counted' };
  if (width <= 0 || size % matrixBytes(row) !== 0) {
    throw invalidData(
      `${file.name} has ${formatCount(size)} bytes, which is no whole number of rows of ${formatCount(width)} values, so it is cut short or not ${letter}vecs; get a whole copy.`,
    );
  }
  return matrixSource(file, `${letter}vecs`, { ...row, rows: size / matrixBytes(row) });
}

export function openFvecs(file: InputFile, { signal }: RunOptions): Promise<Source> {
  return openSeekable(file, open, signal);
}
