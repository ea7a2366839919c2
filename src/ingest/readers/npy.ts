import type { RunOptions } from '../../base/types.js';
import type { InputFile } from '../bytes/input-file.js';
import { openSeekable } from '../bytes/unpack.js';
import { npyMatrix } from '../columnar/numpy.js';
import { matrixSource } from '../columnar/source.js';
import type { Source } from '../records/source.js';

export function openNpy(packed: InputFile, { signal }: RunOptions): Promise<Source> {
  async function open(file: InputFile): Promise<Source> {
    const matrix = npyMatrix(file, 0, file.size as number);
    return matrixSource(file, `NumPy, ${matrix.storage}`, matrix);
  }
  return openSeekable(packed, open, signal);
}
