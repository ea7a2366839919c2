import { closeSync, createReadStream, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, WasmeansError } from '../../base/error.js';
import { checkpoint } from '../../engine/host.js';
import type { Cell } from '../records/cells.js';

const CHUNK_BYTES = 2 ** 20;
/** This much of a pipe stays in memory, so that its start can be read again. */
const REPLAY_BYTES = 2 ** 23;

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file; check the path',
  ENOTDIR: 'there is no such file; check the path',
  EACCES: 'permission is denied',
  ENOSPC: 'the temporary folder is full; set TMPDIR to one with more room',
};

export function cannotRead(name: string, cause: unknown): WasmeansError {
  if (cause instanceof WasmeansError) return cause;
  const reason = REASONS[(cause as NodeJS.ErrnoException).code ?? ''] ?? messageOf(cause);
  return new WasmeansError('IO', `Cannot read ${name}: ${reason}.`, { cause });
}

export function concatBytes(chunks: Uint8Array[]): Uint8Array {
  return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
}

/** What a file takes from the folder that it is a part of. */
export interface TablePart {
  /** Columns that have one value in all its rows, and are not stored in it. */
  values: [name: string, cell: Cell][];
  /** The table's top-level fields, where a log lists them. The file may have more or fewer. */
  fields?: string[];
  /** Such as `Delta Lake version 3`. */
  table?: string;
}

/** A file or a held pipe as plain data, by which any thread can read it while it is open. */
export interface SharedFile {
  name: string;
  size: number;
  path?: string;
  descriptor?: number;
  held?: Uint8Array;
}

/** The bytes of one input: a file, or a pipe that can be read whole only once until it is held. */
export class InputFile {
  readonly name: string;
  /** Unknown for a pipe that is not held. */
  size: number | undefined;
  /** How far the latest read has come. */
  position = 0;
  part: TablePart | undefined;
  private replayBytes = REPLAY_BYTES;
  private pulls = 0;
  private readonly path: string | undefined;
  private descriptor: number | undefined;
  private held: Uint8Array | undefined;
  private readonly pipe: AsyncIterator<Uint8Array> | undefined;
  private readonly pulled = new Map<number, Promise<IteratorResult<Uint8Array>>>();
  private readonly stop: (() => void) | undefined;

  constructor(
    name: string,
    origin: { path: string; size: number } | { pipe: AsyncIterable<Uint8Array>; stop?(): void },
  ) {
    this.name = name;
    if ('path' in origin) [this.path, this.size] = [origin.path, origin.size];
    else [this.pipe, this.stop] = [origin.pipe[Symbol.asyncIterator](), origin.stop];
  }

  static piped(name: string, path?: string): InputFile {
    const pipe = path === undefined ? process.stdin : createReadStream(path);
    return new InputFile(name, { pipe, stop: () => pipe.destroy() });
  }

  /** Do not close it: that is for whoever shared it. */
  static shared({ name, size, path, descriptor, held }: SharedFile): InputFile {
    const file = new InputFile(name, { path: path as string, size });
    [file.descriptor, file.held] = [descriptor, held];
    return file;
  }

  share(): SharedFile {
    if (this.held && !(this.held.buffer instanceof SharedArrayBuffer)) {
      const shared = new Uint8Array(new SharedArrayBuffer(this.held.length));
      shared.set(this.held);
      this.held = shared;
    }
    const { name, size, path, descriptor, held } = this;
    return { name, size: size as number, path, descriptor, held };
  }

  /** From the start. Each chunk is valid until the next is asked for. */
  async *chunks(signal?: AbortSignal): AsyncGenerator<Uint8Array> {
    const { size } = this;
    if (size === undefined) return yield* this.pipeChunks(signal);
    const buffer = Buffer.allocUnsafe(Math.min(size, CHUNK_BYTES));
    for (let position = 0; position < size; position += buffer.length) {
      await checkpoint(signal);
      const chunk = this.readInto(buffer.subarray(0, Math.min(buffer.length, size - position)), position);
      this.position = position + chunk.length;
      yield chunk;
    }
  }

  /** Keeps that much more of a pipe's start for reading again. */
  keepStart(bytes: number): void {
    this.replayBytes = Math.max(this.replayBytes, REPLAY_BYTES + bytes);
  }

  /** Bytes from anywhere in a file or a held pipe, in a buffer of their own. */
  read(position: number, length: number): Uint8Array<ArrayBuffer> {
    const available = Math.max(0, Math.min(length, (this.size ?? 0) - position));
    return this.readInto(new Uint8Array(available), position);
  }

  /** Reads a pipe to its end, into memory or a temporary file, after which it behaves as a file. */
  async hold(signal?: AbortSignal): Promise<void> {
    if (this.size !== undefined) return;
    const waiting: Uint8Array[] = [];
    for await (const chunk of this.pipeChunks(signal)) {
      waiting.push(chunk);
      if (this.position > REPLAY_BYTES) await this.spill(waiting.splice(0));
    }
    if (this.descriptor === undefined) this.held = concatBytes(waiting);
    this.size = this.position;
    this.pulled.clear();
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
    this.stop?.();
  }

  private async spill(chunks: Uint8Array[]): Promise<void> {
    try {
      if (this.descriptor === undefined) {
        const { tmpdir } = await import('node:os');
        const path = join(tmpdir(), `wasmeans-${crypto.randomUUID()}`);
        this.descriptor = openSync(path, 'wx+', 0o600);
        // With no name, the file goes with the process, however that ends.
        unlinkSync(path);
      }
      for (const chunk of chunks) writeFileSync(this.descriptor, chunk);
    } catch (error) {
      throw cannotRead(this.name, error);
    }
  }

  /** Fills `target` from a position in a file or a held pipe. */
  readInto<Bytes extends Uint8Array>(target: Bytes, position: number): Bytes {
    if (this.held) {
      target.set(this.held.subarray(position, position + target.length));
      return target;
    }
    // A path is opened for each read, so that a folder of many parts cannot use up the descriptors.
    let descriptor = this.descriptor;
    try {
      descriptor ??= openSync(this.path as string, 'r');
      for (let filled = 0; filled < target.length; ) {
        const got = readSync(descriptor, target, filled, Math.min(target.length - filled, 2 ** 30), position + filled);
        if (got === 0) throw new Error('it shrank while being read; try again once it is complete');
        filled += got;
      }
      return target;
    } catch (error) {
      throw cannotRead(this.name, error);
    } finally {
      if (descriptor !== undefined && descriptor !== this.descriptor) closeSync(descriptor);
    }
  }

  private async *pipeChunks(signal?: AbortSignal): AsyncGenerator<Uint8Array> {
    const stop = (): void => this.stop?.();
    signal?.addEventListener('abort', stop);
    try {
      for (let index = 0, position = 0; ; index++) {
        signal?.throwIfAborted();
        if (index < this.pulls && !this.pulled.has(index))
          throw new Error('a pipe can be read only once; save it to a file');
        this.pulls = Math.max(this.pulls, index + 1);
        const next = this.pulled.get(index) ?? (this.pipe as AsyncIterator<Uint8Array>).next();
        if (position <= this.replayBytes) this.pulled.set(index, next);
        const { done, value } = await next;
        if (done) return;
        position += value.length;
        this.position = position;
        yield value;
      }
    } catch (error) {
      signal?.throwIfAborted();
      throw cannotRead(this.name, error);
    } finally {
      signal?.removeEventListener('abort', stop);
    }
  }
}
