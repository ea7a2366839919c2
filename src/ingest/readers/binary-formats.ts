import type { RunOptions } from '../../base/types.js';
import type { InputFile } from '../bytes/input-file.js';
import { startsWith } from '../bytes/unpack.js';
import type { Source } from '../records/source.js';

export const BINARY_FORMATS = ['parquet', 'npy'] as const;
export type BinaryFormat = (typeof BINARY_FORMATS)[number];

const SIGNATURES: [signature: string, format: BinaryFormat][] = [
  ['PAR1\x15', 'parquet'],
  ['\x93NUMPY', 'npy'],
];

/** By the file's first bytes, or by its name where the format has no signature. */
export function binaryFormatOf(start: Uint8Array, _name: string): BinaryFormat | undefined {
  return SIGNATURES.find(([signature]) => startsWith(start, signature))?.[1];
}

export async function openBinary(
  format: BinaryFormat,
  file: InputFile,
  options: RunOptions & { sheet?: string | number },
): Promise<Source> {
  if (format === 'parquet') return (await import('./parquet.js')).openParquet(file, options);
  return (await import('./npy.js')).openNpy(file, options);
}
