import * as zlib from 'node:zlib';
import { ensure, viewOf } from '../scratch.js';
import { unpackLz4, unpackSnappy } from './lz.js';
import { unpackZstd } from './zstd.js';

/** Node has these from 22.15 and 20.15. */
const native = zlib as Partial<{ zstdDecompressSync: typeof zlib.gunzipSync; crc32(bytes: Uint8Array): number }>;

export const crc32: ((bytes: Uint8Array) => number) | undefined = native.crc32;

/** Hadoop puts the two sizes before each block. Some writers left them out under the same name. */
function unpackHadoopLz4(input: Uint8Array, output: Uint8Array): number {
  const size = output.length;
  const view = viewOf(input);
  const isFramed = input.length >= 8 && view.getUint32(0) <= size && view.getUint32(4) <= 2 * size + 64;
  if (!isFramed) return unpackLz4(input, output);
  let filled = 0;
  for (let at = 0; at + 8 <= input.length; at += 8 + view.getUint32(at + 4)) {
    filled = unpackLz4(input.subarray(at + 8, at + 8 + view.getUint32(at + 4)), output, filled);
  }
  return filled;
}

/** As much as `input` gives of something as long as `output`, there or in a buffer of its own. */
function unpackSome(codec: string, input: Uint8Array, output: Uint8Array, isWhole: boolean): Uint8Array {
  const options = { maxOutputLength: Math.max(output.length, 1), chunkSize: Math.max(output.length + 1, 64) };
  const { Z_SYNC_FLUSH, BROTLI_OPERATION_FLUSH } = zlib.constants;
  switch (codec) {
    case 'UNCOMPRESSED':
      return input;
    case 'SNAPPY':
      return output.subarray(0, unpackSnappy(input, output));
    case 'LZ4_RAW':
      return output.subarray(0, unpackLz4(input, output));
    case 'LZ4':
      return output.subarray(0, unpackHadoopLz4(input, output));
    case 'GZIP':
      return zlib.unzipSync(input, isWhole ? options : { ...options, finishFlush: Z_SYNC_FLUSH });
    case 'BROTLI':
      return zlib.brotliDecompressSync(input, isWhole ? options : { ...options, finishFlush: BROTLI_OPERATION_FLUSH });
    case 'ZSTD':
      return (isWhole && native.zstdDecompressSync?.(input, options)) || output.subarray(0, unpackZstd(input, output));
    default:
      throw new Error(`the compression ${codec} is not supported`);
  }
}

/** All of `input`, which must unpack to the length of `output`. The result is there, or in another buffer. */
export function unpack(codec: string, input: Uint8Array, output: Uint8Array): Uint8Array {
  const unpacked = output.length === 0 ? output : unpackSome(codec, input, output, true);
  ensure(unpacked.length === output.length, 'packed data does not unpack to its stated size');
  return unpacked;
}

/** What the first bytes of packed data give. `output` is as long as the whole, unpacked. */
export function unpackStart(codec: string, input: Uint8Array, output: Uint8Array): Uint8Array {
  return unpackSome(codec, input, output, false);
}
