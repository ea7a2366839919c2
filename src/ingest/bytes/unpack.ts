import { messageOf, WasmeansError } from '../../base/error.js';
import { formatBytes } from '../../base/text.js';
import { host } from '../../engine/host.js';
import type { Source } from '../records/source.js';
import { concatBytes, InputFile } from './input-file.js';

/** At least `length` bytes from the start of a stream, unless it is `complete` with fewer. */
export async function takeHead(
  chunks: AsyncIterable<Uint8Array>,
  length: number,
): Promise<{ bytes: Uint8Array; complete: boolean }> {
  const taken: Uint8Array[] = [];
  let total = 0;
  for await (const chunk of chunks) {
    taken.push(Buffer.from(chunk.subarray(0, length + 1 - total)));
    total += chunk.length;
    if (total > length) return { bytes: concatBytes(taken).subarray(0, length), complete: false };
  }
  return { bytes: concatBytes(taken), complete: true };
}

export function startsWith(bytes: Uint8Array, signature: string): boolean {
  return [...signature].every((character, index) => bytes[index] === character.charCodeAt(0));
}

export async function isGzipped(file: InputFile, signal?: AbortSignal): Promise<boolean> {
  return startsWith(
    file.size === undefined ? (await takeHead(file.chunks(signal), 2)).bytes : file.read(0, 2),
    '\x1f\x8b',
  );
}

async function* gunzip(file: InputFile, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
  const [{ createGunzip }, { pipeline }] = await Promise.all([import('node:zlib'), import('node:stream')]);
  async function* slices(): AsyncGenerator<Uint8Array> {
    for await (const chunk of file.chunks(signal)) yield Buffer.from(chunk);
  }
  // The high-water mark lets zlib's own thread unpack the next piece while this one is being scanned.
  const options = { chunkSize: 2 ** 20, readableHighWaterMark: 2 ** 22 };
  try {
    yield* pipeline(slices(), createGunzip(options), () => {});
  } catch (cause) {
    signal?.throwIfAborted();
    if (cause instanceof WasmeansError) throw cause;
    const message = `${file.name} is a damaged or incomplete gzip file (${messageOf(cause)}); get a fresh copy.`;
    throw new WasmeansError('INVALID_DATA', message, { cause });
  }
}

/** The file's content, gzipped or not. Each chunk is valid until the next is asked for. */
export async function* unpackedChunks(file: InputFile, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
  yield* (await isGzipped(file, signal)) ? gunzip(file, signal) : file.chunks(signal);
}

export function checkUnpackedSize(name: string, bytes: number, neededBytes: number, remedy: string): void {
  const free = host().freeBytes();
  if (neededBytes <= free) return;
  throw new WasmeansError(
    'LIMIT_EXCEEDED',
    `${name} unpacks to at least ${formatBytes(bytes)}, too much for the ${formatBytes(free)} of free memory; ${remedy}.`,
  );
}

/** Opens a source from a temporary file, which is closed with the source, or at once if opening fails. */
export async function whileOpen(file: InputFile, open: () => Promise<Source>): Promise<Source> {
  try {
    const source = await open();
    const close = source.close?.bind(source);
    source.close = (): void => {
      close?.();
      file.close();
    };
    return source;
  } catch (error) {
    file.close();
    throw error;
  }
}

/** Opens a format that needs its content readable at any position. */
export async function openSeekable(
  file: InputFile,
  open: (unpacked: InputFile) => Promise<Source>,
  signal?: AbortSignal,
): Promise<Source> {
  await file.hold(signal);
  if (!(await isGzipped(file, signal))) return open(file);
  async function* bounded(): AsyncGenerator<Uint8Array> {
    let bytes = 0;
    for await (const chunk of gunzip(file, signal)) {
      bytes += chunk.length;
      checkUnpackedSize(file.name, bytes, bytes, 'unpack it first');
      yield chunk;
    }
  }
  const unpacked = new InputFile(file.name, { pipe: bounded() });
  unpacked.part = file.part;
  return whileOpen(unpacked, async () => {
    await unpacked.hold(signal);
    return open(unpacked);
  });
}
