import type { RunOptions } from '../../base/types.js';
import type { InputFile } from '../bytes/input-file.js';
import { startsWith } from '../bytes/unpack.js';
import type { Source } from '../records/source.js';

export const BINARY_FORMATS = ['parquet', 'arrow', 'npy', 'npz', 'fvecs'] as const;
export type BinaryFormat = (typeof BINARY_FORMATS)[number];

const SIGNATURES: [signature: string, format: BinaryFormat][] = [
  ['PAR1\x15', 'parquet'],
  ['ARROW1\0\0', 'arrow'],
  ['FEA1\0', 'arrow'],
  ['\xff\xff\xff\xff', 'arrow'],
  ['\x93NUMPY', 'npy'],
];

/** By the file's first bytes, or with its name where they are not enough. */
export function binaryFormatOf(start: Uint8Array, name: string): BinaryFormat | undefined {
  const signed = SIGNATURES.find(([signature]) => startsWith(start, signature))?.[1];
  if (signed) return signed;
  if (/\.[fib]vecs(\.gz)?$/i.test(name)) return 'fvecs';
  // A file with no rows, or an encrypted one.
  return /\.parquet$/i.test(name) && startsWith(start, 'PAR') ? 'parquet' : undefined;
}

export async function openBinary(
  format: BinaryFormat,
  file: InputFile,
  options: RunOptions & { sheet?: string | number },
): Promise<Source> {
  if (format === 'parquet') return (await import('./parquet.js')).openParquet(file, options);
  if (format === 'arrow') return (await import('./arrow.js')).openArrow(file, options);
  if (format === 'npz') return (await import('./npz.js')).openNpz(file, options);
  if (format === 'fvecs') return (await import('./fvecs.js')).openFvecs(file, options);
  return (await import('./npy.js')).openNpy(file, options);
}
